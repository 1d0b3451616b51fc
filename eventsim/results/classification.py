"""A recording's classified beats."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from eventsim.beats.record import Peaks
from eventsim.model.family_memory import FamilyMemory
from eventsim.model.model import Model
from eventsim.params.ecg import CLASSES
from eventsim.recording import Recording, Unreadable
from eventsim.recording.recording import has_beats
from eventsim.results.ectopy import sum_up
from eventsim.results.families import describe_families, number_families
from eventsim.score.confusion import Score
from eventsim.score.cost import Cost
from eventsim.score.reference import score_beats
from eventsim.training import naming
from eventsim.training.plan import by_class


class Internals(NamedTuple):
    """What the writers need besides. It is not part of the public interface."""

    #: If the model learns beat families: a `FIRING` a beat, and all it knew after the last.
    firings: np.ndarray | None = None
    memory: FamilyMemory | None = None
    #: The words after `eventsim classify` that find these families again, if they are known.
    arguments: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class ClassifiedBeats:
    """The data of a `Classification`, which adds the ways to write it."""

    recording: Recording
    model: Model = field(repr=False)
    #: Where the R peaks came from.
    peaks: Peaks
    #: Of each R peak, at the recording's own rate.
    samples: np.ndarray
    #: Indices into "NSVFQ".
    classes: np.ndarray
    #: The same from the recording's labels, and -1 where it has none.
    reference: np.ndarray
    #: Each beat's spikes, synaptic events and weight updates.
    events: np.ndarray = field(repr=False)
    cost: Cost = field(repr=False)
    unreadable: list[Unreadable]
    #: Earlier beats may have taught the model, so `score` leaves them out.
    scored_from_s: float = 0
    #: How many of the recording's beats come before these.
    first_beat: int = 0
    #: The samples at which the recording was cut into strips, each classified from reset.
    cuts: tuple[int, ...] = field(default=(), repr=False)
    #: The beats whose labels were asked for and given, at the recording's own rate.
    asked_samples: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64), repr=False)
    #: The class that the user gave to each named family, by its number.
    names: dict[int, str] = field(default_factory=dict)
    internals: Internals = field(default=Internals(), repr=False)

    @property
    def times_s(self) -> np.ndarray:
        return self.samples / self.recording.rate_hz

    @property
    def labels(self) -> np.ndarray:
        """`classes` as letters."""
        return np.array(list(CLASSES))[self.classes]

    @cached_property
    def families(self) -> np.ndarray | None:
        """Each beat's family, from 1 in order of appearance. None if the model learns none."""
        return None if self.internals.firings is None else number_families(self.internals.firings)

    @property
    def adapted_model(self) -> Model:
        """`model` with the families as the last beat left them, for the patient's next ECG."""
        naming.need_families(self.model, "an adapted model")
        return replace(self.model, families=self.internals.memory)

    @cached_property
    def score(self) -> Score | None:
        """Against the recording's labels, if it has any."""
        if not has_beats(self.recording):
            return None
        return score_beats(
            self.recording, self.samples, self.classes, self.peaks, self.scored_from_s, self.cuts
        )

    def to_dict(self) -> dict[str, Any]:
        """What `eventsim classify --json` prints."""
        recording = self.recording
        score = self.score and self.score.to_dict() | {"from_s": self.scored_from_s}
        return {
            "record": recording.name,
            "synthetic": recording.synthetic,
            "lead": recording.lead,
            "rate_hz": recording.rate_hz,
            "unit": recording.unit,
            "duration_s": recording.duration_s,
            "peaks": self.peaks,
            "beats": len(self.samples),
            "classes": by_class(self.classes),
            "unreadable": [asdict(stretch) for stretch in self.unreadable],
            "score": score,
            **sum_up(self.samples, self.classes, recording.rate_hz, self.unreadable),
            "families": self._described_families(),
        } | self.cost.to_dict()

    def _described_families(self) -> dict[str, Any] | None:
        if self.families is None or self.internals.firings is None:
            return None
        is_normal = self.internals.firings["is_normal"]
        return describe_families(self.families, is_normal, self.classes, self.times_s, self.names)
