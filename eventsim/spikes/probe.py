"""Potentials at every tick, for a run that asks for them.

Kernels take a `Probe` or None. Numba compiles each case apart, so None costs nothing.
"""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, simd
from eventsim.spikes import lif, population


class Probe(NamedTuple):
    """Of one layer in one beat."""

    #: [tick, block, lane], at the end of each tick.
    potentials: np.ndarray
    #: One number: how many ticks have been written.
    written: np.ndarray

    def by_neuron(self, windows: int, size: int) -> np.ndarray:
        """[tick, neuron], without the lanes that pad each window of `size` neurons."""
        ticks, blocks, _ = self.potentials.shape
        padded = self.potentials.reshape(ticks, windows, blocks * simd.WIDTH // windows)
        return padded[..., :size].reshape(ticks, windows * size)


def make_probe(neurons: population.Population, ticks: int) -> Probe:
    return Probe(np.zeros((ticks, *neurons.potential.shape), np.int32), np.zeros(1, np.int64))


@rule
def sample(probe: Probe, neurons: population.Population, now: int) -> None:
    """Write the ticks before `now`. A neuron that no spike reached shows the leak that it owes."""
    for tick in range(probe.written[0], now):
        for block in range(len(neurons.last_update)):
            for lane in range(simd.WIDTH):
                probe.potentials[tick, block, lane] = lif.decayed(
                    neurons.potential[block, lane], neurons.decay, tick - neurons.last_update[block]
                )
    probe.written[0] = now
