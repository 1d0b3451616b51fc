"""What is written down while a network runs: counts always, the rest on request."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule
from eventsim.params.formats import Layer

SPIKES, SYNAPTIC_EVENTS, WEIGHT_UPDATES = range(3)
COUNT_NAMES = ("spikes", "synaptic_events", "weight_updates")


class Monitor(NamedTuple):
    """Of one beat."""

    #: [what, layer]. A synaptic event belongs to the layer whose spike caused it, and a weight
    #: update to the layer that the weight feeds (inhibitory weights to the inhibitory layer).
    counts: np.ndarray
    #: Spikes by [tick, layer], or no rows when not wanted.
    load: np.ndarray
    #: Rows of (tick, layer, neuron), or no rows when not wanted.
    trace: np.ndarray


@rule
def total_spikes(monitor: Monitor) -> int:
    total = 0
    for layer in range(monitor.counts.shape[1]):
        total += monitor.counts[SPIKES, layer]
    return total


@rule
def note_spike(monitor: Monitor, tick: int, layer: Layer, neuron: int) -> None:
    if len(monitor.trace):
        row = total_spikes(monitor)
        monitor.trace[row, 0] = tick
        monitor.trace[row, 1] = layer.value
        monitor.trace[row, 2] = neuron
    if len(monitor.load):
        monitor.load[tick, layer.value] += 1
    monitor.counts[SPIKES, layer.value] += 1


@rule
def note_events(monitor: Monitor, layer: Layer, synapses: int) -> None:
    monitor.counts[SYNAPTIC_EVENTS, layer.value] += synapses


@rule
def note_updates(monitor: Monitor, layer: Layer, weights: int) -> None:
    monitor.counts[WEIGHT_UPDATES, layer.value] += weights
