"""Files as devices and tools write them. The 233 files all hold 5:00 to 5:30 of that record."""

import numpy as np
import pytest

from eventsim.beats.peaks import PeakDetector
from eventsim.errors import EventsimWarning
from eventsim.recording import chip_chunks, open_recording

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")


def stream(recording, found=None):
    return np.concatenate(list(chip_chunks(recording, found=found))).astype(int)


@pytest.fixture(scope="module")
def reference(mitdb):
    return stream(open_recording(mitdb / "233"))[300 * 360 : 330 * 360]


@pytest.mark.parametrize(
    ("file", "rate", "rms_counts"),
    [
        ("233-clean.csv", 360, 0),
        ("233-apple-watch-en.csv", 512, 1),
        ("233-apple-watch-de.csv", 512, 1),
        ("233-polar-sensor-logger.txt", 130, 4),
    ],
)
def test_every_layout_gives_the_records_signal(inputs, reference, file, rate, rms_counts):
    recording = open_recording(inputs / file)
    counts = stream(recording)
    assert recording.rate_hz == rate
    assert len(counts) > len(reference) - 20
    assert np.sqrt(np.mean((counts - reference[: len(counts)]) ** 2)) <= rms_counts


def test_kaggle_needs_only_the_rate(inputs, reference):
    with pytest.warns(EventsimWarning, match="200 per mV"):
        kaggle = open_recording(
            inputs / "233-kaggle.csv", fs=360, labels=inputs / "233-kaggle-annotations.txt"
        )
    clean = open_recording(inputs / "233-clean.csv", labels=inputs / "233-beats.csv")
    assert np.array_equal(stream(kaggle), reference)
    assert np.array_equal(kaggle.annotations.samples, clean.annotations.samples)
    assert np.bincount(kaggle.annotations.classes).tolist() == [37, 0, 14]


def test_beats_agree_with_the_polar_straps_own_intervals(inputs):
    path = inputs / "polar-h10-ecglogger.csv"
    recording = open_recording(path, unit="mV")
    peaks_s = PeakDetector().feed(stream(recording)) / 360
    stated_ms = np.genfromtxt(path, delimiter=",", names=True)["rr"]
    agree = []
    for row in np.flatnonzero(stated_ms > 0):
        # The strap reports an interval some seconds late, and now and then joins two.
        lag_s = row / recording.rate_hz - peaks_s[1:]
        intervals_ms = np.diff(peaks_s)[(lag_s > 0) & (lag_s < 4)] * 1000
        agree.append((np.abs(intervals_ms - stated_ms[row]) < 20).any())
    assert np.mean(agree) > 0.9
    assert len(peaks_s) == pytest.approx(len(agree), rel=0.05)


def test_gaps(inputs):
    found = []
    stream(open_recording(inputs / "233-gaps.csv"), found)
    assert [(round(s.start_s, 2), round(s.stop_s, 2), s.reason) for s in found] == [
        (8, 10, "missing samples"),
        (18, 22, "flat line"),
    ]


@pytest.mark.parametrize(
    ("file", "lead", "rate"),
    [
        ("polar-h10-ecglogger.csv", "ecg", 130.16),
        ("kardia-1l.edf", "EKG I", 300),
        ("rdsamp-15-leads.csv", "ii", 1000),
    ],
)
def test_other_devices(inputs, file, lead, rate):
    recording = open_recording(inputs / file, unit="mV" if "polar" in file else None)
    found = []
    stream(recording, found)
    assert (recording.lead, recording.unit, found) == (lead, "mV", [])
    assert recording.rate_hz == pytest.approx(rate, abs=0.01)
