"""Leaky integrate-and-fire neurons that are touched only when a spike reaches them.

Neurons come in fully connected groups, so a spike always reaches a whole group.
"""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule
from eventsim.params import tables
from eventsim.params.formats import DECAY_FRACTION
from eventsim.params.layers import Neuron

NEVER = -1
_HALF = 1 << (DECAY_FRACTION - 1)


class Neurons(NamedTuple):
    threshold: int
    subtracts: bool
    fraction_bits: int
    decay: np.ndarray
    #: [group, neuron], as of the group's `woken` tick.
    potential: np.ndarray
    woken: np.ndarray


def make_neurons(neuron: Neuron, groups: int, size: int, ticks: int) -> Neurons:
    return Neurons(
        threshold=neuron.threshold,
        subtracts=neuron.reset == "subtract",
        fraction_bits=neuron.fraction_bits,
        decay=np.array(tables.decay(neuron.tau_ticks, ticks)),
        potential=np.zeros((groups, size), np.int64),
        woken=np.zeros(groups, np.int64),
    )


@rule
def decayed(value: int, decay: np.ndarray, elapsed: int) -> int:
    """value·e^(−elapsed/τ), to the nearest integer."""
    return (value * decay[min(elapsed, len(decay) - 1)] + _HALF) >> DECAY_FRACTION


@rule
def rest(neurons: Neurons) -> None:
    for group in range(len(neurons.woken)):
        neurons.woken[group] = NEVER
        for j in range(neurons.potential.shape[1]):
            neurons.potential[group, j] = 0


@rule
def wake(neurons: Neurons, group: int, tick: int) -> bool:
    """Apply the leak since the group was last touched. False if that was in this tick."""
    elapsed = tick - neurons.woken[group]
    if elapsed == 0:
        return False
    neurons.woken[group] = tick
    for j in range(neurons.potential.shape[1]):
        neurons.potential[group, j] = decayed(neurons.potential[group, j], neurons.decay, elapsed)
    return True


@rule
def excite(neurons: Neurons, group: int, weights: np.ndarray, source: int) -> None:
    for j in range(neurons.potential.shape[1]):
        neurons.potential[group, j] += weights[source, j] >> neurons.fraction_bits


@rule
def inhibit(neurons: Neurons, group: int, j: int, efficacy: int) -> None:
    neurons.potential[group, j] = max(neurons.potential[group, j] - efficacy, -neurons.threshold)


@rule
def fires(neurons: Neurons, group: int, j: int) -> bool:
    """Test the threshold, and reset the neuron if it is reached."""
    excess = neurons.potential[group, j] - neurons.threshold
    if excess < 0:
        return False
    neurons.potential[group, j] = min(excess, neurons.threshold - 1) if neurons.subtracts else 0
    return True
