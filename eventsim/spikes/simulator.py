"""The golden model as an object: levels in, classes and counts out."""

from dataclasses import dataclass

import numpy as np

from eventsim.model.weights import Weights
from eventsim.params.ecg import UNLABELLED
from eventsim.params.formats import Layer
from eventsim.params.network import Parameters
from eventsim.spikes.monitor import COUNT_NAMES, SPIKES, Monitor
from eventsim.spikes.network import Control, make_network, present

_TRACE_ROWS = 1 << 24


@dataclass(frozen=True)
class Activity:
    """What a network did with some beats. Everything is indexed by beat first."""

    winners: np.ndarray
    #: [beat, what, layer], as `Monitor.counts`.
    counts: np.ndarray
    #: Spikes by [beat, tick, layer], if asked for.
    load: np.ndarray
    #: Each beat's rows of (tick, layer, neuron), if asked for.
    traces: list[np.ndarray]


class Simulator:
    """A network with its own copy of the weights, which learning changes."""

    def __init__(self, params: Parameters, weights: Weights) -> None:
        self.params = params
        self.weights = weights.copy()
        self._network = make_network(params, self.weights)
        core = params.core
        self._most_spikes = params.ticks * (
            2 * core.all_inputs + 2 * core.all_neurons + params.output.classes
        )

    def run(
        self,
        levels: np.ndarray,
        control: Control,
        labels: np.ndarray | None = None,
        *,
        load: bool = False,
        trace: bool = False,
    ) -> Activity:
        """Show the beats `levels[beat, cell]` in order."""
        beats, top = len(levels), (1 << self.params.front_end.level_bits) - 1
        labels = np.full(beats, UNLABELLED) if labels is None else labels
        # Compiled code checks no index.
        if levels.shape != (len(labels), self.params.cells) or levels.max(initial=0) > top:
            raise ValueError(f"expected {self.params.cells} levels up to {top} and a label a beat")
        levels = np.ascontiguousarray(levels, np.uint8)
        labels = np.ascontiguousarray(labels, np.int64)
        activity = Activity(
            winners=np.zeros(beats, np.int8),
            counts=np.zeros((beats, len(COUNT_NAMES), len(Layer)), np.int64),
            load=np.zeros((beats, self.params.ticks if load else 0, len(Layer)), np.int16),
            traces=[],
        )
        batch = max(_TRACE_ROWS // self._most_spikes if trace else beats, 1)
        rows = np.empty((min(batch, beats) * self._most_spikes if trace else 0, 3), np.int16)
        for start in range(0, beats, batch):
            part = slice(start, start + batch)
            present(
                self._network,
                control._replace(key=control.key + start),
                levels[part],
                labels[part],
                activity.winners[part],
                Monitor(activity.counts[part], activity.load[part], rows),
            )
            if trace:
                ends = activity.counts[part, SPIKES].sum(axis=1).cumsum()
                activity.traces.extend(np.split(rows[: ends[-1]].copy(), ends[:-1]))
        return activity
