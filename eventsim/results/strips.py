"""Putting the classified strips of a recording together again."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from eventsim.recording import Recording
from eventsim.results.classification import ClassifiedBeats
from eventsim.score.cost import Cost

_Result = TypeVar("_Result", bound=ClassifiedBeats)


def joined(recording: Recording, cuts: tuple[int, ...], strips: Sequence[_Result]) -> _Result:
    """`strips` are the results of `cut(recording, cuts)`. Times count from the first's start."""
    if not cuts:
        return strips[0]
    moved = [_moved(strip, start) for strip, start in zip(strips, [0, *cuts], strict=True)]
    by_beat: dict[str, Any] = {
        each.name: np.concatenate([getattr(strip, each.name) for strip in moved])
        for each in fields(ClassifiedBeats)
        if isinstance(getattr(moved[0], each.name), np.ndarray)
    }
    fired = [strip.internals.firings for strip in moved if strip.internals.firings is not None]
    return replace(
        moved[0],
        internals=moved[0].internals._replace(firings=np.concatenate(fired) if fired else None),
        recording=recording,
        cuts=cuts,
        cost=Cost.total([strip.cost for strip in moved]),
        unreadable=[stretch for strip in moved for stretch in strip.unreadable],
        **by_beat,
    )


def _moved(strip: _Result, start: int) -> _Result:
    by_s = start / strip.recording.rate_hz
    unreadable = [
        replace(each, start_s=each.start_s + by_s, stop_s=each.stop_s + by_s)
        for each in strip.unreadable
    ]
    samples, asked = strip.samples + start, strip.asked_samples + start
    return replace(strip, samples=samples, asked_samples=asked, unreadable=unreadable)
