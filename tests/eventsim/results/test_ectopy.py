from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eventsim.params.ecg import CLASSES
from eventsim.recording import Unreadable
from eventsim.results.ectopy import MAX_LISTED, sum_up


def summed(letters, times_s=None, unreadable=()):
    times_s = np.arange(len(letters)) if times_s is None else np.array(times_s)
    classes = np.array([CLASSES.index(letter) for letter in letters], np.int8)
    return sum_up((100 * times_s).astype(int), classes, 100, unreadable)


def test_a_short_recording_by_hand():
    sums = summed("NVVNSSFVVVVQQQNVQQNN")
    assert sums["burden"] == pytest.approx(
        {"S": 200 / 15, "V": 700 / 15, "F": 100 / 15, "ectopic": 1000 / 15}
    )
    assert sums["couplets"] == {"S": 1, "V": 1}
    run = {"start_s": 7, "stop_s": 10, "beats": 4, "per_minute": 60}
    assert sums["v_runs"] == {"count": 1, "beats": 4, "seconds": 3, "longest": [run]}
    assert [each["start_s"] for each in sums["q_stretches"]["longest"]] == [11]


@given(st.text("NSVVVQQF", max_size=300))
def test_every_series_is_counted_once(letters):
    series = [(letter, len(list(beats))) for letter, beats in groupby(letters)]
    sums = summed(letters)
    assert sums["couplets"] == {letter: series.count((letter, 2)) for letter in "SV"}
    for key, wanted in {"v_runs": "V", "q_stretches": "Q"}.items():
        runs = sorted((n for letter, n in series if letter == wanted and n > 2), reverse=True)
        assert (sums[key]["count"], sums[key]["beats"]) == (len(runs), sum(runs))
        assert [run["beats"] for run in sums[key]["longest"]] == runs[:MAX_LISTED]


def test_a_pause_or_an_unreadable_stretch_ends_a_run():
    paused = summed("VVVV", [0, 1, 5, 6])
    broken = summed("VVVV", unreadable=[Unreadable(1.5, 1.6, "missing samples")])
    for sums in (paused, broken):
        assert (sums["couplets"]["V"], sums["v_runs"]["count"]) == (2, 0)


@pytest.mark.parametrize("letters", ["", "QQ"])
def test_there_is_no_burden_without_a_beat_that_can_be_told(letters):
    assert set(summed(letters)["burden"].values()) == {None}
