"""What a beat costs the chip, worked out from its events: clock cycles and memory accesses.

The cycles are exact, and `verify` holds the chip's counter to them.

    Work                                    Clocks
    Loading                                 the front end's fixed time + b + 3
    A step, of which there are ticks + 3    2 + the longest of the next four rows
      Encoder, with e spikes                1 + e, + b if e > 0
      Hidden layer, with n inputs           pass(n, max(H, 4))
      The same under STDP, if f fire        pass(n, max(H + 1, 4)) + pass(f, max(H, 4))
                                            + pass(f, L) + pass(f, H), + 4 if f > 0
      Output layer, with f inputs           pass(f, max(K, 4))
    Clearing, in the first step             one for each input of the output layer, or under STDP
                                            of the hidden layer if they are more
    Deciding, in the last step              pass(1, max(K, 4))
    R-STDP                                  5 for each weight that is updated

A window has L inputs and H neurons, and there are K classes. pass(n, s) is n·s + 5, or 0 if n is 0.
b is 2 for a regular encoder and 6 for a Poisson one. The counter leaves out clocks in which the
core waits on a port, and three of handshake between beats.

Memory accesses are modelled from the same events, and are not checked against the RTL.
"""

from typing import NamedTuple

import numpy as np

from eventsim.params.formats import NETWORK_LAYERS, Layer, Stage
from eventsim.params.network import LifCoreParameters, Parameters
from eventsim.spikes.monitor import SPIKES, SYNAPTIC_EVENTS, WEIGHT_UPDATES
from eventsim.spikes.simulator import Activity

#: From one step of the layers to the next, beyond the work of the slowest.
_STEP_CLOCKS = 2
#: A spike holds a layer for this long at least, however few synapses it crosses.
_LEAST_SLOTS = 4
#: For a layer's pipeline to empty.
_DRAIN_CLOCKS = 5
#: From a cell's spike, or its level, to the booking of its next.
_BOOKING_CLOCKS = {"regular": 2, "poisson": 6}
_REWARD_CLOCKS = 5


class Costs(NamedTuple):
    """By beat."""

    #: From the first word of the beat to the end of its learning.
    cycles: np.ndarray
    #: Words read or written in the front end and the network, not counting tables of constants.
    memory_accesses: np.ndarray


def beat_costs(params: Parameters, stage: Stage, activity: Activity) -> Costs:
    """`activity` must have its tick_counts."""
    return Costs(beat_cycles(params, stage, activity), _accesses(params, stage, activity.counts))


def beat_cycles(
    params: Parameters, stage: Stage, activity: Activity, *, bypass: bool = False
) -> np.ndarray:
    """Under `bypass` the chip is given levels, and its front end has no work."""
    tick_counts, core = activity.tick_counts, params.core
    beats, ticks = tick_counts.shape[:2]
    booking = _BOOKING_CLOCKS[params.encoder.process]
    output_slots = max(params.output.classes, _LEAST_SLOTS)
    encoded, fired = (
        tick_counts[..., layer].astype(np.int32) for layer in (Layer.ENCODER, Layer.HIDDEN)
    )
    inputs = tick_counts[..., Layer.GAUSSIAN].astype(np.int32) if params.gaussian else encoded
    learning = stage == Stage.STDP

    # The layers work at once, each a tick behind the one before, and wait for the slowest.
    steps = np.zeros((beats, ticks + 2), np.int32)
    steps[:, :ticks] = 1 + encoded + booking * (encoded > 0)
    works = [_pass(inputs, output_slots)]
    if core.all_neurons:
        works = [_hidden(core, learning, inputs, fired), _pass(fired, output_slots)]
    for lag, work in enumerate(works, 1):
        np.maximum(steps[:, lag : lag + ticks], work, out=steps[:, lag : lag + ticks])
    clearing = max(_clearing(core, learning), params.output_inputs, params.output.classes)
    steps[:, 0] = np.maximum(steps[:, 0], clearing)

    loading = (params.cells if bypass else params.front_end.cycles) + booking + 3
    deciding = output_slots + _DRAIN_CLOCKS
    teaching = _REWARD_CLOCKS * activity.counts[:, WEIGHT_UPDATES, Layer.OUTPUT]
    return loading + steps.sum(axis=1) + deciding + (ticks + 3) * _STEP_CLOCKS + teaching


