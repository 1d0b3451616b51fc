"""The evaluation protocols: which model each record gets, and which of its beats are tested.

The paper's trains on a record's first five minutes and tests on the rest. A new user's gives the
model no label of the record, and tests from the first beat.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from eventsim.beats.matching import MATCH_WINDOW_S
from eventsim.beats.record import EncodedRecord, Peaks, encode_record
from eventsim.jobs.classification import Classification
from eventsim.jobs.inference import Inference
from eventsim.model.model import Model
from eventsim.parallel import Workers
from eventsim.params.ecg import TRAINING_S
from eventsim.params.network import Parameters
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording, patient_of
from eventsim.recording.transforms.added_noise import with_noise
from eventsim.recording.transforms.cutting import cut, cuts_every
from eventsim.results.classification import Internals
from eventsim.results.strips import joined
from eventsim.score.energy import EnergyModel
from eventsim.training.plan import TrainingPlan
from eventsim.training.pool import Pool


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """All of an evaluation but the network's parameters."""

    recordings: Sequence[Recording]
    #: The pool's records, or the model to adapt.
    pool_or_model: Sequence[Recording] | Model
    seeds: Sequence[int]
    peaks: Peaks
    patient_labels: bool
    #: A noise record, and the SNR in dB.
    noise: tuple[Recording, float] | None
    energy: EnergyModel
    new_user: bool = False
    #: Each strip of this length starts from reset.
    strips_s: float | None = None
    #: The patients are split into this many groups, and each is left out of the pool together.
    folds: int | None = None
    #: In each record, the reference answers this many of the chip's requests for a label.
    answers: int = 0

    def run(
        self, params: Parameters, workers: Workers, progress: Progress = quiet
    ) -> dict[int, list[Classification]]:
        """By seed, the test beats of each record."""
        settings = replace(self, recordings=(), pool_or_model=())  # Less to send to a cluster.
        plans = self._plans(params, workers.jobs, progress)
        starts: Sequence[Sequence[Model | TrainingPlan]] = (
            plans if self.patient_labels else _trained(plans, workers, progress)
        )
        trials = [_Trial(settings, *each) for each in zip(self.recordings, starts, strict=True)]
        doing = "Training and testing" if self.patient_labels else "Testing"
        by_record = workers.map(_run_trial, trials, doing, progress)
        return dict(zip(self.seeds, map(list, zip(*by_record, strict=True)), strict=True))

    def _plans(
        self, params: Parameters, jobs: int | None, progress: Progress
    ) -> list[list[TrainingPlan]]:
        """By record and seed. Records that are to share a model get the very same plan."""
        if isinstance(self.pool_or_model, Model):
            plans = [
                TrainingPlan.from_model(self.pool_or_model, params, seed) for seed in self.seeds
            ]
            return [plans] * len(self.recordings)
        alone = not self.patient_labels
        pool = Pool.encode(self.pool_or_model, params, self.peaks, progress, jobs, alone=alone)
        patients = [patient_of(name) for name in pool.names]

        @cache
        def plans_from(places: tuple[int, ...]) -> list[TrainingPlan]:
            return [
                TrainingPlan.from_pool(pool, places, params, seed, self.peaks)
                for seed in self.seeds
            ]

        by_record: dict[Recording, list[TrainingPlan]] = {}
        for fold in self._folds():
            places = set.intersection(*(set(pool.others(recording)) for recording in fold))
            if self.new_user or self.folds:  # No other record of theirs has been seen either.
                unseen = set(map(patient_of, fold))
                places = {place for place in places if patients[place] not in unseen}
            by_record |= dict.fromkeys(fold, plans_from(tuple(sorted(places))))
        return [by_record[recording] for recording in self.recordings]

    def _folds(self) -> list[list[Recording]]:
        if self.folds is None:
            return [[recording] for recording in self.recordings]
        patients = sorted(set(map(patient_of, self.recordings)))
        groups = (
            set(patients[first :: self.folds]) for first in range(len(patients))[: self.folds]
        )
        return [[each for each in self.recordings if patient_of(each) in group] for group in groups]


def _trained(
    plans: list[list[TrainingPlan]], workers: Workers, progress: Progress
) -> list[list[Model]]:
    """A plan that several records share is run once."""
    distinct = {id(plan): plan for by_seed in plans for plan in by_seed}
    models = workers.map(TrainingPlan.run, list(distinct.values()), "Training", progress)
    model_of = dict(zip(distinct, models, strict=True))
    return [[model_of[id(plan)] for plan in by_seed] for by_seed in plans]


class _Trial(NamedTuple):
    protocol: Protocol
    recording: Recording
    #: By seed: a finished model, or a plan that awaits the patient's labels.
    starts: Sequence[Model | TrainingPlan]


def _run_trial(trial: _Trial) -> list[Classification]:
    protocol, recording, starts = trial
    signal = with_noise(recording, *protocol.noise) if protocol.noise else recording
    cuts = cuts_every(signal, protocol.strips_s) if protocol.strips_s else ()
    encode = partial(encode_record, memory=starts[0].families, answers=protocol.answers)
    strips = [encode(each, starts[0].params, protocol.peaks) for each in cut(signal, cuts)]
    results = []
    for start in starts:
        model = start if isinstance(start, Model) else start.with_patient(strips[0]).run()
        results.append(joined(signal, cuts, [_test(protocol, model, each) for each in strips]))
    return results


def _test(protocol: Protocol, model: Model, encoded: EncodedRecord) -> Classification:
    """A whole record or one strip, from reset."""
    from_s = 0 if protocol.new_user else TRAINING_S
    # The first test beat may be detected a little before its label.
    start_s = from_s - (MATCH_WINDOW_S if protocol.peaks == "detect" else 0)
    first = int(np.searchsorted(encoded.samples, start_s * encoded.recording.rate_hz))
    inference = Inference(model, protocol.energy, first)
    firings = None if encoded.firings is None else encoded.firings[first:]
    answers = encoded.answers
    if answers is not None:
        inference.teach(encoded.levels[:first], answers[:first])
    inference.show(encoded.levels[first:], firings, None if answers is None else answers[first:])
    classes, events, cost = inference.results(encoded.recording, protocol.peaks, from_s)
    return Classification(
        recording=encoded.recording,
        model=model,
        peaks=protocol.peaks,
        samples=encoded.samples[first:],
        classes=classes,
        reference=encoded.labels[first:],
        events=events,
        cost=cost,
        unreadable=encoded.unreadable,
        scored_from_s=from_s,
        first_beat=first,
        asked_samples=encoded.asked_samples,
        internals=Internals(firings, encoded.memory),
    )
