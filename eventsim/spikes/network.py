"""The event loop: all layers of the classifier around one priority queue."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import hot_kernel, rule
from eventsim.model.weights import Weights
from eventsim.params.formats import RANDOM_MASK, Layer, Stage
from eventsim.params.network import Parameters
from eventsim.spikes import encoder, gaussian, hidden, lif, output
from eventsim.spikes.monitor import Monitor, note_events, note_spike, note_updates, total_spikes
from eventsim.spikes.queue import (
    EMPTY,
    EventQueue,
    Phase,
    following,
    make_queue,
    pop_earliest,
    push,
)


class Network(NamedTuple):
    queue: EventQueue
    cells: encoder.Cells
    gaussian: gaussian.GaussianLayer
    hidden: hidden.HiddenLayer
    output: output.OutputLayer


class Control(NamedTuple):
    """What the chip's control registers hold."""

    stage: Stage = Stage.INFER
    #: Of the first beat's random numbers. It counts up with each beat.
    key: int = 0
    dropout_key: int = 1
    reward_slowdown: int = 0
    punish_slowdown: int = 0


def make_network(params: Parameters, weights: Weights) -> Network:
    """A network that learns in `weights` themselves."""
    core = params.core
    return Network(
        queue=make_queue(params.ticks, max(core.all_inputs, core.all_neurons)),
        cells=encoder.make_cells(params),
        gaussian=gaussian.make_gaussian(params, weights.beta),
        hidden=hidden.make_hidden(core, weights),
        output=output.make_output(params, weights.output),
    )


@rule
def _encode(network: Network, monitor: Monitor, cell: int, tick: int) -> None:
    note_spike(monitor, tick, Layer.ENCODER, cell)
    encoder.schedule_next(network.cells, network.queue, cell, tick)
    if len(network.gaussian.beta) == 0:
        note_events(monitor, Layer.ENCODER, network.hidden.size)
        push(network.queue, tick, Phase.INTEGRATE, cell)
        return
    note_events(monitor, Layer.ENCODER, 1)
    if gaussian.passes(network.gaussian, cell):
        note_spike(monitor, tick, Layer.GAUSSIAN, cell)
        note_events(monitor, Layer.GAUSSIAN, network.hidden.size)
        network.gaussian.window_spikes[network.hidden.window_of_input[cell]] += 1
        push(network.queue, tick, Phase.INTEGRATE, cell)


@rule
def _fire(network: Network, monitor: Monitor, window: int, tick: int, learning: bool) -> None:
    layer = network.hidden
    for j in range(layer.size):
        if lif.fires(layer.neurons, window, j):
            neuron = window * layer.size + j
            note_spike(monitor, tick, Layer.HIDDEN, neuron)
            output.integrate(network.output, network.queue, monitor, neuron, tick)
            if learning:
                hidden.schedule_learning(layer, network.queue, neuron, tick)


@rule
def _drain(network: Network, monitor: Monitor, learning: bool) -> None:
    queue = network.queue
    tick, phase, target = pop_earliest(queue, 0)
    while target != EMPTY:
        after = following(queue, phase, target)
        if phase == Phase.ENCODE.value:
            _encode(network, monitor, target, tick)
        elif phase == Phase.INTEGRATE.value:
            hidden.integrate(network.hidden, queue, target, tick)
            if learning:
                hidden.depress(network.hidden, monitor, target, tick)
        elif phase == Phase.FIRE.value:
            _fire(network, monitor, target, tick, learning)
        elif phase == Phase.INHIBIT.value:
            hidden.inhibit(network.hidden, monitor, target, tick)
        elif phase == Phase.LEARN.value:
            hidden.learn(network.hidden, monitor, target, tick)
        else:
            output.fire(network.output, monitor, tick)
        target = after
        if target == EMPTY:
            tick, phase, target = pop_earliest(queue, tick)


@hot_kernel
def present(
    network: Network,
    control: Control,
    levels: np.ndarray,
    labels: np.ndarray,
    winners: np.ndarray,
    monitors: Monitor,
) -> None:
    """Show each row of `levels` in turn.

    `monitors` has a leading axis of beats, except that traces lie end to end.
    """
    learning = control.stage == Stage.STDP
    traced = 0
    for beat in range(len(levels)):
        monitor = Monitor(monitors.counts[beat], monitors.load[beat], monitors.trace[traced:])
        key = (control.key + beat) & RANDOM_MASK
        encoder.start_cells(network.cells, network.queue, levels[beat], key)
        gaussian.start_gaussian(network.gaussian)
        hidden.start_hidden(network.hidden, learning, control.dropout_key)
        output.start_output(network.output)
        _drain(network, monitor, learning)
        winner = output.choose_winner(network.output)
        winners[beat] = winner
        if control.stage == Stage.GAIN:
            gaussian.train_gains(network.gaussian)
            note_updates(monitor, Layer.GAUSSIAN, len(network.gaussian.beta))
        elif control.stage == Stage.REWARD:
            slowdowns = (control.reward_slowdown, control.punish_slowdown)
            output.teach(network.output, monitor, winner, labels[beat], slowdowns)
        traced += total_spikes(monitor)
