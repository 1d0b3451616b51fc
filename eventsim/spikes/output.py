"""The output layer: one neuron a class, the choice of a winner, and R-STDP."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule
from eventsim.params.formats import Layer
from eventsim.params.network import Parameters
from eventsim.spikes import lif, plasticity
from eventsim.spikes.lif import NEVER
from eventsim.spikes.monitor import Monitor, note_events, note_spike, note_updates
from eventsim.spikes.queue import EventQueue, Phase, push

_NO_MARGIN = 1 << 62
_NOBODY = -1


class OutputLayer(NamedTuple):
    ticks: int
    max_pairings: int
    teaches_rivals: bool
    margin: int
    neurons: lif.Neurons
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
        max_pairings=output.max_pairings,
        teaches_rivals=output.taught == "rivals",
        margin=output.margin or _NO_MARGIN,
        neurons=lif.make_neurons(output.neuron, 1, output.classes, params.ticks),
        reward=plasticity.make_reward_rule(output),
        weights=weights,
        pre_spikes=np.zeros(len(weights), np.int64),
        first_pre=np.zeros(len(weights), np.int64),
        post_spikes=np.zeros(output.classes, np.int64),
        last_post=np.zeros(output.classes, np.int64),
    )


@rule
def start_output(layer: OutputLayer) -> None:
    lif.rest(layer.neurons)
    for source in range(len(layer.pre_spikes)):
        layer.pre_spikes[source] = 0
    for k in range(len(layer.post_spikes)):
        layer.post_spikes[k] = 0
        layer.last_post[k] = NEVER


@rule
def integrate(
    layer: OutputLayer, queue: EventQueue, monitor: Monitor, source: int, tick: int
) -> None:
    if lif.wake(layer.neurons, 0, tick):
        push(queue, tick, Phase.DECIDE, 0)
    lif.excite(layer.neurons, 0, layer.weights, source)
    note_events(monitor, Layer.HIDDEN, len(layer.post_spikes))
    if layer.pre_spikes[source] == 0:
        layer.first_pre[source] = tick
    layer.pre_spikes[source] += 1


@rule
def fire(layer: OutputLayer, monitor: Monitor, tick: int) -> None:
    for k in range(len(layer.post_spikes)):
        if lif.fires(layer.neurons, 0, k):
            note_spike(monitor, tick, Layer.OUTPUT, k)
            layer.post_spikes[k] += 1
            layer.last_post[k] = tick


@rule
def _score(layer: OutputLayer, k: int) -> int:
    """Most spikes wins; the potential, always below the threshold, only breaks ties."""
    return layer.post_spikes[k] * layer.neurons.threshold + layer.neurons.potential[0, k]


@rule
def _strongest(layer: OutputLayer, but: int) -> int:
    best = _NOBODY
    for k in range(len(layer.post_spikes)):
        if k != but and (best == _NOBODY or _score(layer, k) > _score(layer, best)):
            best = k
    return best


@rule
def choose_winner(layer: OutputLayer) -> int:
    lif.wake(layer.neurons, 0, layer.ticks - 1)
    return _strongest(layer, _NOBODY)


@rule
def _reinforce(layer: OutputLayer, monitor: Monitor, k: int, rewarded: bool, slowdown: int) -> None:
    # A taught neuron may not have fired, so the lesson itself then stands for its spike.
    post = layer.ticks if layer.teaches_rivals else layer.last_post[k]
    for source in range(len(layer.weights)):
        spikes = layer.pre_spikes[source]
        before = spikes > 0 and layer.first_pre[source] < post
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
    if not 0 <= label < len(layer.post_spikes):
        return
    right = winner == label
    rival = _strongest(layer, label) if right else winner
    if right and layer.margin != _NO_MARGIN:
        lead = _score(layer, label) - (0 if rival == _NOBODY else _score(layer, rival))
        if lead >= layer.margin:
            return
    if right or layer.teaches_rivals:
        _reinforce(layer, monitor, label, True, slowdowns[0])
    if rival != _NOBODY and (not right or layer.teaches_rivals):
        _reinforce(layer, monitor, rival, False, slowdowns[1])
