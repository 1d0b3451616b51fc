"""What beats were called in each kind of stretch, for recordings whose beats have no labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from eventsim.params.ecg import CLASSES
from eventsim.recording import Recording, stretch_kinds
from eventsim.recording.stretches import KINDS, STRIP_KINDS, seconds_by_kind
from eventsim.score.confusion import percent

_ECTOPIC = [CLASSES.index(name) for name in "SV"]


@dataclass(frozen=True, eq=False)
class Tally:
    """Of one kind of stretch."""

    kind: str
    seconds: float
    #: Beats by the class given.
    called: np.ndarray
    #: Strips of this kind, and those among them with any S or V.
    strips: int
    flagged: int

    def to_dict(self) -> dict[str, Any]:
        called = dict(zip(CLASSES, self.called.tolist(), strict=True))
        beats, minutes = sum(called.values()), self.seconds / 60
        figures = {
            "minutes": minutes,
            "beats": beats,
            "called": {name: percent(count, beats) for name, count in called.items()},
            "not_q_per_minute": (beats - called["Q"]) / minutes,
        }
        if self.kind not in STRIP_KINDS:
            return figures
        return figures | {"strips": self.strips, "with_s_or_v": percent(self.flagged, self.strips)}


def tally(
    recording: Recording, samples: np.ndarray, classes: np.ndarray, cuts: Sequence[int] = ()
) -> list[Tally]:
    """One for each kind that the recording has, even if no beat was found there."""
    kinds, strips = stretch_kinds(recording, samples), np.searchsorted(cuts, samples, side="right")
    return [
        Tally(
            kind=kind,
            seconds=seconds,
            called=np.bincount(classes[kinds == kind], minlength=len(CLASSES)),
            strips=len(cuts) + 1,
            flagged=len(np.unique(strips[(kinds == kind) & np.isin(classes, _ECTOPIC)])),
        )
        for kind, seconds in seconds_by_kind(recording).items()
    ]


def pooled_figures(by_record: Sequence[Sequence[Tally]]) -> dict[str, dict[str, Any]]:
    """By kind, as JSON data."""
    return {
        kind: Tally(
            kind=kind,
            seconds=sum(part.seconds for part in parts),
            called=np.sum([part.called for part in parts], axis=0),
            strips=sum(part.strips for part in parts),
            flagged=sum(part.flagged for part in parts),
        ).to_dict()
        for kind in KINDS
        if (parts := [each for each in chain(*by_record) if each.kind == kind])
    }
