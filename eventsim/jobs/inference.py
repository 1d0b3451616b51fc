"""Showing a recording's beats to a trained network."""

from dataclasses import replace

import numpy as np

from eventsim.beats.record import Peaks
from eventsim.model.model import Model
from eventsim.params.families import Families
from eventsim.params.formats import Stage
from eventsim.recording import Recording
from eventsim.score.chip_energy import chip_prices, filtered_samples
from eventsim.score.cost import Cost
from eventsim.score.energy import EnergyModel
from eventsim.score.reference import labelled_until_s
from eventsim.spikes.families import with_family_counts
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Activity, Simulator
from eventsim.timing import beat_costs

_BATCH_BEATS = 1024


class Inference:
    """Takes a recording's beats in order, from the one numbered `first_beat`."""

    def __init__(self, model: Model, energy: EnergyModel, first_beat: int = 0) -> None:
        self._simulator = Simulator(model.params, model.weights)
        self._energy = energy
        self._next_beat = first_beat
        self._classes: list[np.ndarray] = []
        self._events: list[np.ndarray] = []
        self._costs: list[Cost] = []

    def teach(self, levels: np.ndarray, labels: np.ndarray) -> None:
        """Learn from the beats before the first, which are not counted."""
        self._simulator.run(levels, Control(Stage.REWARD, 0), labels)

    def show(
        self,
        levels: np.ndarray,
        firings: np.ndarray | None = None,
        labels: np.ndarray | None = None,
    ) -> None:
        """`firings` are the family layer's. Each of `labels` teaches once its beat has a class."""
        front_end = self._simulator.params.front_end
        stage = Stage.INFER if labels is None else Stage.REWARD
        for start in range(0, max(len(levels), 1), _BATCH_BEATS):
            part = slice(start, start + _BATCH_BEATS)
            # Keyed by its number in the recording, a beat has one answer however it is batched.
            control = Control(stage, self._next_beat)
            taught = None if labels is None else labels[part]
            activity = self._simulator.run(levels[part], control, taught, tick_counts=True)
            if isinstance(front_end, Families) and firings is not None:
                counts = with_family_counts(front_end, firings[part], activity.counts)
                activity = replace(activity, counts=counts)
            self._next_beat += len(activity.winners)
            self._classes.append(activity.winners)
            self._events.append(activity.counts.sum(axis=2))
            self._costs.append(self._cost(stage, activity))

    def _cost(self, stage: Stage, activity: Activity) -> Cost:
        cycles, accesses = beat_costs(self._simulator.params, stage, activity)
        return Cost(
            beats=len(activity.winners),
            counts=activity.counts.sum(axis=0),
            cycles=int(cycles.sum()),
            memory_accesses=int(accesses.sum()),
            energy=self._energy,
        )

    def results(
        self, recording: Recording, peaks: Peaks, from_s: float = 0
    ) -> tuple[np.ndarray, np.ndarray, Cost]:
        """The `classes`, `events` and `cost` of a `Classification` of the beats after `from_s`."""
        until_s = labelled_until_s(recording) if peaks == "annotated" else recording.duration_s
        seconds = max(until_s - from_s, 0)
        cost = replace(
            Cost.total(self._costs),
            chip=chip_prices(self._simulator.params),
            seconds=seconds,
            samples=filtered_samples(seconds, from_reset=not from_s),
        )
        return np.concatenate(self._classes), np.concatenate(self._events), cost
