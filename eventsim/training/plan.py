"""All that one training starts from and learns from, and its record of that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eventsim.beats.record import EncodedRecord, Examples, Peaks
from eventsim.errors import EventsimError
from eventsim.model.family_memory import FamilyMemory
from eventsim.model.model import Model
from eventsim.model.weights import Weights, initial_weights, weight_formats
from eventsim.params.ecg import CLASSES, TRAINING_S
from eventsim.params.network import Parameters
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording
from eventsim.training.pool import Pool, fingerprint
from eventsim.training.trainer import Epoch, Trainer

#: With fewer labelled beats than this, a patient's own teach little.
FEW_BEATS = 30


def by_class(labels: np.ndarray) -> dict[str, int]:
    return dict(zip(CLASSES, np.bincount(labels, minlength=len(CLASSES)).tolist(), strict=True))


def can_adapt(start: Model, params: Parameters) -> bool:
    same_weights = weight_formats(params) == weight_formats(start.params)
    return same_weights and params.front_end == start.params.front_end


@dataclass(frozen=True)
class TrainingPlan:
    params: Parameters
    seed: int
    initial_weights: Weights
    #: None when a trained model is adapted.
    pool: Examples | None
    #: What becomes the model's `training`.
    provenance: dict[str, Any]
    patient: Examples | None = None
    #: Those of the model that is adapted.
    families: FamilyMemory | None = None

    @classmethod
    def from_pool(
        cls, pool: Pool, others: Sequence[int], params: Parameters, seed: int, peaks: Peaks
    ) -> "TrainingPlan":
        """Starts from random weights. `others` are the places of the pool's records to use."""
        if not others:
            raise EventsimError(
                "The pool holds only the patient's own record. Give --pool other records."
            )
        sample = pool.sample_of(others, params.schedule.pool_beats, seed)
        provenance: dict[str, Any] = {
            "seed": seed,
            "peaks": peaks,
            "pool": {pool.names[place]: pool.fingerprints[place] for place in others},
            "pool_beats": by_class(sample.labels),
            "patients": [],
        }
        return cls(params, seed, initial_weights(params, seed), sample, provenance)

    @classmethod
    def from_model(cls, start: Model, params: Parameters, seed: int) -> "TrainingPlan":
        if not can_adapt(start, params):
            raise EventsimError(
                "An adapted model keeps its front end, sizes and weight widths. "
                "Leave out --profile or --set, or train afresh without --from."
            )
        return cls(params, seed, start.weights, None, start.training, families=start.families)

    def with_patient(self, record: EncodedRecord) -> "TrainingPlan":
        """Also learn from the labelled beats of the record's first five minutes."""
        patient = record.labelled(TRAINING_S)
        entry = {
            "record": record.recording.name,
            "fingerprint": fingerprint(record.recording),
            "beats": by_class(patient.labels),
            "adapted": self.pool is None,
            "seed": self.seed,
        }
        patients = [*entries_of(self.provenance, "patients"), entry]
        provenance = self.provenance | {"patients": patients}
        return replace(self, patient=patient, provenance=provenance)

    def run(self, progress: Progress = quiet, journal: list[Epoch] | None = None) -> Model:
        """`journal` receives the epochs that lead from `initial_weights` to the model's."""
        trainer = Trainer(self.params, self.initial_weights, self.seed, journal=journal)
        if self.pool is not None:
            no_beats = self.pool.take(np.zeros(0, np.int64))
            trainer.train(self.pool, no_beats if self.patient is None else self.patient, progress)
        elif self.patient is not None:
            trainer.adapt(self.patient, progress)
        return Model(self.params, trainer.weights, self.provenance, self.families)


def label_shortage(beats: dict[str, int]) -> str | None:
    """What is wrong with a patient's labelled beats, given by class."""
    total, present = sum(beats.values()), [name for name in beats if beats[name]]
    if total < FEW_BEATS:
        return f"only {total} labelled beats"
    return f"only {present[0]} beats" if len(present) == 1 else None


def entries_of(provenance: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """A model file may hold anything under `key`."""
    entries = provenance.get(key)
    return [each for each in entries if isinstance(each, dict)] if isinstance(entries, list) else []


def learnt_start_of(model: Model, recording: Recording) -> bool:
    """Whether the model has seen the labels of the recording's first five minutes."""
    return is_listed(model, "patients", recording)


def is_listed(model: Model, key: str, recording: Recording) -> bool:
    known = [each.get("fingerprint") for each in entries_of(model.training, key)]
    return bool(known) and fingerprint(recording) in known


def pool_held(model: Model, recording: Recording) -> bool:
    pool = model.training.get("pool")
    return isinstance(pool, dict) and fingerprint(recording) in pool.values()
