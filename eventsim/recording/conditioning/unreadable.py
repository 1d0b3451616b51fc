"""Finding the stretches of a recording that hold no usable ECG."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Unreadable:
    """A stretch without usable ECG, in seconds from the recording's start."""

    start_s: float
    stop_s: float
    #: "missing samples", "clock jump", "flat line" or "clipping".
    reason: str


class StretchLog:
    """Collects unreadable ranges of samples, and joins those that a chunk's edge divided."""

    def __init__(self) -> None:
        self._ranges: dict[str, list[list[int]]] = {}

    def add(self, start: int, stop: int, reason: str) -> None:
        ranges = self._ranges.setdefault(reason, [])
        if ranges and start <= ranges[-1][1]:
            ranges[-1][1] = stop
        else:
            ranges.append([start, stop])

    def stretches(self, rate_hz: float) -> list[Unreadable]:
        found = [(a, b, reason) for reason, pairs in self._ranges.items() for a, b in pairs]
        return [Unreadable(a / rate_hz, b / rate_hz, reason) for a, b, reason in sorted(found)]


def true_runs(flags: np.ndarray) -> np.ndarray:
    """A row of (start, stop) for each run of True."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
