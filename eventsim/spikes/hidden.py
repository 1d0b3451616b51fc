"""The hidden layer's events: input spikes, firing, lateral inhibition and STDP."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, simd, unsigned
from eventsim.model.weights import Weights
from eventsim.params.formats import Layer
from eventsim.params.network import LifCoreParameters
from eventsim.spikes import population, stdp
from eventsim.spikes.monitor import Monitor, note_events, note_spikes
from eventsim.spikes.queue import EventQueue, Phase, push
from eventsim.spikes.wiring import Wiring, make_wiring


class HiddenLayer(NamedTuple):
    strength_shift: int
    always_inhibit: bool
    wiring: Wiring
    neurons: population.Population
    synapses: stdp.Synapses
    #: By block: whether it waits for this tick's FIRE.
    due: np.ndarray

    def learnt(self) -> tuple[np.ndarray, np.ndarray]:
        """Views of the excitatory and the inhibitory weights, without their padding."""
        size = self.wiring.size
        return self.synapses.weights[:, :size], self.synapses.inhibitory[:, :size]


def make_hidden(core: LifCoreParameters, weights: Weights) -> HiddenLayer:
    hidden, wiring = core.hidden, make_wiring(core)
    return HiddenLayer(
        strength_shift=hidden.inhibition.strength_shift,
        always_inhibit=core.always_inhibit,
        wiring=wiring,
        neurons=population.make_population(hidden.neuron, core.windows * wiring.blocks, core.ticks),
        synapses=stdp.make_synapses(core, weights),
        due=np.zeros(core.windows * wiring.blocks, np.int64),
    )


@rule
def start_hidden(layer: HiddenLayer, learning: bool, dropout_key: int) -> None:
    population.rest(layer.neurons)
    if learning:
        stdp.start_learning(layer.synapses, dropout_key)


@rule
def _integrate(layer: HiddenLayer, queue: EventQueue, sources: np.ndarray, tick: int) -> None:
    neurons, wiring = layer.neurons, layer.wiring
    for source in sources:
        for part in range(wiring.blocks):
            block = unsigned(wiring.window_of_input[source] * wiring.blocks + part)
            row = source * wiring.blocks + part
            efficacy = population.efficacies(neurons, layer.synapses.weights, row)
            due = population.excite(neurons, block, tick, efficacy)
            push(queue, Phase.FIRE, block, due > layer.due[block])
            layer.due[block] = due


@rule
def _fire(layer: HiddenLayer, queue: EventQueue, blocks: np.ndarray, learning: bool) -> None:
    for block in blocks:
        layer.due[block] = False
        fired = population.fire(layer.neurons, block, population.potentials(layer.neurons, block))
        for lane in simd.true_lanes(fired):
            neuron = layer.wiring.first_neuron[block] + lane
            push(queue, Phase.DECIDE, neuron, True)
            if learning:
                push(queue, Phase.INHIBIT, neuron, layer.synapses.inhibits[neuron])
                push(queue, Phase.LEARN, neuron, True)
            elif layer.always_inhibit:
                push(queue, Phase.INHIBIT, neuron, True)


@rule
def _inhibit(layer: HiddenLayer, sources: np.ndarray) -> None:
    """Each of these inhibitory neurons lowers the others of its window."""
    neurons, wiring = layer.neurons, layer.wiring
    for part in range(wiring.blocks):
        for source in sources:
            block = wiring.window_of_neuron[source] * wiring.blocks + part
            row = source * wiring.blocks + part
            efficacy = population.efficacies(neurons, layer.synapses.inhibitory, row)
            rivals = simd.load(wiring.rivals, row)
            population.inhibit(neurons, block, (efficacy << layer.strength_shift) * rivals)


@rule
def handle(
    layer: HiddenLayer,
    queue: EventQueue,
    monitor: Monitor,
    tick: int,
    phase: int,
    targets: np.ndarray,
    learning: bool,
) -> None:
    """Do one of the phases from INTEGRATE to LEARN. Neurons that fire are pushed to DECIDE."""
    if phase == Phase.INTEGRATE.value:
        _integrate(layer, queue, targets, tick)
        if learning:
            stdp.after_inputs(layer.synapses, layer.wiring, monitor, targets, tick)
    elif phase == Phase.FIRE.value:
        _fire(layer, queue, targets, learning)
    elif phase == Phase.INHIBIT.value:
        note_events(monitor, Layer.HIDDEN, len(targets))
        note_spikes(monitor, tick, Layer.INHIBITORY, targets, layer.wiring.size - 1)
        _inhibit(layer, targets)
    else:
        stdp.after_spikes(layer.synapses, layer.wiring, monitor, targets, tick)
