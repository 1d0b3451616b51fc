import numpy as np
import pytest
from numpy.testing import assert_array_equal

from eventsim.beats.amplitude import AmplitudeFrontEnd
from eventsim.beats.segment import Beats
from eventsim.params.amplitude import Amplitude


def levels(params, samples):
    places = np.zeros(len(samples), np.int64)
    return AmplitudeFrontEnd(params).levels(Beats(places, places, np.array(samples, np.int16)))


def specified_levels(params, beat):
    """docs/arithmetic.md, one cell at a time."""
    padded = list(beat)
    while len(padded) not in (64, 128, 256):
        padded.append(beat[0])
    baseline = sum(padded) // len(padded)
    return [
        min(max(sign * (sample - baseline) // 2**params.level_shift, 0), 2**params.level_bits - 1)
        for start in params.window_starts
        for sign in (1, -1)
        for sample in beat[start : start + params.window_length]
    ]


@pytest.mark.parametrize("spread", [5, 300, 32767])
@pytest.mark.parametrize(
    "params",
    [
        Amplitude(),
        Amplitude(decimation=1, overlapping_windows=1, level_shift=0, level_bits=8),
        Amplitude(decimation=2, overlapping_windows=10, level_shift=8, level_bits=3),
    ],
)
def test_levels_are_as_specified(params, spread):
    beats = np.random.RandomState(0).randint(-spread, spread + 1, (4, params.samples))
    assert levels(params, beats).tolist() == [specified_levels(params, b) for b in beats.tolist()]


def test_an_offset_changes_nothing():
    beats = np.random.RandomState(0).randint(-200, 200, (3, 63))
    assert_array_equal(levels(Amplitude(), beats + 9001), levels(Amplitude(), beats))


def test_seven_windows_are_a_quarter_of_the_beat_each():
    params = Amplitude(overlapping_windows=7)
    assert (params.windows, params.window_length) == (14, 16)
    assert params.window_starts == [0, 8, 16, 24, 31, 39, 47]


@pytest.mark.parametrize("windows", range(1, 33))
def test_windows_cover_the_beat_and_stay_inside_it(windows):
    params = Amplitude(overlapping_windows=windows)
    covered = {start + i for start in params.window_starts for i in range(params.window_length)}
    assert covered == set(range(params.samples))


def test_no_beats_give_no_rows():
    assert levels(Amplitude(), np.zeros((0, 63))).shape == (0, 224)
