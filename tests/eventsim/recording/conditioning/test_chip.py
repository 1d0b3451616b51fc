import numpy as np
import pytest
import wfdb

from eventsim.params.ecg import MISSING, SAMPLES_AFTER, SAMPLES_BEFORE
from eventsim.recording import (
    Unreadable,
    chip_chunks,
    from_array,
    list_records,
    open_recording,
    synthetic_patient,
)

RATES = [100, 128, 130.16, 360, 360.5, 512, 2000]


def stream(millivolts, rate, **options):
    chunks = list(chip_chunks(from_array(millivolts, rate, name="test"), **options))
    return np.concatenate(chunks) if chunks else np.empty(0, np.int16)


def sine(hertz, rate, seconds=4):
    return np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)


def troubled(rate):
    """Noise with a gap at 2-3 s, a flat line at 5-7 s and clipping at 9-10.5 s."""
    signal = np.random.default_rng(0).normal(0, 0.3, round(12 * rate))
    for start, stop, value in ((2, 3, np.nan), (5, 7, 0.0), (9, 10.5, 5.0), (11.5, 11.8, 5.0)):
        signal[round(start * rate) : round(stop * rate)] = value
    return signal


@pytest.mark.parametrize("rate", RATES)
def test_a_sine_keeps_its_size_and_its_time(rate):
    counts = stream(sine(17, rate), rate)
    assert counts.dtype == np.int16
    assert 4 * 360 - 25 <= len(counts) <= 4 * 360
    assert np.abs(counts - 200 * sine(17, 360)[: len(counts)])[25:].max() <= 1


@pytest.mark.parametrize(("rate", "hertz"), [(512, 230), (1000, 300), (2000, 700)])
def test_what_would_alias_is_removed(rate, hertz):
    assert np.abs(stream(sine(hertz, rate), rate)[25:]).max() <= 1


def test_large_values_saturate_short_of_the_missing_mark():
    assert stream([1e300, -1e300, np.inf, np.nan], 360).tolist() == [32767, -32767] + [MISSING] * 2


@pytest.mark.parametrize("rate", RATES)
def test_unreadable_stretches_are_found_and_marked(rate):
    found = []
    missing = stream(troubled(rate), rate, found=found) == MISSING
    assert [(round(s.start_s, 1), round(s.stop_s, 1), s.reason) for s in found] == [
        (2, 3, "missing samples"),
        (5, 7, "flat line"),
        (9, 10.5, "clipping"),
    ]
    near = np.zeros(len(missing), bool)
    for stretch in found:
        start, stop = round(stretch.start_s * 360), round(stretch.stop_s * 360)
        assert missing[start + 20 : stop].all()
        near[start - 25 : stop + 25] = True
    assert not missing[~near].any()


@pytest.mark.parametrize("size", [4096, 4500, 1 << 19])
def test_a_signal_driven_from_rail_to_rail_is_clipping(size):
    signal = np.concatenate(list(synthetic_patient(minutes=0.5).chunks()))
    signal[10 * 360 : 16 * 360] = np.clip(60 * (signal[10 * 360 : 16 * 360] - 0.3), -5, 5)
    found = []
    missing = stream(signal, 360, size=size, found=found) == MISSING
    assert [(round(s.start_s), round(s.stop_s), s.reason) for s in found] == [(10, 16, "clipping")]
    start, stop = round(found[0].start_s * 360), round(found[0].stop_s * 360)
    assert np.flatnonzero(missing).tolist() == list(range(start + 18, stop))


def test_beats_with_clipped_tops_stay_readable():
    signal = np.concatenate(list(synthetic_patient(minutes=0.5).chunks()))
    assert MISSING not in stream(np.minimum(4 * signal, 1.5), 360)


def test_only_missing_samples_are_marked_on_request():
    found = []
    counts = stream(troubled(360), 360, mark_unreadable=False, found=found)
    assert found == [Unreadable(2, 3, "missing samples")]
    assert np.flatnonzero(counts == MISSING).tolist() == list(range(720, 1080))


@pytest.mark.parametrize("rate", RATES)
def test_chunk_size_changes_nothing(rate):
    signal = np.tile(troubled(rate), 9)
    expected_found = []
    expected = stream(signal, rate, found=expected_found)
    for size in (7, *range(4096, 8000, 331)):
        found = []
        assert np.array_equal(stream(signal, rate, size=size, found=found), expected)
        assert found == expected_found


@pytest.mark.parametrize("rate", RATES)
def test_cutting_a_recording_changes_no_earlier_sample(rate):
    signal = troubled(rate)
    whole = stream(signal, rate)
    for seconds in np.arange(0, 12, 0.13):
        cut = stream(signal[: round(seconds * rate)], rate)
        assert np.array_equal(cut, whole[: len(cut)])
        assert len(cut) >= (seconds - 0.85) * 360


def test_mitdb_reaches_the_chip_as_its_own_counts(mitdb):
    counts = np.concatenate(list(chip_chunks(open_recording(mitdb / "208"))))
    stored = wfdb.rdrecord(str(mitdb / "208"), physical=False).d_signal[:, 0]
    assert np.array_equal(counts, stored - 1024)


def test_all_of_mitdb_is_readable_but_for_a_second_at_the_rails(mitdb):
    scored = 0
    for source in list_records(mitdb):
        recording = open_recording(source)
        counts = np.concatenate(list(chip_chunks(recording)))
        assert len(counts) == recording.length
        assert (MISSING in counts) == (recording.name == "116")
        assert np.count_nonzero(counts == MISSING) < 1.2 * 360
        if recording.name >= "200" and recording.name != "217":
            peaks = recording.annotations.samples
            inside = (peaks >= SAMPLES_BEFORE) & (peaks + SAMPLES_AFTER <= recording.length)
            scored += np.count_nonzero(inside & (peaks >= 300 * 360))
    assert scored == 49_617
