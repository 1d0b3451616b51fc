"""Pairing detected peaks with reference beats."""

import numpy as np

#: The usual allowance, 150 ms, in seconds.
MATCH_WINDOW_S = 0.15


def match_peaks(
    reference: np.ndarray, detected: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Indices of one-to-one pairs at most `tolerance` apart, in order of the reference index.

    The closest pairs are made first, so a false peak beside a beat does not take its label.
    """
    reference, detected = np.asarray(reference, np.int64), np.asarray(detected, np.int64)
    order = np.argsort(detected, kind="stable")
    first = np.searchsorted(detected[order], reference - tolerance, side="left")
    counts = np.searchsorted(detected[order], reference + tolerance, side="right") - first
    beats = np.repeat(np.arange(len(reference)), counts)
    rank_within_beat = np.arange(len(beats)) - (np.cumsum(counts) - counts)[beats]
    peaks = order[first[beats] + rank_within_beat]

    closest_first = np.argsort(np.abs(reference[beats] - detected[peaks]), kind="stable")
    partners = [-1] * len(reference)
    taken = [False] * len(detected)
    for beat, peak in np.column_stack([beats, peaks])[closest_first].tolist():
        if partners[beat] < 0 and not taken[peak]:
            partners[beat], taken[peak] = peak, True
    partner = np.array(partners, np.int64)
    matched = np.flatnonzero(partner >= 0)
    return matched, partner[matched]


def outside(episodes: list[tuple[int, int]], samples: np.ndarray) -> np.ndarray:
    """Whether each sample lies in none of the (start, stop) episodes."""
    clear = np.ones(len(samples), bool)
    for start, stop in episodes:
        clear &= (samples < start) | (samples > stop)
    return clear
