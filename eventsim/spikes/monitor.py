"""What is written down while a network runs: counts always, the rest on request."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule
from eventsim.params.formats import NETWORK_LAYERS, Layer

SPIKES, SYNAPTIC_EVENTS, WEIGHT_UPDATES = range(3)
COUNT_NAMES = ("spikes", "synaptic_events", "weight_updates")


class Monitor(NamedTuple):
    """Of one beat."""

    #: [what, layer]. A synaptic event belongs to the layer whose spike caused it, and a weight
    #: update to the layer that the weight feeds (inhibitory weights to the inhibitory layer).
    counts: np.ndarray
    #: Spikes by [tick, layer], or no rows when not wanted.
    tick_counts: np.ndarray
    #: Rows of (tick, layer, neuron), or no rows when not wanted.
    trace: np.ndarray


def make_monitors(beats: int, ticks: int, trace_rows: int) -> Monitor:
    """With a leading axis of beats, except that traces lie end to end."""
    return Monitor(
        counts=np.zeros((beats, len(COUNT_NAMES), len(NETWORK_LAYERS)), np.int64),
        tick_counts=np.zeros((beats, ticks, len(NETWORK_LAYERS)), np.int16),
        trace=np.empty((trace_rows, 3), np.int16),
    )


@rule
def total_spikes(monitor: Monitor) -> int:
    total = 0
    for layer in range(monitor.counts.shape[1]):
        total += monitor.counts[SPIKES, layer]
    return total


@rule
def wants_ticks(monitor: Monitor) -> bool:
    return len(monitor.trace) + len(monitor.tick_counts) > 0


@rule
def note_events(monitor: Monitor, layer: Layer, synapses: int) -> None:
    monitor.counts[SYNAPTIC_EVENTS, layer.value] += synapses


@rule
def _write(monitor: Monitor, row: int, tick: int, layer: Layer, neuron: int) -> None:
    monitor.trace[row, 0] = tick
    monitor.trace[row, 1] = layer.value
    monitor.trace[row, 2] = neuron


@rule
def count_spikes(monitor: Monitor, layer: Layer, spikes: int, fan_out: int) -> None:
    monitor.counts[SPIKES, layer.value] += spikes
    note_events(monitor, layer, spikes * fan_out)


@rule
def note_spikes(
    monitor: Monitor, tick: int, layer: Layer, neurons: np.ndarray, fan_out: int
) -> None:
    """Spikes of these neurons, each of which crosses `fan_out` synapses."""
    if len(monitor.trace):
        for row, neuron in enumerate(neurons, total_spikes(monitor)):
            _write(monitor, row, tick, layer, neuron)
    if len(monitor.tick_counts):
        monitor.tick_counts[tick, layer.value] += len(neurons)
    count_spikes(monitor, layer, len(neurons), fan_out)


@rule
def note_trains(monitor: Monitor, layer: Layer, spikes: np.ndarray, fan_out: int) -> None:
    """The same for rows of (tick, neuron)."""
    if len(monitor.trace):
        first = total_spikes(monitor)
        for row in range(len(spikes)):
            _write(monitor, first + row, spikes[row, 0], layer, spikes[row, 1])
    if len(monitor.tick_counts):
        for row in range(len(spikes)):
            monitor.tick_counts[spikes[row, 0], layer.value] += 1
    count_spikes(monitor, layer, len(spikes), fan_out)


@rule
def note_updates(monitor: Monitor, layer: Layer, weights: int) -> None:
    monitor.counts[WEIGHT_UPDATES, layer.value] += weights
