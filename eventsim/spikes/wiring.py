"""Where the hidden layer's inputs and neurons lie, looked up so that no event has to divide."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import simd
from eventsim.params.network import LifCoreParameters


class Wiring(NamedTuple):
    #: Neurons, and blocks of lanes, in each window.
    size: int
    blocks: int
    window_of_input: np.ndarray
    window_of_neuron: np.ndarray
    #: By neuron: its place in its window.
    place: np.ndarray
    #: By block.
    first_neuron: np.ndarray
    #: [neuron, place]: 1 for the others of its window.
    rivals: np.ndarray


def make_wiring(core: LifCoreParameters) -> Wiring:
    size = core.hidden.neurons
    neurons = np.arange(core.all_neurons, dtype=np.uint16)
    return Wiring(
        size=size,
        blocks=simd.blocks(size),
        window_of_input=np.arange(core.all_inputs, dtype=np.uint16) // core.inputs,
        window_of_neuron=neurons // size,
        place=neurons % size,
        first_neuron=neurons.reshape(core.windows, size)[:, :: simd.WIDTH].flatten(),
        rivals=simd.padded(neurons[:, None] % size != np.arange(size), np.int32),
    )
