"""The evaluation protocol: train for each record on its first five minutes, test on the rest."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eventsim.beats.record import TRAINING_S, Peaks, annotations_of, encode_record
from eventsim.errors import EventsimError
from eventsim.jobs.classification import Classification
from eventsim.jobs.inference import Inference
from eventsim.jobs.noise import with_noise
from eventsim.model.model import Model
from eventsim.parallel import Workers
from eventsim.params.network import Parameters
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording, list_records, open_recording, synthetic_patient
from eventsim.score.detection import MATCH_WINDOW_S
from eventsim.score.energy import EnergyModel
from eventsim.training.plan import TrainingPlan
from eventsim.training.pool import (
    PACED_RECORDS,
    POOL_RECORDS,
    SYNTHETIC,
    TEST_RECORDS,
    Pool,
    open_labelled,
    record_name,
)

#: Patients that are not in the synthetic pool.
_SYNTHETIC_SEEDS = (0, 5, 6, 7)


def recordings_to_test(
    folder: str | Path, names: Sequence[str] | None, lead: str | None, progress: Progress
) -> list[Recording]:
    """The named records; by default mitdb's test records, or all of any other database."""
    if folder == SYNTHETIC:
        patients = {each.name: each for each in map(synthetic_patient, _SYNTHETIC_SEEDS)}
        return [patients[name] for name in _chosen(folder, names or list(patients), patients)]
    sources = {record_name(source): source for source in list_records(folder)}
    if names:
        recordings = [
            open_recording(sources[name], lead=lead) for name in _chosen(folder, names, sources)
        ]
        for recording in recordings:
            annotations_of(recording)
        return recordings
    tests = [name for name in TEST_RECORDS if name in sources]
    within_mitdb = PACED_RECORDS.union(POOL_RECORDS, TEST_RECORDS).issuperset(sources)
    is_mitdb = len(tests) == len(TEST_RECORDS) or (tests and within_mitdb)
    chosen = [sources[name] for name in (tests if is_mitdb else sources)]
    if labelled := open_labelled(chosen, "Opening records", progress, lead):
        return labelled
    raise EventsimError(f"No record of {folder} has beat annotations. Add their .atr files.")


def _chosen(folder: str | Path, names: Sequence[str], known: Collection[str]) -> list[str]:
    for name in names:
        if name not in known:
            raise EventsimError(f"{folder} has no record {name!r}. It has {', '.join(known):.300}.")
    return list(dict.fromkeys(names))


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """All of an evaluation but the network's parameters."""

    recordings: Sequence[Recording]
    #: The pool's records, or the model to adapt.
    teacher: Sequence[Recording] | Model
    seeds: Sequence[int]
    peaks: Peaks
    patient_labels: bool
    #: A noise record, and the SNR in dB.
    noise: tuple[Recording, float] | None
    energy: EnergyModel

    def run(
        self, params: Parameters, workers: Workers, progress: Progress = quiet
    ) -> dict[int, list[Classification]]:
        """By seed, the test beats of each record."""
        settings = replace(self, recordings=(), teacher=())  # Less to send to a cluster.
        trials = [
            _Trial(settings, recording, plans)
            for recording, plans in zip(
                self.recordings, self._plans(params, workers.jobs, progress), strict=True
            )
        ]
        by_record = workers.map(_run_trial, trials, "Training and testing", progress)
        return dict(zip(self.seeds, map(list, zip(*by_record, strict=True)), strict=True))

    def _plans(
        self, params: Parameters, jobs: int | None, progress: Progress
    ) -> list[list[TrainingPlan]]:
        if isinstance(self.teacher, Model):
            plans = [TrainingPlan.from_model(self.teacher, params, seed) for seed in self.seeds]
            return [plans] * len(self.recordings)
        pool = Pool.encode(self.teacher, params, self.peaks, progress, jobs)

        @cache
        def plans_from(places: tuple[int, ...]) -> list[TrainingPlan]:
            return [
                TrainingPlan.from_pool(pool, places, params, seed, self.peaks)
                for seed in self.seeds
            ]

        return [plans_from(tuple(pool.others(recording))) for recording in self.recordings]


class _Trial(NamedTuple):
    protocol: Protocol
    recording: Recording
    plans: list[TrainingPlan]


def _run_trial(trial: _Trial) -> list[Classification]:
    protocol, recording, plans = trial
    heard = with_noise(recording, *protocol.noise) if protocol.noise else recording
    encoded = encode_record(heard, plans[0].params, protocol.peaks)
    # The first test beat may be detected a little before its label.
    start_s = TRAINING_S - (MATCH_WINDOW_S if protocol.peaks == "detect" else 0)
    first = int(np.searchsorted(encoded.samples, start_s * recording.rate_hz))
    results = []
    for plan in plans:
        model = (plan.with_patient(encoded) if protocol.patient_labels else plan).run()
        inference = Inference(model, protocol.energy, first)
        inference.show(encoded.levels[first:])
        classes, events, cost = inference.results()
        result = Classification(
            recording=heard,
            model=model,
            peaks=protocol.peaks,
            samples=encoded.samples[first:],
            classes=classes,
            reference=encoded.labels[first:],
            events=events,
            cost=cost,
            unreadable=encoded.unreadable,
            scored_from_s=TRAINING_S,
            first_beat=first,
        )
        results.append(result)
    return results