def episode_cycles(core: LifCoreParameters, learning: bool, activity: Activity) -> int:
    """Of the LIF core alone, which counts only the clocks in which its layer works."""
    inputs, fired = activity.tick_counts[0].T[[Layer.ENCODER, Layer.HIDDEN]].astype(np.int32)
    learning |= core.always_inhibit  # It then makes every pass of learning, but stores no weight.
    return _clearing(core, learning) + int(_hidden(core, learning, inputs, fired).sum())


def worst_cycles(params: Parameters) -> int:
    """A bound on any beat in any stage: every neuron fires on every tick, and two are taught."""
    tick_counts = np.zeros((1, params.ticks, len(NETWORK_LAYERS)), np.int16)
    tick_counts[..., [Layer.ENCODER, Layer.GAUSSIAN]] = params.cells
    tick_counts[..., Layer.HIDDEN] = params.core.all_neurons
    counts = np.zeros((1, WEIGHT_UPDATES + 1, len(NETWORK_LAYERS)), np.int64)
    counts[0, WEIGHT_UPDATES, Layer.OUTPUT] = 2 * params.output_inputs
    return int(beat_cycles(params, Stage.STDP, Activity(np.zeros(1), counts, tick_counts, []))[0])


def _clearing(core: LifCoreParameters, learning: bool) -> int:
    return max(core.all_neurons, core.all_inputs if learning else 0)


def _pass(spikes: np.ndarray, slots: int) -> np.ndarray:
    return spikes * slots + _DRAIN_CLOCKS * (spikes > 0)


def _hidden(
    core: LifCoreParameters, learning: bool, inputs: np.ndarray, fired: np.ndarray
) -> np.ndarray:
    size = core.hidden.neurons
    clocks = _pass(inputs, max(size + learning, _LEAST_SLOTS))
    if learning:
        # Inhibit, potentiate and adapt, with a clock before each and one after the last.
        passes = (max(size, _LEAST_SLOTS), core.inputs, size)
        clocks += sum(_pass(fired, slots) for slots in passes) + (len(passes) + 1) * (fired > 0)
    return clocks


def _accesses(params: Parameters, stage: Stage, counts: np.ndarray) -> np.ndarray:
    core, classes = params.core, params.output.classes
    spikes, crossings = counts[:, SPIKES].T, counts[:, SYNAPTIC_EVENTS].T
    encoded, fired = spikes[Layer.ENCODER], spikes[Layer.HIDDEN]
    inputs = spikes[Layer.GAUSSIAN] if params.gaussian else encoded

    # A booking reads and writes a list's head and writes a node, which its spike then reads.
    total = params.front_end.memory_accesses + 2 * params.ticks + 4 * encoded
    if params.encoder.process == "poisson":
        total += params.cells + 2 * encoded
    if params.gaussian:
        total += 2 * params.cells + 2 * encoded + (2 * inputs if stage == Stage.GAIN else 0)
    # A synaptic event reads a weight, and reads and writes a potential. Queues write and read.
    events = inputs * core.hidden.neurons + fired * classes + crossings[Layer.INHIBITORY]
    total += 3 * events + 2 * (inputs + fired)
    # The output layer's history of its inputs and its own spikes, then clearing and deciding.
    total += 2 * (fired + spikes[Layer.OUTPUT]) + 2 * core.all_neurons + 5 * classes
    total += counts[:, WEIGHT_UPDATES].sum(axis=1) * (3 if stage == Stage.REWARD else 1)
    if stage == Stage.STDP:
        total += core.all_inputs + core.all_neurons + inputs * (core.hidden.neurons + 2)
        total += fired * (5 + 2 * (core.inputs + core.hidden.neurons - 1))
    return total
