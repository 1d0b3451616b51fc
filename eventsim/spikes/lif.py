"""Leaky integrate-and-fire neurons that are touched only when a spike reaches them.

A spike reaches every neuron of a window, so they are held and updated in blocks of lanes.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from eventsim.jit import rule, unsigned
from eventsim.params import tables
from eventsim.params.formats import DECAY_FRACTION
from eventsim.params.layers import Neuron
from eventsim.spikes import lanes
from eventsim.spikes.lanes import Lanes

NEVER = -1
_HALF = 1 << (DECAY_FRACTION - 1)

Value = TypeVar("Value", int, Lanes)


class Neurons(NamedTuple):
    threshold: int
    #: Of what exceeds the threshold, a neuron that fires keeps at most this.
    most_kept: int
    fraction_bits: int
    decay: np.ndarray
    #: [block, lane], as of the block's `woken` tick.
    potential: np.ndarray
    woken: np.ndarray


def decay_table(tau_ticks: float | None, ticks: int) -> np.ndarray:
    """With an entry for every gap that a beat can hold, that since NEVER included."""
    table = tables.decay(tau_ticks, ticks)
    return np.pad(np.array(table, np.int32), (0, ticks + 1 - len(table)), "edge")


def make_neurons(neuron: Neuron, blocks: int, ticks: int) -> Neurons:
    return Neurons(
        threshold=neuron.threshold,
        most_kept=neuron.threshold - 1 if neuron.reset == "subtract" else 0,
        fraction_bits=neuron.fraction_bits,
        decay=decay_table(neuron.tau_ticks, ticks),
        potential=lanes.padded(np.zeros((blocks, lanes.WIDTH)), np.int32),
        woken=np.zeros(blocks, np.int64),
    )


@rule
def decayed(value: Value, decay: np.ndarray, elapsed: int) -> Value:
    """value·e^(−elapsed/τ), to the nearest integer."""
    return (value * decay[unsigned(elapsed)] + _HALF) >> DECAY_FRACTION


@rule
def rest(neurons: Neurons) -> None:
    neurons.woken[:] = 0
    neurons.potential.fill(0)


@rule
def wake(neurons: Neurons, block: int, tick: int) -> Lanes:
    """The block's potentials after the leak since it was last touched. The caller stores them."""
    elapsed = tick - neurons.woken[block]
    neurons.woken[block] = tick
    return decayed(lanes.load(neurons.potential, block), neurons.decay, elapsed)


@rule
def efficacies(neurons: Neurons, weights: np.ndarray, block: int) -> Lanes:
    return lanes.load(weights, block) >> neurons.fraction_bits


@rule
def fire(neurons: Neurons, block: int, potential: Lanes) -> int:
    """Store `potential`, reset where it reaches the threshold, and return those lanes as bits."""
    fired = potential >= neurons.threshold
    kept = np.minimum(potential - neurons.threshold, neurons.most_kept)
    lanes.store(neurons.potential, block, np.where(fired, kept, potential))
    return lanes.as_bits(fired)
