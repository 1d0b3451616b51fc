import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from eventsim.beats.matching import match_peaks

positions = st.lists(st.integers(0, 300), max_size=20)


def pairs(reference, detected, window):
    beats, peaks = match_peaks(np.array(reference), np.array(detected), window)
    return list(zip(beats.tolist(), peaks.tolist(), strict=True))


def test_the_window_includes_its_ends():
    assert pairs([100, 300, 500, 700], [90, 310, 489, 711], 10) == [(0, 0), (1, 1)]


def test_the_closer_of_two_rivals_wins():
    assert pairs([100], [60, 102], 54) == [(0, 1)]
    assert pairs([60, 102], [100], 54) == [(1, 0)]


def test_nothing_matches_nothing():
    assert pairs([], [5], 10) == pairs([5], [], 10) == pairs([], [], 10) == []


@given(positions, positions, st.integers(0, 30))
def test_pairs_are_close_one_to_one_and_leave_no_pair_unmade(reference, detected, window):
    made = pairs(reference, detected, window)
    spare_beats = set(range(len(reference))) - {beat for beat, _ in made}
    spare_peaks = set(range(len(detected))) - {peak for _, peak in made}
    assert len(reference) - len(spare_beats) == len(detected) - len(spare_peaks) == len(made)
    assert all(abs(reference[beat] - detected[peak]) <= window for beat, peak in made)
    assert all(abs(reference[b] - detected[p]) > window for b in spare_beats for p in spare_peaks)
