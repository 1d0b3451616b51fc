"""The hidden layer's events: input spikes, firing, lateral inhibition and STDP."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule
from eventsim.model.weights import Weights
from eventsim.params import tables
from eventsim.params.formats import Layer
from eventsim.params.network import LifCoreParameters
from eventsim.spikes import lif, plasticity
from eventsim.spikes.lif import NEVER
from eventsim.spikes.monitor import Monitor, note_events, note_spike, note_updates
from eventsim.spikes.queue import EventQueue, Phase, push
from eventsim.spikes.random import draw, xorshift


class HiddenLayer(NamedTuple):
    inputs: int
    size: int
    strength_shift: int
    dropout_threshold: int
    neurons: lif.Neurons
    rules: plasticity.HiddenRules
    weights: np.ndarray
    inhibitory: np.ndarray
    window_of_input: np.ndarray
    trace: np.ndarray
    last_pre: np.ndarray
    last_post: np.ndarray
    #: By neuron: whether its inhibitory neuron is on.
    inhibits: np.ndarray


def make_hidden(core: LifCoreParameters, weights: Weights) -> HiddenLayer:
    hidden = core.hidden
    return HiddenLayer(
        inputs=core.inputs,
        size=hidden.neurons,
        strength_shift=hidden.inhibition.strength_shift,
        dropout_threshold=tables.dropout_threshold(hidden.inhibition),
        neurons=lif.make_neurons(hidden.neuron, core.windows, hidden.neurons, core.ticks),
        rules=plasticity.make_hidden_rules(hidden, core.ticks),
        weights=weights.hidden,
        inhibitory=weights.inhibitory,
        window_of_input=np.arange(core.all_inputs) // core.inputs,
        trace=np.zeros(core.all_inputs, np.int64),
        last_pre=np.zeros(core.all_inputs, np.int64),
        last_post=np.zeros(core.all_neurons, np.int64),
        inhibits=np.zeros(core.all_neurons, np.bool_),
    )


@rule
def start_hidden(layer: HiddenLayer, learning: bool, dropout_key: int) -> None:
    lif.rest(layer.neurons)
    if not learning:
        return
    for source in range(len(layer.trace)):
        layer.trace[source] = 0
        layer.last_pre[source] = NEVER
    for neuron in range(len(layer.inhibits)):
        dropout_key = xorshift(dropout_key)
        layer.inhibits[neuron] = draw(dropout_key) >= layer.dropout_threshold
        layer.last_post[neuron] = NEVER


@rule
def integrate(layer: HiddenLayer, queue: EventQueue, source: int, tick: int) -> None:
    window = layer.window_of_input[source]
    if lif.wake(layer.neurons, window, tick):
        push(queue, tick, Phase.FIRE, window)
    lif.excite(layer.neurons, window, layer.weights, source)


@rule
def depress(layer: HiddenLayer, monitor: Monitor, source: int, tick: int) -> None:
    """Pair an input spike with each neuron's latest spike, if it is the first to follow it."""
    first = layer.window_of_input[source] * layer.size
    previous = layer.last_pre[source]
    for j in range(layer.size):
        post = layer.last_post[first + j]
        if post != NEVER and post >= previous:
            weight = layer.weights[source, j]
            layer.weights[source, j] = plasticity.depressed(layer.rules, weight, tick - post)
            note_updates(monitor, Layer.HIDDEN, 1)
    layer.trace[source] = plasticity.bumped_trace(layer.rules, layer.trace[source], tick - previous)
    layer.last_pre[source] = tick


@rule
def schedule_learning(layer: HiddenLayer, queue: EventQueue, neuron: int, tick: int) -> None:
    layer.last_post[neuron] = tick
    push(queue, tick, Phase.LEARN, neuron)
    if layer.inhibits[neuron]:
        push(queue, tick, Phase.INHIBIT, neuron)


@rule
def inhibit(layer: HiddenLayer, monitor: Monitor, neuron: int, tick: int) -> None:
    """The neuron's inhibitory partner fires, and lowers the others of its window."""
    window, own = divmod(neuron, layer.size)
    note_events(monitor, Layer.HIDDEN, 1)
    note_spike(monitor, tick, Layer.INHIBITORY, neuron)
    note_events(monitor, Layer.INHIBITORY, layer.size - 1)
    for j in range(layer.size):
        if j != own:
            efficacy = layer.inhibitory[neuron, j] >> layer.neurons.fraction_bits
            lif.inhibit(layer.neurons, window, j, efficacy << layer.strength_shift)


@rule
def learn(layer: HiddenLayer, monitor: Monitor, neuron: int, tick: int) -> None:
    """Update the excitatory and inhibitory synapses that reach a neuron which has just fired."""
    window, own = divmod(neuron, layer.size)
    for source in range(window * layer.inputs, (window + 1) * layer.inputs):
        pre = layer.last_pre[source]
        if pre != NEVER or layer.rules.forgets:
            layer.weights[source, own] = plasticity.potentiated(
                layer.rules, layer.weights[source, own], layer.trace[source], tick - pre
            )
            note_updates(monitor, Layer.HIDDEN, 1)
    for rival in range(window * layer.size, (window + 1) * layer.size):
        if rival != neuron and layer.inhibits[rival] and layer.last_post[rival] != NEVER:
            layer.inhibitory[rival, own] = plasticity.adapted_inhibition(
                layer.rules, layer.inhibitory[rival, own], tick - layer.last_post[rival]
            )
            note_updates(monitor, Layer.INHIBITORY, 1)
