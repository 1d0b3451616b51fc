"""Fitting a recording's signal into so many bytes, a strip of half a minute at a time.

Only strips that are kept are read, so time and memory do not grow with the signal.

A strip is fine (5 µV steps, and the file's own rate below 720 Hz) or coarse (25 µV steps, and no
less than 80 Hz). Strips are ranked so that S, V, F, Q and wrong beats take turns, each spread
evenly over the recording, so a rare kind is kept first. A tenth of the room goes to fine strips,
the rest to coarse ones, and any that is left makes coarse strips fine.
"""

from typing import NamedTuple

import numpy as np

from eventsim.params.ecg import CHIP_RATE_HZ, COUNTS_PER_MV, MISSING
from eventsim.recording import Recording
from eventsim.report.markers import Markers
from eventsim.report.packing import pack

STRIP_S = 30
#: The least coarse rate. With this step, it fits a day of a noisy Holter recording.
_COARSE_RATE_HZ = 80
_COARSE_STEP_MV = 0.025
#: Of the bytes, what goes to fine strips before any coarse one is kept.
_FINE_SHARE = 0.1
#: A strip picked to cover the recording waits for this many of each kind of beat.
_PLAIN_DELAY = 4
#: Upper bounds on what a strip's entry, and each of its markers, add to the page.
_ENTRY_BYTES, _MARKER_BYTES = 16, 5
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class Detail(NamedTuple):
    #: So many samples are averaged into one.
    stride: int
    step_mv: float


class Strips:
    """The strips that fit in `budget_bytes`, along with their markers."""

    def __init__(self, recording: Recording, markers: Markers, budget_bytes: int) -> None:
        rate_hz = recording.rate_hz
        self.fine = Detail(max(int(rate_hz // CHIP_RATE_HZ), 1), 1 / COUNTS_PER_MV)
        self.coarse = Detail(max(int(rate_hz // _COARSE_RATE_HZ), 1), _COARSE_STEP_MV)
        unit = self.fine.stride * self.coarse.stride
        #: In samples.
        self.length = round(STRIP_S * rate_hz / unit) * unit
        self.count = -(-recording.length // self.length)
        #: By a strip's number, its detail and its packed samples.
        self.kept: dict[int, tuple[Detail, str]] = {}
        self._recording = recording
        self._markers_in = np.bincount(markers.samples // self.length, minlength=self.count)
        self._spent_bytes = 0

        order = self._by_interest(markers)
        self._keep(order, self.fine, budget_bytes * _FINE_SHARE)
        if self._keep(
            [strip for strip in order if strip not in self.kept], self.coarse, budget_bytes
        ):
            rough = [strip for strip in order if self.kept[strip][0] is self.coarse]
            self._keep(rough, self.fine, budget_bytes)

    def share(self, detail: Detail) -> float:
        """Of the recording, what is kept in that detail."""
        return sum(each is detail for each, _ in self.kept.values()) / max(self.count, 1)

    def _by_interest(self, markers: Markers) -> list[int]:
        """Each kind of beat takes turns, so a rare kind is kept whole. Turns spread over time."""
        everywhere = np.arange(self.count)
        turn = _PLAIN_DELAY * _spread(self.count)
        for chosen in markers.kinds().values():
            strips = np.intersect1d(markers.samples[chosen] // self.length, everywhere)
            turn[strips] = np.minimum(turn[strips], _spread(len(strips)))
        return np.argsort(turn, kind="stable").tolist()

    def _keep(self, strips: list[int], detail: Detail, limit_bytes: float) -> bool:
        """False if the bytes ran out."""
        for strip in strips:
            text = self._packed(strip, detail)
            if strip in self.kept:
                cost = len(text) - len(self.kept[strip][1])
            else:
                cost = len(text) + _ENTRY_BYTES + _MARKER_BYTES * int(self._markers_in[strip])
            if self._spent_bytes + cost > limit_bytes:
                return False
            self._spent_bytes += cost
            self.kept[strip] = detail, text
        return True

    def _packed(self, strip: int, detail: Detail) -> str:
        start = strip * self.length
        millivolts = self._recording.read(start, min(start + self.length, self._recording.length))
        top = -MISSING - 1
        steps = np.clip(millivolts, -top * detail.step_mv, top * detail.step_mv) / detail.step_mv
        whole = len(steps) - len(steps) % detail.stride
        means = steps[:whole].reshape(-1, detail.stride).mean(axis=1)
        return pack(np.nan_to_num(np.rint(means), nan=MISSING))


def _spread(count: int) -> np.ndarray:
    """A turn for each of `count` things in a row, such that the first few are evenly spread."""
    return np.argsort(np.argsort(np.arange(count) * _GOLDEN_RATIO % 1))
