"""Finding the stretches of a recording that hold no usable ECG."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from eventsim.recording.recording import Recording

#: One value held this long is a flat line, or clipping if no value so far was more extreme.
#: Cardiologists labelled beats through shorter holds: up to 0.74 s, in mitdb record 116.
HELD_S = 0.8
#: A flat line near zero may be a signal's lowest value without being an amplifier's limit.
LEAST_CLIPPING_MV = 1.0
#: The start of a held value always passes, or the end of every recording would be in doubt.
GRACE_S = 0.05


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


def blank_held_values(
    chunks: Iterable[np.ndarray], rate_hz: float, log: StretchLog
) -> Iterator[np.ndarray]:
    """The same signal with NaN in its flat lines and clipping.

    A value held too briefly to judge waits for the next chunk, and at the end is dropped.
    """
    grace, held = round(GRACE_S * rate_hz), round(HELD_S * rate_hz)
    low, high = np.inf, -np.inf
    tail = np.empty(0)  # The last run of equal samples, or enough of it to judge it by.
    waiting = 0  # How much of the tail has not been given out.
    position = 0
    for chunk in chunks:
        signal = np.concatenate([tail, chunk])
        origin = position - len(tail)
        given = len(tail) - waiting
        changes = np.flatnonzero(signal[1:] != signal[:-1]) + 1
        edges = np.concatenate([[0], changes, [len(signal)]])
        tail = signal[edges[-2] :][-held:].copy()
        waiting = max(0, len(tail) - grace)

        surveyed = 0
        for run in np.flatnonzero(np.diff(edges) >= held):
            start, stop = int(edges[run]), int(edges[run + 1])
            low, high = _widen(low, high, signal[surveyed : start + 1])
            surveyed, value = start, signal[start]
            clipped = low < high and value in (low, high) and abs(value) >= LEAST_CLIPPING_MV
            log.add(origin + start, origin + stop, "clipping" if clipped else "flat line")
            signal[start + grace : stop] = np.nan
            if stop == len(signal):
                waiting = 0
        low, high = _widen(low, high, signal[surveyed:])
        position += len(chunk)
        yield signal[given : len(signal) - waiting]


def _widen(low: float, high: float, values: np.ndarray) -> tuple[float, float]:
    return np.fmin.reduce(values, initial=low), np.fmax.reduce(values, initial=high)
