"""A small, busy network, and what the golden model does with it, for the blocks' testbenches."""

import numpy as np
from cocotb.triggers import FallingEdge, RisingEdge

from eventsim.model.weights import initial_weights
from eventsim.params.network import Parameters

SMALL = {
    "front_end.overlapping_windows": 3,
    "front_end.level_bits": 3,
    "ticks": 11,
    "encoder.level_rate": 0.04,
    "hidden.neurons": 3,
    "hidden.neuron.threshold": 300,
    "output.classes": 3,
    "output.neuron.threshold": 400,
}


def small(changes=None):
    params = Parameters().changed(SMALL | (changes or {}))
    return params, initial_weights(params, 1)


def golden(params, weights, control, labels=(0, 1, 2)):
    """For each random beat: levels, spikes by [layer][tick], class, and the weights after it."""
    from eventsim.spikes.network import Control  # The simulator's process has no use for Numba.
    from eventsim.spikes.simulator import Simulator

    simulator, beats = Simulator(params, weights), []
    for key, label in enumerate(labels, 7):
        levels = np.random.RandomState(key).randint(0, 8, (1, params.cells))
        activity = simulator.run(levels, Control(key=key, **control), np.array([label]), trace=True)
        spikes = [[[] for _ in range(params.ticks)] for _ in range(5)]
        for tick, layer, neuron in sorted(activity.traces[0].tolist()):
            spikes[layer][tick].append(neuron)
        beats.append(
            {
                "key": key,
                "label": label,
                "levels": levels[0].tolist(),
                "spikes": spikes,
                "winner": int(activity.winners[0]),
                **{
                    name: part.ravel().tolist()
                    for name, part in simulator.weights._asdict().items()
                },
            }
        )
    return beats


async def pulse(dut, name, **inputs):
    for other, value in inputs.items():
        dut[other].value = value
    dut[name].value = 1
    await RisingEdge(dut.clk)
    dut[name].value = 0


async def send_events(dut, name, payloads):
    for payload in payloads:
        await pulse(dut, f"{name}__valid", **{f"{name}__payload": payload})


async def watch(dut, name, seen):
    while True:
        await RisingEdge(dut.clk)
        if int(dut[f"{name}__valid"].value):
            seen.append(int(dut[f"{name}__payload"].value))


async def settle(dut):
    await RisingEdge(dut.clk)
    while int(dut.busy.value):
        await RisingEdge(dut.clk)


def taken(seen):
    spikes = sorted(seen)
    seen.clear()
    return spikes


async def read_weights(dut, count):
    weights = []
    for address in range(count):
        await pulse(dut, "host__select", host__address=address, host__write=0)
        await FallingEdge(dut.clk)
        weights.append(int(dut.host__read_data.value))
    await RisingEdge(dut.clk)
    return weights
