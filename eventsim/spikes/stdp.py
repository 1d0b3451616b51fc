"""The hidden layer's synapses, and which pairs of spikes change them."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, simd, unsigned
from eventsim.model.weights import Weights
from eventsim.params import tables
from eventsim.params.formats import Layer
from eventsim.params.network import LifCoreParameters
from eventsim.spikes import plasticity
from eventsim.spikes.lif import NEVER
from eventsim.spikes.monitor import Monitor, note_updates
from eventsim.spikes.random import draw, xorshift
from eventsim.spikes.wiring import Wiring


class Synapses(NamedTuple):
    inputs: int
    dropout_threshold: int
    rules: plasticity.HiddenRules
    #: As in `Weights`, with rows padded to whole blocks.
    weights: np.ndarray
    inhibitory: np.ndarray
    trace: np.ndarray
    last_pre: np.ndarray
    #: By window: how many of its inputs have spiked.
    active_inputs: np.ndarray
    #: [window, place], padded likewise.
    last_post: np.ndarray
    #: By neuron: whether its inhibitory neuron is on.
    inhibits: np.ndarray


def make_synapses(core: LifCoreParameters, weights: Weights) -> Synapses:
    return Synapses(
        inputs=core.inputs,
        dropout_threshold=tables.dropout_threshold(core.hidden.inhibition),
        rules=plasticity.make_hidden_rules(core.hidden, core.ticks),
        weights=simd.padded(weights.hidden, np.int32),
        inhibitory=simd.padded(weights.inhibitory, np.int32),
        trace=np.zeros(core.all_inputs, np.int64),
        last_pre=np.zeros(core.all_inputs, np.int64),
        active_inputs=np.zeros(core.windows, np.int64),
        last_post=simd.padded(np.zeros((core.windows, core.hidden.neurons)), np.int32),
        inhibits=np.zeros(core.all_neurons, np.bool_),
    )


@rule
def start_learning(synapses: Synapses, dropout_key: int) -> None:
    synapses.trace.fill(0)
    synapses.active_inputs.fill(0)
    synapses.last_pre.fill(NEVER)
    synapses.last_post.fill(NEVER)
    for neuron in range(len(synapses.inhibits)):
        dropout_key = xorshift(dropout_key)
        synapses.inhibits[neuron] = draw(dropout_key) >= synapses.dropout_threshold


@rule
def _depress(synapses: Synapses, wiring: Wiring, source: int, tick: int) -> int:
    """Pair an input spike with each neuron's latest spike, if it is the first to follow it."""
    window, since, updates = wiring.window_of_input[source], max(synapses.last_pre[source], 0), 0
    for part in range(wiring.blocks):
        last_post = simd.load(synapses.last_post, window * wiring.blocks + part)
        for lane in simd.true_lanes(last_post >= since):
            j = unsigned(part * simd.WIDTH + lane)
            synapses.weights[source, j] = plasticity.depressed(
                synapses.rules, synapses.weights[source, j], tick - synapses.last_post[window, j]
            )
            updates += 1
    return updates


@rule
def after_inputs(
    synapses: Synapses, wiring: Wiring, monitor: Monitor, sources: np.ndarray, tick: int
) -> None:
    for source in sources:
        note_updates(monitor, Layer.HIDDEN, _depress(synapses, wiring, source, tick))
        previous = synapses.last_pre[source]
        synapses.active_inputs[wiring.window_of_input[source]] += previous == NEVER
        synapses.last_pre[source] = tick
        synapses.trace[source] = plasticity.bumped_trace(
            synapses.rules, synapses.trace[source], tick - previous
        )


@rule
def _potentiate(synapses: Synapses, window: int, own: int, tick: int) -> int:
    """An input that has not spiked has no trace, so only forgetting updates its weight."""
    for i in range(synapses.inputs):
        source = unsigned(window * synapses.inputs + i)
        elapsed = tick - synapses.last_pre[source]
        synapses.weights[source, own] = plasticity.potentiated(
            synapses.rules, synapses.weights[source, own], synapses.trace[source], elapsed
        )
    return synapses.inputs if synapses.rules.forgets else synapses.active_inputs[window]


@rule
def _adapt_inhibition(synapses: Synapses, size: int, window: int, own: int, tick: int) -> int:
    updates = 0
    for j in range(size):
        rival, post = unsigned(window * size + j), synapses.last_post[window, j]
        paired = (j != own) & synapses.inhibits[rival] & (post != NEVER)
        old = synapses.inhibitory[rival, own]
        new = plasticity.adapted_inhibition(synapses.rules, old, tick - post)
        synapses.inhibitory[rival, own] = old + paired * (new - old)
        updates += paired
    return updates


@rule
def after_spikes(
    synapses: Synapses, wiring: Wiring, monitor: Monitor, neurons: np.ndarray, tick: int
) -> None:
    """Update the excitatory and inhibitory synapses that reach neurons which have just fired."""
    for neuron in neurons:
        synapses.last_post[wiring.window_of_neuron[neuron], wiring.place[neuron]] = tick
    for neuron in neurons:
        window, own = wiring.window_of_neuron[neuron], wiring.place[neuron]
        note_updates(monitor, Layer.HIDDEN, _potentiate(synapses, window, own, tick))
        adapted = _adapt_inhibition(synapses, wiring.size, window, own, tick)
        note_updates(monitor, Layer.INHIBITORY, adapted)
