import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eventsim.beats.segment import Segmenter
from eventsim.params.ecg import MISSING, RR_MAX, RR_UNKNOWN

RAMP = np.arange(4000, dtype=np.int16)


def cut(signal, peaks, decimation=1):
    return Segmenter(decimation).feed(signal, np.array(peaks, np.int64))


def plain_beats(signal, peaks, decimation):
    """Rows of peak, RR and samples, worked out a beat at a time from the whole signal."""
    rows = []
    for previous, peak in zip([None, *peaks], peaks, strict=False):
        window = signal[max(peak - 90, 0) : peak + 162].astype(int)
        if len(window) == 252 and MISSING not in window:
            known = previous is not None and MISSING not in signal[previous:peak]
            rr = min(peak - previous, RR_MAX) if known else RR_UNKNOWN
            rows.append([peak, rr, *window.reshape(-1, decimation).sum(axis=1) // decimation])
    return rows


def test_a_beat_runs_from_90_samples_before_its_peak_to_162_after():
    assert cut(RAMP, [500]).samples.tolist() == [list(range(410, 662))]


@pytest.mark.parametrize(("sign", "first"), [(1, 411), (-1, -412)])
def test_averages_round_down(sign, first):
    assert cut(sign * RAMP, [500], 4).samples[0, :2].tolist() == [first, first + 4 * sign]


def test_full_scale_samples_do_not_overflow():
    assert (cut(np.full(400, 32767, np.int16), [200], 4).samples == 32767).all()


def test_a_window_must_lie_inside_the_signal():
    assert cut(RAMP, [89, 90, 4000 - 162, 4000 - 161]).peaks.tolist() == [90, 4000 - 162]


def test_intervals_saturate_and_start_afresh_after_a_gap():
    signal = RAMP.copy()
    signal[2500] = MISSING
    beats = cut(signal, [200, 500, 2000, 2900, 3200])
    assert beats.rr.tolist() == [RR_UNKNOWN, 300, RR_MAX, RR_UNKNOWN, 300]


positions = st.lists(st.integers(0, len(RAMP) - 1), max_size=25, unique=True).map(sorted)


@given(positions, positions, positions, st.sampled_from([1, 2, 4]), st.integers(-600, 600))
def test_any_chunks_and_peaks_told_early_or_late(peaks, gaps, cuts, decimation, delay):
    signal = np.random.default_rng(0).integers(MISSING + 1, -MISSING, len(RAMP)).astype(np.int16)
    signal[gaps[::6]] = MISSING
    peaks = np.array(peaks, np.int64)
    told = np.split(peaks, np.searchsorted(peaks + delay, cuts))
    segmenter = Segmenter(decimation, max(delay, 0))
    rows = [
        row
        for chunk, news in zip(np.split(signal, cuts), told, strict=True)
        for row in np.column_stack(segmenter.feed(chunk, news)).tolist()
    ]
    assert rows == plain_beats(signal, peaks.tolist(), decimation)
