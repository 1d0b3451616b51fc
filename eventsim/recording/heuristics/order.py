"""Putting rows that arrived out of order back where their time stamps say."""

import numpy as np

from eventsim.recording.conditioning.unreadable import true_runs

#: As shares of the usual step. Rounding can halve a step, and no more.
_LEAST_STEP, _CROWDED_STEP, _HOLE_STEP = 0.45, 0.65, 1.5
#: A packet may be lost among those that are swapped, but a far-flung stamp is simply wrong.
_MOST_ROWS_WITH_HOLES = 4096


def restored_order(stamps: np.ndarray) -> np.ndarray | None:
    """The rows in order of time wherever that makes the clock even; None if no row moves.

    Stamps that jitter, or a clock that was set back, are disordered too. Sorting by those
    would shuffle sound samples, and it shows in steps that are too short.
    """
    if not (stamps[1:] < stamps[:-1]).any() and np.isfinite(stamps).all():
        return None
    stamps = _filled(stamps)
    steps = np.diff(stamps)
    if not (steps < 0).any():
        return None
    if (steps < 0).sum() > 0.9 * (steps != 0).sum():
        return np.arange(len(stamps))[::-1]

    order = np.argsort(stamps, kind="stable")
    rows, sorted_steps = _steps_a_row(stamps[order])
    as_arrived = _steps_a_row(stamps)[1]
    as_arrived = as_arrived[as_arrived > 0]
    if not len(as_arrived):
        return None
    typical = np.median(as_arrived)
    period = sorted_steps[sorted_steps < 2.5 * typical].sum()
    period /= max((sorted_steps < 2.5 * typical).sum(), 1)
    if period < 0.6 * typical:
        return None
    shortest = np.quantile(as_arrived, 0.01) / period
    if shortest < _LEAST_STEP:
        return None

    # A block is a run of rows that sorting only moves among themselves.
    ends = np.maximum.accumulate(order) == np.arange(len(order))
    block = np.cumsum(ends) - ends
    sizes = np.bincount(block)
    crowded_below = min(_CROWDED_STEP, 0.9 * shortest)
    shares = sorted_steps / period

    def total(weights: np.ndarray) -> np.ndarray:
        return np.bincount(block[rows], weights, len(sizes))

    # Coarse stamps now and then take a double step with no row lost.
    longest = np.quantile(as_arrived[as_arrived < 2.5 * typical], 0.99) / period
    holes = total(np.where(shares > max(_HOLE_STEP, 1.05 * longest), shares - 1, 0))
    exact = crowded_below > 0.55
    room = np.where(exact & (sizes <= _MOST_ROWS_WITH_HOLES), sizes, 0)
    room[[0, -1]] = 0  # Stamps before or after all others may be anywhere.
    even = (total(shares < crowded_below) == 0) & (holes <= room)
    even &= total(shares - 0.8) >= -1
    moves = (even & (sizes > 1))[block]
    return np.where(moves, order, np.arange(len(order))) if moves.any() else None


def _filled(stamps: np.ndarray) -> np.ndarray:
    """A row without a stamp stays with the one before, as in a packet that is stamped once."""
    known = np.abs(stamps) < 1e30
    if not known.any():
        return np.zeros(len(stamps))
    rows = np.where(known, np.arange(len(stamps)), np.argmax(known))
    return stamps[np.maximum.accumulate(rows)]


def _steps_a_row(stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row with a new stamp, and the time to the next new one over the rows between."""
    rows = np.flatnonzero(np.diff(stamps, prepend=np.nan) != 0)
    return rows[:-1], np.diff(stamps[rows]) / np.diff(rows)


def repeated_rows(stamps: np.ndarray, samples: np.ndarray) -> np.ndarray:
    """Which rows belong to a packet that arrived again, with the same stamps and samples."""
    stamps = _filled(stamps)
    _, firsts, which = np.unique(stamps, return_index=True, return_inverse=True)
    earlier = firsts[which]
    repeated = np.zeros(len(stamps), bool)
    # Neighbours that share a stamp are no repeat, so a run must open with a step back.
    for start, stop in true_runs(earlier < np.arange(len(stamps)) - 1).tolist():
        first = earlier[start]
        if stamps[start] < stamps[start - 1] and first + stop - start <= start:
            again, before = samples[start:stop], samples[first : first + stop - start]
            repeated[start:stop] = np.ptp(again) > 0 and np.array_equal(again, before)
    return repeated
