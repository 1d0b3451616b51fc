"""A recording's classes summed up: ectopic burden, couplets, runs of V and stretches of Q.

The report's assets/ectopy.js does the same sums again when a reader names a family.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from eventsim.params.ecg import CLASSES
from eventsim.recording import Unreadable

#: So many beats of one class in a row are a run, or a stretch.
RUN_BEATS = 3
#: Beats that lie further apart are not in a row.
MAX_INTERVAL_S = 3
#: Of the runs, and of the stretches.
MAX_LISTED = 20


def sum_up(
    samples: np.ndarray, classes: np.ndarray, rate_hz: float, unreadable: Sequence[Unreadable]
) -> dict[str, Any]:
    """As JSON data. A Q may be no beat at all, so the burden is a share of the other beats."""
    gaps = after_gaps(samples, rate_hz, unreadable)
    counts, rows = {}, {}
    for letter in CLASSES[1:]:
        places = np.flatnonzero(classes == CLASSES.index(letter))
        counts[letter] = len(places)
        rows[letter] = _in_a_row(places, samples[places], MAX_INTERVAL_S * rate_hz, gaps)
    told = len(classes) - counts.pop("Q")
    counts["ectopic"] = sum(counts.values())
    return {
        "burden": {name: 100 * count / told if told else None for name, count in counts.items()},
        "couplets": {letter: int((rows[letter][0] == 2).sum()) for letter in "SV"},
        "v_runs": _runs(*rows["V"], rate_hz),
        "q_stretches": _runs(*rows["Q"], rate_hz),
    }


def after_gaps(samples: np.ndarray, rate_hz: float, unreadable: Sequence[Unreadable]) -> np.ndarray:
    """The places of the beats that follow an unreadable stretch."""
    starts = np.array([round(stretch.start_s * rate_hz) for stretch in unreadable], np.int64)
    return np.unique(np.searchsorted(samples, starts))


def _in_a_row(
    places: np.ndarray, samples: np.ndarray, max_interval: float, gaps: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each unbroken series of these beats: its length, and its first and last sample."""
    breaks = np.ones(len(places) + 1, bool)
    breaks[1:-1] = (np.diff(places) > 1) | (np.diff(samples) > max_interval)
    breaks[np.searchsorted(places, gaps)] = True
    edges = np.flatnonzero(breaks)
    return np.diff(edges), samples[edges[:-1]], samples[edges[1:] - 1]


def _runs(beats: np.ndarray, first: np.ndarray, last: np.ndarray, rate_hz: float) -> dict[str, Any]:
    long = beats >= RUN_BEATS
    beats, first, last = beats[long], first[long], last[long]
    return {
        "count": len(beats),
        "beats": int(beats.sum()),
        "seconds": float((last - first).sum() / rate_hz),
        "longest": [
            {
                "start_s": float(first[run] / rate_hz),
                "stop_s": float(last[run] / rate_hz),
                "beats": int(beats[run]),
                "per_minute": float(60 * rate_hz * (beats[run] - 1) / (last[run] - first[run])),
            }
            for run in np.argsort(-beats, kind="stable")[:MAX_LISTED]
        ],
    }
