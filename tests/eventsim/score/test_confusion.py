from dataclasses import astuple

import numpy as np
import pytest

from eventsim import EnergyModel, Score
from eventsim.score.confusion import NO_BEAT

MATRIX = np.array(
    [
        [900, 10, 20, 5, 0, 0],
        [15, 30, 5, 0, 0, 0],
        [6, 2, 90, 2, 0, 0],
        [4, 1, 7, 8, 0, 0],
        [1, 2, 3, 0, 1, 0],
        [0, 0, 0, 0, 0, 0],
    ]
)


def percents(*pairs):
    return pytest.approx([100 * part / whole for part, whole in pairs])


def test_f_and_q_beats_called_v_are_excused():
    # 90 hits, 10 misses, 25 false alarms, 977 rejections.
    expected = percents((1067, 1102), (90, 100), (977, 1002), (90, 115), (180, 215))
    assert list(astuple(Score(MATRIX).veb)) == expected


def test_only_q_beats_called_s_are_excused():
    # 30 hits, 20 misses, 13 false alarms, 1047 rejections.
    expected = percents((1077, 1110), (30, 50), (1047, 1060), (30, 43), (60, 93))
    assert list(astuple(Score(MATRIX).sveb)) == expected


def test_five_class_accuracy_excuses_nothing():
    assert Score(MATRIX).beats == 1112
    assert Score(MATRIX).accuracy == pytest.approx(100 * 1029 / 1112)


def test_never_answering_v_scores_well_on_accuracy_alone():
    reference = np.repeat(range(5), [41_849, 2_340, 4_808, 612, 8])
    veb = Score.of(reference, np.zeros_like(reference)).veb
    assert (round(veb.accuracy, 1), veb.f1, veb.precision) == (90.3, 0, None)


def test_missed_and_false_beats_are_errors():
    score = Score.of(np.array([2, 2, NO_BEAT, 0]), np.array([2, NO_BEAT, 2, 0]))
    assert (score.beats, score.accuracy) == (3, 50)
    assert (score.veb.sensitivity, score.veb.precision) == (50, 50)


def test_no_beats_give_no_figures():
    score = Score.of(np.zeros(0, int), np.zeros(0, int))
    assert {score.accuracy, *astuple(score.veb)} == {None}


def test_energy_is_the_papers_price_of_each_event():
    assert EnergyModel().microjoules(np.array([1000, 10_000, 7])) == pytest.approx(1.52)
