"""A layer's potentials, which are touched only when a spike reaches them.

A spike reaches every neuron of a window, so the equations of `lif` are applied to a block of
neurons at a time. A block is one SIMD vector.
"""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, simd
from eventsim.jit.simd import Lanes
from eventsim.params.layers import Neuron
from eventsim.spikes import lif


class Population(NamedTuple):
    threshold: int
    #: Of what exceeds the threshold, a neuron that fires keeps at most this.
    max_residual: int
    fraction_bits: int
    decay: np.ndarray
    #: [block, lane], as of the block's `last_update`.
    potential: np.ndarray
    last_update: np.ndarray


def make_population(neuron: Neuron, blocks: int, ticks: int) -> Population:
    return Population(
        threshold=neuron.threshold,
        max_residual=neuron.threshold - 1 if neuron.reset == "subtract" else 0,
        fraction_bits=neuron.fraction_bits,
        decay=lif.decay_table(neuron.tau_ticks, ticks),
        potential=simd.padded(np.zeros((blocks, simd.WIDTH)), np.int32),
        last_update=np.zeros(blocks, np.int64),
    )


@rule
def rest(neurons: Population) -> None:
    neurons.last_update[:] = 0
    neurons.potential.fill(0)


@rule
def potentials(neurons: Population, block: int) -> Lanes:
    return simd.load(neurons.potential, block)


@rule
def set_potentials(neurons: Population, block: int, v: Lanes) -> None:
    simd.store(neurons.potential, block, v)


@rule
def efficacies(neurons: Population, weights: np.ndarray, block: int) -> Lanes:
    """What a spike delivers through a block of `weights`."""
    return simd.load(weights, block) >> neurons.fraction_bits


@rule
def leak(neurons: Population, block: int, tick: int) -> Lanes:
    """The potentials after the leak since the last update. The caller must set them."""
    elapsed = tick - neurons.last_update[block]
    neurons.last_update[block] = tick
    return lif.decayed(potentials(neurons, block), neurons.decay, elapsed)


@rule
def excite(neurons: Population, block: int, tick: int, efficacy: Lanes) -> bool:
    """Returns whether any of the neurons is now due to fire."""
    v = lif.excited(leak(neurons, block, tick), efficacy, neurons.threshold)
    set_potentials(neurons, block, v)
    return simd.as_bits(lif.fires(v, neurons.threshold)) != 0


@rule
def inhibit(neurons: Population, block: int, efficacy: Lanes) -> None:
    v = lif.inhibited(potentials(neurons, block), efficacy, neurons.threshold)
    set_potentials(neurons, block, v)


@rule
def fire(neurons: Population, block: int, v: Lanes) -> Lanes:
    """Set the potentials to `v` after its reset, and return which of the neurons fire."""
    set_potentials(neurons, block, lif.after_reset(v, neurons.threshold, neurons.max_residual))
    return lif.fires(v, neurons.threshold)
