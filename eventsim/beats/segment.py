"""Cutting a stream of samples into beats around given peaks."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from eventsim.params.ecg import (
    BEAT_SPAN,
    MISSING,
    RR_MAX,
    RR_UNKNOWN,
    SAMPLES_AFTER,
    SAMPLES_BEFORE,
)


class Beats(NamedTuple):
    #: In samples at the chip's rate.
    peaks: np.ndarray
    rr: np.ndarray
    #: [beat, sample], int16.
    samples: np.ndarray

    def take(self, which: slice) -> "Beats":
        return Beats(*(column[which] for column in self))

    @staticmethod
    def joined(parts: "Iterable[Beats]") -> "Beats":
        return Beats(*map(np.concatenate, zip(*parts, strict=True)))


class Segmenter:
    """Streams a signal. A peak may be told early, or up to `late_samples` after it has passed.

    A beat whose segment leaves the signal or holds a missing sample is dropped.
    """

    def __init__(self, decimation: int, late_samples: int = 0) -> None:
        self._decimation = decimation
        self._kept = max(late_samples, SAMPLES_AFTER) + SAMPLES_BEFORE
        self._tail = np.zeros(0, np.int16)
        self._seen = 0
        self._waiting = np.zeros(0, np.int64)
        self._previous_peak = -1
        #: The latest missing sample that is no longer in the tail.
        self._last_missing = -1

    def feed(self, chunk: np.ndarray, peaks: np.ndarray) -> Beats:
        """Take the next samples and any new peaks, and return the beats now complete."""
        signal = np.concatenate([self._tail, chunk])
        origin = self._seen - len(self._tail)
        self._seen += len(chunk)
        waiting = np.concatenate([self._waiting, peaks])
        ready, self._waiting = np.split(
            waiting, [np.searchsorted(waiting, self._seen - SAMPLES_AFTER, side="right")]
        )
        missing = np.append(self._last_missing, origin + np.flatnonzero(signal == MISSING))

        def last_missing_before(stops: np.ndarray | int) -> np.ndarray:
            return missing[np.maximum(np.searchsorted(missing, stops) - 1, 0)]

        previous = np.append(self._previous_peak, ready)
        self._previous_peak = int(previous[-1])
        unbroken = last_missing_before(ready) < previous[:-1]
        rr = np.where(unbroken, np.minimum(np.diff(previous), RR_MAX), RR_UNKNOWN)
        whole = last_missing_before(ready + SAMPLES_AFTER) < ready - SAMPLES_BEFORE

        self._tail = signal[-self._kept :].copy()
        self._last_missing = int(last_missing_before(self._seen - len(self._tail)))
        starts = ready[whole] - SAMPLES_BEFORE - origin
        return Beats(ready[whole], rr[whole], self._averaged(signal, starts))

    def _averaged(self, signal: np.ndarray, starts: np.ndarray) -> np.ndarray:
        step = self._decimation
        if not len(starts):
            return np.zeros((0, BEAT_SPAN // step), np.int16)
        segments = np.lib.stride_tricks.sliding_window_view(signal, BEAT_SPAN)[starts]
        sums = segments[:, ::step].astype(np.int32)
        for offset in range(1, step):
            sums += segments[:, offset::step]
        return (sums // step).astype(np.int16)
