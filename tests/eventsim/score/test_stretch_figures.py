from dataclasses import replace

import numpy as np

from eventsim import Annotations, Score, from_array
from eventsim.score.stretches import pooled_figures, tally

N, S, V, F, Q, NO_BEAT = range(6)
MINUTE = from_array(np.zeros(6000), 100, name="minute")


def test_beats_count_for_the_stretch_that_they_lie_in():
    none = np.zeros(0, int)
    rhythms = [(0, 3000, "VT"), (3000, 4500, "B"), (4500, 6000, "VF")]
    recording = replace(MINUTE, annotations=Annotations(none, none, rhythms=rhythms))
    tallies = tally(recording, np.array([1, 2, 3, 4, 3000]), np.array([V, V, N, Q, S]))
    assert pooled_figures([tallies]) == {
        "tachycardia": {
            "minutes": 0.5,
            "beats": 4,
            "called": {"N": 25, "S": 0, "V": 50, "F": 0, "Q": 25},
            "not_q_per_minute": 6,
        },
        "flutter": {
            "minutes": 0.25,
            "beats": 0,
            "called": dict.fromkeys("NSVFQ"),
            "not_q_per_minute": 0,
        },
    }


def test_a_strip_is_flagged_once_and_counts_even_without_beats():
    strip = replace(MINUTE, strip_label="N")
    in_three = tally(strip, np.array([1, 2, 2000, 4000]), np.array([S, V, V, F]), (2000, 4000))
    empty = tally(strip, np.zeros(0, int), np.zeros(0, int))
    figures = pooled_figures([in_three, empty])["normal"]
    assert (figures["strips"], figures["with_s_or_v"], figures["minutes"]) == (4, 50, 2)


def test_fusion_figures_and_real_beats_called_q():
    pairs = [(F, F), (F, V), (Q, F), (N, F), (N, Q), (S, S), (V, V)]
    pairs += [(F, Q), (Q, Q), (NO_BEAT, Q), (N, NO_BEAT)]
    score = Score.of(*np.array(pairs).T).to_dict()
    assert score["f"]["f1"] == 100 * 2 / (2 + 2 + 2)
    assert score["real_called_q"] == 25
