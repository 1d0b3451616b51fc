"""Training as epochs that the chip could run: gains, then STDP with inhibition, then R-STDP."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eventsim.beats.record import Examples
from eventsim.model.weights import Weights
from eventsim.params.families import Families
from eventsim.params.formats import MAX_SLOWDOWN, RANDOM_MASK, Stage
from eventsim.params.network import Parameters
from eventsim.progress import Progress, quiet
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator


class Epoch(NamedTuple):
    control: Control
    beats: Examples


class Trainer:
    """Changes `weights` only through the simulator, so that its epochs can be replayed in RTL."""

    def __init__(
        self, params: Parameters, weights: Weights, seed: int, *, journal: list[Epoch] | None = None
    ) -> None:
        self._simulator = Simulator(params, weights)
        self._params = params
        self._random = np.random.RandomState([seed, 2])
        self._journal = journal
        #: In the latest epoch.
        self.hit_rate = 0.5

    @property
    def weights(self) -> Weights:
        return self._simulator.weights.copy()

    def train(self, pool: Examples, patient: Examples, progress: Progress = quiet) -> None:
        schedule = self._params.schedule
        plan = [(Stage.GAIN, 0)] * (schedule.gain_epochs if self._params.gaussian else 0)
        plan += [(Stage.STDP, 0)] * schedule.stdp_epochs
        plan += [
            (Stage.REWARD, epoch * (schedule.final_slowdown + 1) // schedule.reward_epochs)
            for epoch in range(schedule.reward_epochs)
        ]
        # Draws keep a pool from drowning a patient's beats. One drawn by quotas needs no more.
        whole_pool = isinstance(self._params.front_end, Families) and not len(patient.labels)
        for done, (stage, slowdown) in enumerate(plan, 1):
            shown = [self._drawn(pool, None if whole_pool else schedule.pool_draws)]
            shown += [self._drawn(patient, schedule.patient_beats)]
            self._run(stage, slowdown, Examples.joined(shown))
            progress("Training", done, len(plan))
        if schedule.ends_by_adapting and len(patient.labels):
            self.adapt(patient, progress)

    def adapt(self, patient: Examples, progress: Progress = quiet) -> None:
        """R-STDP on the patient's beats alone."""
        schedule = self._params.schedule
        for epoch in range(schedule.adapt_epochs):
            shown = self._drawn(patient, schedule.patient_beats)
            self._run(Stage.REWARD, schedule.adapt_slowdown, shown)
            progress("Adapting", epoch + 1, schedule.adapt_epochs)

    def _drawn(self, beats: Examples, per_class: Sequence[int] | None) -> Examples:
        """One epoch's share of some beats, in which rare classes repeat."""
        if per_class is None:
            return beats
        repeats, chosen = self._params.schedule.max_repeats, []
        for label, wanted in enumerate(per_class):
            own = self._random.permutation(np.flatnonzero(beats.labels == label))
            chosen.append(np.resize(own, min(wanted, len(own) * repeats)))
        return beats.take(np.concatenate(chosen))

    def _slowed(self, slowdown: int, share: float) -> int:
        if self._params.schedule.balance_rates:
            slowdown += round(-math.log2(max(share, 2**-MAX_SLOWDOWN)))
        return min(slowdown, MAX_SLOWDOWN)

    def _run(self, stage: Stage, slowdown: int, beats: Examples) -> None:
        beats = beats.take(self._random.permutation(len(beats.labels)))
        key, dropout_key = self._random.randint(1, RANDOM_MASK + 1, 2, dtype=np.int64).tolist()
        control = Control(
            stage,
            key,
            dropout_key,
            reward_slowdown=self._slowed(slowdown, 1 - self.hit_rate),
            punish_slowdown=self._slowed(slowdown, self.hit_rate),
        )
        winners = self._simulator.run(beats.levels, control, beats.labels).winners
        if stage == Stage.REWARD and len(winners):
            self.hit_rate = float(np.mean(winners == beats.labels))
        if self._journal is not None:
            self._journal.append(Epoch(control, beats))
