"""The event loop: all layers of the classifier around one priority queue."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import hot_kernel, rule
from eventsim.model.weights import Weights
from eventsim.params.formats import RANDOM_MASK, Layer, Stage
from eventsim.params.network import Parameters
from eventsim.spikes import encoder, gaussian, hidden, output
from eventsim.spikes.monitor import (
    Monitor,
    count_spikes,
    note_spikes,
    note_trains,
    note_updates,
    total_spikes,
    wants_ticks,
)
from eventsim.spikes.probe import Probe, sample
from eventsim.spikes.queue import EventQueue, Phase, make_queue, pop_earliest, schedule


class Network(NamedTuple):
    queue: EventQueue
    #: Room for more input spikes than a beat can have, as rows of (tick, cell).
    inputs: np.ndarray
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
    core = params.core
    return Network(
        queue=make_queue(params.ticks, max(core.all_inputs, core.all_neurons)),
        inputs=np.zeros((params.ticks * params.cells + 1, 2), np.uint16),
        cells=encoder.make_cells(params),
        gaussian=gaussian.make_gaussian(params, weights.beta),
        hidden=hidden.make_hidden(core, weights),
        output=output.make_output(params, weights.output),
    )


@rule
def _schedule_inputs(
    network: Network, monitor: Monitor, levels: np.ndarray, key: int, stage: Stage
) -> None:
    """Nothing feeds back to the encoder or the Gaussian layer, so they run the whole beat ahead."""
    cells, rows = network.cells, network.inputs
    encoder.encode(cells, levels, key)
    if not len(network.gaussian.beta):
        layer, spikes = Layer.ENCODER, rows[: encoder.list_spikes(cells, rows)]
    else:
        if wants_ticks(monitor):
            note_trains(monitor, Layer.ENCODER, rows[: encoder.list_spikes(cells, rows)], 1)
        else:
            count_spikes(monitor, Layer.ENCODER, cells.lengths.sum(), 1)
        layer, spikes = Layer.GAUSSIAN, rows[: gaussian.thin(network.gaussian, cells, rows)]
        if stage == Stage.GAIN:
            gaussian.train_gains(network.gaussian, spikes)
            note_updates(monitor, Layer.GAUSSIAN, len(network.gaussian.beta))
    fan_out = network.hidden.wiring.size or len(network.output.classes)
    note_trains(monitor, layer, spikes, fan_out)
    schedule(network.queue, spikes)


@rule
def _run_events(
    network: Network, monitor: Monitor, learning: bool, probes: tuple[Probe, Probe] | None
) -> None:
    queue = network.queue
    tick = 0
    while True:
        tick, phase, targets = pop_earliest(queue, tick)
        if probes is not None:
            sample(probes[0], network.hidden.neurons, tick)
            sample(probes[1], network.output.neurons, tick)
        if tick == queue.end:
            return
        if phase == Phase.DECIDE.value:
            note_spikes(monitor, tick, Layer.HIDDEN, targets, len(network.output.classes))
        elif network.hidden.wiring.size:
            hidden.handle(network.hidden, queue, monitor, tick, phase, targets, learning)
            continue
        output.decide(network.output, monitor, targets, tick)


@hot_kernel
def present(
    network: Network,
    control: Control,
    levels: np.ndarray,
    labels: np.ndarray,
    winners: np.ndarray,
    monitors: Monitor,
    probes: tuple[Probe, Probe] | None,
) -> None:
    """Show each row of `levels` in turn. `monitors` is from `make_monitors`.

    `probes` are of the hidden and the output layer, and hold one beat.
    """
    learning = control.stage == Stage.STDP
    traced = 0
    for beat in range(len(levels)):
        monitor = Monitor(
            monitors.counts[beat], monitors.tick_counts[beat], monitors.trace[traced:]
        )
        key = (control.key + beat) & RANDOM_MASK
        _schedule_inputs(network, monitor, levels[beat], key, control.stage)
        hidden.start_hidden(network.hidden, learning, control.dropout_key)
        output.start_output(network.output)
        _run_events(network, monitor, learning, probes)
        winner = output.choose_winner(network.output)
        winners[beat] = winner
        if control.stage == Stage.REWARD:
            slowdowns = (control.reward_slowdown, control.punish_slowdown)
            output.teach(network.output, monitor, winner, labels[beat], slowdowns)
        traced += total_spikes(monitor)
