"""The golden model as an object: levels in, classes and counts out."""

from dataclasses import dataclass

import numpy as np

from eventsim.errors import EventsimError
from eventsim.model.weights import Weights, weight_formats
from eventsim.params.ecg import UNLABELLED
from eventsim.params.network import LifCoreParameters, Parameters
from eventsim.spikes.monitor import SPIKES, Monitor, make_monitors
from eventsim.spikes.network import Control, make_network, present
from eventsim.spikes.probe import Probe, make_probe

_TRACE_ROWS = 1 << 24


@dataclass(frozen=True)
class Activity:
    """What a network did with some beats. Everything is indexed by beat first."""

    winners: np.ndarray
    #: [beat, what, layer], as `Monitor.counts`.
    counts: np.ndarray
    #: Spikes by [beat, tick, layer], if asked for.
    tick_counts: np.ndarray
    #: Each beat's rows of (tick, layer, neuron) in order of tick, if asked for.
    traces: list[np.ndarray]


def checked(params: Parameters | LifCoreParameters, weights: Weights) -> Weights:
    """A copy of weights that fit the network. Compiled code checks no index."""
    weights = weights.copy()
    for name, (shape, greatest) in weight_formats(params).items():
        part = getattr(weights, name)
        if part.shape != shape or part.min(initial=0) < 0 or part.max(initial=0) > greatest:
            raise EventsimError(
                f"The {name} weights do not fit this network. "
                f"Give an array of shape {shape} with values from 0 to {greatest}."
            )
    return weights


def by_tick(trace: np.ndarray) -> np.ndarray:
    return trace[np.argsort(trace[:, 0], kind="stable")]


class Simulator:
    """A network with its own copy of the weights, which learning changes."""

    def __init__(self, params: Parameters, weights: Weights) -> None:
        self.params = params
        self._network = make_network(params, checked(params, weights))
        core = params.core
        self._most_spikes = params.ticks * (
            2 * core.all_inputs + 2 * core.all_neurons + params.output.classes
        )

    @property
    def weights(self) -> Weights:
        """Views of the arrays in which the network learns."""
        *_, gaussian, hidden, output = self._network
        psi = output.weights[:, : len(output.classes)]
        return Weights(gaussian.beta, *hidden.learnt(), psi)

    def run(
        self,
        levels: np.ndarray,
        control: Control,
        labels: np.ndarray | None = None,
        *,
        tick_counts: bool = False,
        trace: bool = False,
        probes: tuple[Probe, Probe] | None = None,
    ) -> Activity:
        """Show the beats `levels[beat, cell]` in order."""
        beats, top = len(levels), (1 << self.params.front_end.level_bits) - 1
        labels = np.full(beats, UNLABELLED) if labels is None else labels
        in_range = levels.min(initial=0) >= 0 and levels.max(initial=0) <= top
        if levels.shape != (len(labels), self.params.cells) or not in_range:
            raise ValueError(f"expected {self.params.cells} levels up to {top} and a label a beat")
        levels = np.ascontiguousarray(levels, np.uint8)
        labels = np.ascontiguousarray(labels, np.int64)
        batch = max(_TRACE_ROWS // self._most_spikes if trace else beats, 1)
        counts, per_tick, rows = make_monitors(
            beats,
            ticks=self.params.ticks if tick_counts else 0,
            trace_rows=min(batch, beats) * self._most_spikes if trace else 0,
        )
        activity = Activity(np.zeros(beats, np.int8), counts, per_tick, traces=[])
        for start in range(0, beats, batch):
            part = slice(start, start + batch)
            present(
                self._network,
                control._replace(key=control.key + start),
                levels[part],
                labels[part],
                activity.winners[part],
                Monitor(activity.counts[part], activity.tick_counts[part], rows),
                probes,
            )
            if trace:
                ends = activity.counts[part, SPIKES].sum(axis=1).cumsum()
                activity.traces.extend(map(by_tick, np.split(rows[: ends[-1]], ends[:-1])))
        return activity

    def watch(
        self, levels: np.ndarray, control: Control, label: int
    ) -> tuple[Activity, dict[str, np.ndarray]]:
        """Show one beat. Also returns each layer's potentials, as [tick, neuron]."""
        core, network = self.params.core, self._network
        hidden = make_probe(network.hidden.neurons, core.ticks)
        output = make_probe(network.output.neurons, core.ticks)
        labels = np.array([label])
        activity = self.run(levels[None], control, labels, trace=True, probes=(hidden, output))
        return activity, {
            "hidden": hidden.by_neuron(core.windows, core.hidden.neurons),
            "output": output.by_neuron(1, self.params.output.classes),
        }
