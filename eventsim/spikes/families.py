"""The family layer: LIF neurons that compete for a beat, and learn its shape by STDP.

A beat arrives in a latency code. The greater a point of its shape, the sooner that point's cell
spikes. From then on its synapses conduct, until the last tick or until they have given their
efficacy. So a neuron gains most from the shape that its weights have learnt.
"""

from typing import NamedTuple, get_type_hints

import numpy as np

from eventsim.jit import rule, simd
from eventsim.params.families import (
    FAMILY_NEURON,
    LAST_TICK,
    LATENCY_CELLS,
    SHAPE_POINTS,
    Families,
)
from eventsim.params.formats import Layer
from eventsim.spikes import population
from eventsim.spikes.monitor import COUNT_NAMES, SPIKES, SYNAPTIC_EVENTS, WEIGHT_UPDATES

_FRACTION_BITS = FAMILY_NEURON.fraction_bits


class Firing:
    """What the layer did with a beat, as a record of the type `FIRING`."""

    #: The one that fired.
    neuron: int
    #: The beat founded its family, is of the normal family, or moved its neuron's weights.
    is_new: bool
    is_normal: bool
    learnt: bool
    #: The chip would like the beat's label, and was given one.
    asks: bool
    labelled: bool
    #: The shape, of which the input spikes follow.
    points: np.ndarray


_STORED_AS = {int: np.uint8, bool: np.bool_, np.ndarray: (np.int16, SHAPE_POINTS)}
FIRING = np.dtype([(name, _STORED_AS[kind]) for name, kind in get_type_hints(Firing).items()])


class FamilyLayer(NamedTuple):
    size: int
    blocks: int
    neurons: population.Population
    #: As in `FamilyMemory`, with rows padded to whole blocks.
    weights: np.ndarray


def make_family_layer(params: Families, weights: np.ndarray) -> FamilyLayer:
    blocks = simd.blocks(params.neurons)
    neurons = population.make_population(FAMILY_NEURON, blocks, 1)
    return FamilyLayer(params.neurons, blocks, neurons, simd.padded(weights, np.int32))


@rule
def _cell(point: int, value: int) -> int:
    return 2 * point + (value < 0)


@rule
def integrate(layer: FamilyLayer, shape: np.ndarray) -> None:
    """Take the beat's spikes. Each delivers min(lead, efficacy) to each neuron."""
    neurons = layer.neurons
    population.rest(neurons)
    for point, value in enumerate(shape):
        for block in range(layer.blocks):
            row = _cell(point, value) * layer.blocks + block
            charge = np.minimum(population.efficacies(neurons, layer.weights, row), abs(value))
            v = population.potentials(neurons, block)
            population.set_potentials(neurons, block, v + charge)


@rule
def potential(layer: FamilyLayer, neuron: int) -> int:
    """In half units. A neuron rests lower the greater its weights, so size alone wins nothing."""
    charge = layer.neurons.potential[neuron // simd.WIDTH, neuron % simd.WIDTH]
    return 2 * charge - layer.weights[LATENCY_CELLS, neuron]


@rule
def strongest(layer: FamilyLayer) -> int:
    """The first that a falling threshold meets, which inhibits the rest. The lower wins a tie."""
    best = 0
    for neuron in range(1, layer.size):
        if potential(layer, neuron) > potential(layer, best):
            best = neuron
    return best


@rule
def _stdp(weight: int, lead: int, shift: int) -> int:
    """Δw = (t_post − t_pre − w)/2^shift. An input that did not spike only forgets."""
    return weight + (((lead << _FRACTION_BITS) - weight) >> shift)


@rule
def learn(layer: FamilyLayer, neuron: int, shape: np.ndarray, shift: int) -> None:
    """STDP on the synapses of the neuron that fired, after which it settles to its new rest."""
    weights, total = layer.weights, 0
    for cell in range(LATENCY_CELLS):
        value = shape[cell >> 1]
        lead = abs(value) if cell == _cell(cell >> 1, value) else 0
        weights[cell, neuron] = _stdp(weights[cell, neuron], lead, shift)
        total += weights[cell, neuron] >> _FRACTION_BITS
    weights[LATENCY_CELLS, neuron] = total


@rule
def learnt_point(layer: FamilyLayer, neuron: int, point: int) -> int:
    """The value of a point that the neuron's weights stand for."""
    positive, negative = layer.weights[2 * point, neuron], layer.weights[2 * point + 1, neuron]
    return (positive >> _FRACTION_BITS) - (negative >> _FRACTION_BITS)


def with_family_counts(params: Families, firings: np.ndarray, others: np.ndarray) -> np.ndarray:
    """`others` are the counts [beat, what, layer] of the layers that follow this one."""
    counts = np.zeros((len(firings), len(COUNT_NAMES), len(Layer)), np.int64)
    counts[..., : Layer.LATENCY] = others
    counts[:, SPIKES, Layer.LATENCY] = SHAPE_POINTS
    counts[:, SYNAPTIC_EVENTS, Layer.LATENCY] = SHAPE_POINTS * params.neurons
    counts[:, SPIKES, Layer.FAMILY] = 1
    counts[:, SYNAPTIC_EVENTS, Layer.FAMILY] = params.neurons - 1
    counts[:, WEIGHT_UPDATES, Layer.FAMILY] = (LATENCY_CELLS + 1) * firings["learnt"]
    return counts


def family_potentials(weights: np.ndarray, firing: np.void) -> np.ndarray:
    """[tick, neuron] under `weights[cell, neuron]`. The chip works out only the last tick's."""
    efficacies, points = weights >> _FRACTION_BITS, firing["points"].astype(np.int64)
    conducted = np.maximum(np.arange(-LAST_TICK, 1)[:, None] + np.abs(points), 0)
    cells = [_cell(point, value) for point, value in enumerate(points.tolist())]
    charge = np.minimum(conducted[..., None], efficacies[cells]).sum(axis=1)
    return 2 * charge - efficacies.sum(axis=0)


def family_trace(firing: np.void) -> np.ndarray:
    """One beat's rows of (tick, layer, neuron). These ticks pass before the encoder's begin."""
    rows = [
        (LAST_TICK - abs(value), Layer.LATENCY, _cell(point, value))
        for point, value in enumerate(firing["points"].tolist())
    ]
    return np.array([*sorted(rows), (LAST_TICK, Layer.FAMILY, firing["neuron"])], np.int16)
