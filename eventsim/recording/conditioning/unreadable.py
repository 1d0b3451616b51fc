"""Finding the stretches of a recording that hold no usable ECG."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eventsim.recording.recording import Recording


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


def log_missing(recording: Recording, size: int, log: StretchLog) -> Iterator[np.ndarray]:
    """The recording's chunks, with their missing samples logged."""
    jumps = np.array(recording.clock_jumps, np.int64).reshape(-1, 2)
    for start, stop in jumps.tolist():
        log.add(start, stop, "clock jump")
    position = 0
    for chunk in recording.chunks(size):
        missing = np.isnan(chunk)
        if missing.any():
            near = (jumps[:, 1] > position) & (jumps[:, 0] < position + len(chunk))
            for start, stop in jumps[near] - position:
                missing[max(start, 0) : stop] = False
            for start, stop in (true_runs(missing) + position).tolist():
                log.add(start, stop, "missing samples")
        position += len(chunk)
        yield chunk
