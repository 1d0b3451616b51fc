"""The output layer: one neuron a class, the choice of a winner, and R-STDP."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, simd
from eventsim.params.formats import Layer
from eventsim.params.network import Parameters
from eventsim.spikes import plasticity, population
from eventsim.spikes.lif import NEVER
from eventsim.spikes.monitor import Monitor, note_spikes, note_updates

_NO_MARGIN = 1 << 62
_NO_NEURON = -1


class OutputLayer(NamedTuple):
    ticks: int
    classes: np.ndarray
    max_pairings: int
    teaches_rivals: bool
    margin: int
    #: One block holds every class.
    neurons: population.Population
    reward: plasticity.RewardRule
    weights: np.ndarray
    pre_spikes: np.ndarray
    first_pre: np.ndarray
    post_spikes: np.ndarray
    last_post: np.ndarray


def make_output(params: Parameters, weights: np.ndarray) -> OutputLayer:
    output = params.output
    return OutputLayer(
        ticks=params.ticks,
        classes=np.arange(output.classes),
        max_pairings=output.max_pairings,
        teaches_rivals=output.taught == "rivals",
        margin=output.margin or _NO_MARGIN,
        neurons=population.make_population(output.neuron, 1, params.ticks),
        reward=plasticity.make_reward_rule(output),
        weights=simd.padded(weights, np.int32),
        pre_spikes=np.zeros(len(weights), np.int64),
        first_pre=np.zeros(len(weights), np.int64),
        post_spikes=np.zeros(output.classes, np.int64),
        last_post=np.zeros(output.classes, np.int64),
    )


@rule
def start_output(layer: OutputLayer) -> None:
    population.rest(layer.neurons)
    layer.pre_spikes.fill(0)
    layer.first_pre.fill(layer.ticks)
    layer.post_spikes.fill(0)
    layer.last_post.fill(NEVER)


@rule
def decide(layer: OutputLayer, monitor: Monitor, sources: np.ndarray, tick: int) -> None:
    """Take all the input spikes of a tick, and test the thresholds."""
    potential = population.leak(layer.neurons, 0, tick)
    for source in sources:
        potential = potential + population.efficacies(layer.neurons, layer.weights, source)
        layer.first_pre[source] = min(layer.first_pre[source], tick)
        layer.pre_spikes[source] += 1
    for k in simd.true_lanes(population.fire(layer.neurons, 0, potential)):
        note_spikes(monitor, tick, Layer.OUTPUT, layer.classes[k : k + 1], 0)
        layer.post_spikes[k] += 1
        layer.last_post[k] = tick


@rule
def _score(layer: OutputLayer, k: int) -> int:
    """Most spikes wins; the potential, always below the threshold, only breaks ties."""
    return layer.post_spikes[k] * layer.neurons.threshold + layer.neurons.potential[0, k]


@rule
def _strongest(layer: OutputLayer, but: int) -> int:
    best = _NO_NEURON
    for k in range(len(layer.classes)):
        if k != but and (best == _NO_NEURON or _score(layer, k) > _score(layer, best)):
            best = k
    return best


@rule
def choose_winner(layer: OutputLayer) -> int:
    population.set_potentials(layer.neurons, 0, population.leak(layer.neurons, 0, layer.ticks - 1))
    return _strongest(layer, _NO_NEURON)


@rule
def _reinforce(layer: OutputLayer, monitor: Monitor, k: int, rewarded: bool, slowdown: int) -> None:
    # A taught neuron may not have fired, so the label itself then stands for its spike.
    post = layer.ticks if layer.teaches_rivals else layer.last_post[k]
    for source in range(len(layer.weights)):
        spikes = layer.pre_spikes[source]
        before = layer.first_pre[source] < post
        pairings = min(max(spikes, 1), layer.max_pairings)
        layer.weights[source, k] = plasticity.reinforced(
            layer.reward, layer.weights[source, k], rewarded, before, pairings, slowdown
        )
    note_updates(monitor, Layer.OUTPUT, len(layer.weights))


@rule
def teach(
    layer: OutputLayer, monitor: Monitor, winner: int, label: int, slowdowns: tuple[int, int]
) -> None:
    """Reward or punish after a beat. `slowdowns` are those of reward and of punishment."""
    if not 0 <= label < len(layer.classes):
        return
    right = winner == label
    rival = _strongest(layer, label) if right else winner
    if right and layer.margin != _NO_MARGIN:
        lead = _score(layer, label) - (0 if rival == _NO_NEURON else _score(layer, rival))
        if lead >= layer.margin:
            return
    if right or layer.teaches_rivals:
        _reinforce(layer, monitor, label, True, slowdowns[0])
    if rival != _NO_NEURON and (not right or layer.teaches_rivals):
        _reinforce(layer, monitor, rival, False, slowdowns[1])
