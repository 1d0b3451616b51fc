import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eventsim.beats.matching import MATCH_WINDOW_S, match_peaks
from eventsim.beats.peaks import PeakDetector
from eventsim.params.detector import MAX_DELAY_SAMPLES
from eventsim.params.ecg import CHIP_RATE_HZ, MISSING
from eventsim.recording import chip_chunks, list_records, open_recording, synthetic_patient

SECOND = CHIP_RATE_HZ
WINDOW = MATCH_WINDOW_S * SECOND


def load(recording):
    return np.concatenate(list(chip_chunks(recording))), recording.annotations.samples


def detect(signal):
    return PeakDetector().feed(np.rint(signal).astype(np.int16))


def errors(signal, reference):
    """The missed beats, but for any too near an end to judge, and the false ones."""
    detected = detect(signal)
    beats, peaks = match_peaks(reference, detected, WINDOW)
    missed = np.delete(reference, beats)
    missed = missed[(missed > SECOND // 8) & (missed < len(signal) - SECOND)]
    return missed.tolist(), np.delete(detected, peaks).tolist()


def quiet_point(reference, beat=20):
    """A sample between one beat's T wave and the next one's P wave."""
    return int(reference[beat] + 0.6 * (reference[beat + 1] - reference[beat]))


def spliced(signal, reference, insert, inserted_peaks=()):
    at = quiet_point(reference)
    peaks = [reference[reference < at], at + np.array(inserted_peaks, int)]
    peaks.append(reference[reference > at] + len(insert))
    return np.insert(signal, at, signal[at] + insert), np.concatenate(peaks)


@pytest.fixture(scope="module", params=["synthetic", "100", "109", "119"])
def ecg(request):
    """A minute of narrow beats, of bundle branch block, or with large ventricular beats."""
    if request.param == "synthetic":
        recording = synthetic_patient(minutes=1)
    else:
        recording = open_recording(request.getfixturevalue("mitdb") / request.param)
    signal, reference = load(recording)
    signal = signal[: 60 * SECOND]
    return signal - np.median(signal), reference[reference < len(signal)]


@pytest.mark.parametrize("gain", [1, -1, 0.1, 10])
def test_any_gain_and_either_polarity(ecg, gain):
    signal, reference = ecg
    assert errors(signal * gain + 5000, reference) == ([], [])


@pytest.mark.parametrize("gain", [1, -1])
def test_peaks_lie_on_the_annotated_ones(ecg, gain):
    signal, reference = ecg
    detected = detect(signal * gain)
    beats, peaks = match_peaks(reference, detected, WINDOW)
    assert np.mean(np.abs(reference[beats] - detected[peaks]) <= 3) >= 0.95


@pytest.mark.parametrize("gain", [0.1, 10])
def test_recovers_within_six_seconds_of_a_tenfold_change(ecg, gain):
    signal, reference = ecg
    at = quiet_point(reference)
    missed, false = errors(np.append(signal[:at], signal[at:] * gain), reference)
    assert all(at - SECOND < error < at + 6 * SECOND for error in missed + false)


def test_300_beats_a_minute(ecg):
    signal, reference = ecg
    beat = np.median([signal[peak - 30 : peak + 42] for peak in reference[2:20]], axis=0)
    beat -= np.linspace(beat[0], beat[-1], len(beat))
    breathing = 1 + 0.15 * np.sin(np.arange(100) / 3)
    run = np.outer(breathing, beat).ravel()
    missed, false = errors(*spliced(signal, reference, run, range(30, len(run), len(beat))))
    assert len(missed) <= 1
    assert false == []


@pytest.mark.parametrize("noise_counts", [0, 4])
def test_a_long_pause_holds_no_beat(ecg, noise_counts):
    pause = np.random.default_rng(0).normal(0, noise_counts, 20 * SECOND)
    assert errors(*spliced(*ecg, pause)) == ([], [])


def test_a_gap_costs_only_the_beats_in_it(ecg):
    signal, reference = ecg
    start, stop = quiet_point(reference, 20), quiet_point(reference, 30)
    signal = signal.copy()
    signal[start:stop] = MISSING
    assert errors(signal, reference) == (reference[21:31].tolist(), [])


def test_recovers_from_a_stretch_at_the_rail(ecg):
    signal, reference = ecg
    start, stop = quiet_point(reference, 20), quiet_point(reference, 30)
    signal = signal.copy()
    signal[start:stop] = 2047
    missed, false = errors(signal, reference)
    assert all(start < beat < stop + 2 * SECOND for beat in missed)
    assert all(min(abs(peak - start), abs(peak - stop)) < WINDOW for peak in false)


def test_beats_with_clipped_tops(ecg):
    signal, reference = ecg
    assert errors(np.minimum(signal, 0.6 * np.median(signal[reference])), reference) == ([], [])


def test_a_recording_may_start_anywhere_in_a_beat(ecg):
    signal, reference = ecg
    for start in range(0, 3 * SECOND, 7):
        missed, false = errors(signal[start : start + 30 * SECOND], reference - start)
        assert (missed, false) == ([], []), start


@pytest.mark.parametrize("value", [0, 1000, MISSING])
def test_a_constant_has_no_peaks(value):
    assert len(detect(np.full(10 * SECOND, value))) == 0


@given(st.lists(st.integers(0, 5000), max_size=30), st.integers(0, 100))
def test_chunks_change_nothing(cuts, seed):
    rng = np.random.default_rng(seed)
    signal = (rng.standard_cauchy(5000) * 10).clip(MISSING, 30000).astype(np.int16)
    signal[rng.choice(len(signal), 3)] = MISSING
    detector = PeakDetector()
    found = np.concatenate([detector.feed(chunk) for chunk in np.split(signal, sorted(cuts))])
    assert len(found) > 0
    assert found.tolist() == detect(signal).tolist()


def test_no_peak_is_later_than_promised(ecg):
    signal = ecg[0][: 20 * SECOND] * np.repeat([1, 0.3, 1, 0.1], 5 * SECOND)
    detector = PeakDetector()
    delays = [
        index - peak
        for index, sample in enumerate(signal.astype(np.int16))
        for peak in detector.feed(np.array([sample]))
    ]
    assert 0 < min(delays) <= max(delays) <= MAX_DELAY_SAMPLES


def test_sensitivity_and_precision_on_the_unpaced_mitdb_records(mitdb):
    totals = np.zeros(3)
    for recording in map(open_recording, list_records(mitdb)):
        if recording.name not in ("102", "104", "107", "217"):
            signal, reference = load(recording)
            detected = detect(signal)
            for start, stop in recording.annotations.flutter:
                detected = detected[(detected < start) | (detected > stop)]
            found = match_peaks(reference, detected, WINDOW)[0]
            totals += len(found), len(reference), len(detected)
    found, beats, detections = totals
    assert beats == 100_733
    assert found / beats >= 0.995
    assert found / detections >= 0.995
