"""Each layer alone, fed the golden model's spikes of the layer before."""

import cocotb
import pytest
from cocotb.triggers import ClockCycles

from eventsim.params.formats import Layer, Stage
from hdl.layers.encoder import Encoder
from hdl.layers.gaussian import GaussianLayer
from hdl.layers.hidden import HiddenLayer
from hdl.layers.output import OutputLayer
from tests.hdl.bench import Source, bench_settings, run_bench, start
from tests.hdl.layers.blocks import (
    golden,
    pulse,
    read_weights,
    send_events,
    settle,
    small,
    taken,
    watch,
)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def encoder(dut):
    spikes = []
    await start(dut, levels__valid=0, levels__payload=0, start=0, tick=0, key=0)
    cocotb.start_soon(watch(dut, "spikes", spikes))
    await dut.ready.rising_edge
    for beat in bench_settings():
        dut.key.value, dut.tick.value = beat["key"], 0
        await send_events(dut, "levels", beat["levels"])
        await settle(dut)
        for tick, expected in enumerate(beat["spikes"][Layer.ENCODER]):
            await pulse(dut, "start", tick=tick)
            await settle(dut)
            assert taken(spikes) == expected


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def gaussian(dut):
    spikes = []
    await start(dut, loads__valid=0, inputs__valid=0, inputs__payload=0, learn=1, host__select=0)
    cocotb.start_soon(watch(dut, "spikes", spikes))
    for beat in bench_settings():
        await send_events(dut, "loads", range(len(beat["levels"])))
        await ClockCycles(dut.clk, 3)
        for inputs, expected in zip(*beat["spikes"][: Layer.HIDDEN], strict=True):
            await send_events(dut, "inputs", inputs)
            await ClockCycles(dut.clk, 3)
            assert taken(spikes) == expected
        assert await read_weights(dut, len(beat["beta"])) == beat["beta"]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def hidden(dut):
    source, spikes, inhibitory = Source(dut, "inputs"), [], []
    learn, beats = bench_settings()
    await start(dut, learn=learn, dropout_key=77, clear=0, tick=0, host__select=0)
    cocotb.start_soon(watch(dut, "spikes", spikes))
    cocotb.start_soon(watch(dut, "inhibitory_spikes", inhibitory))
    for beat in beats:
        await pulse(dut, "clear")
        await settle(dut)
        layers = beat["spikes"][Layer.GAUSSIAN : Layer.OUTPUT]
        for dut.tick.value, (inputs, *expected) in enumerate(zip(*layers, strict=True)):
            await source.send(inputs[::-1])  # The order within a tick must not matter.
            await settle(dut)
            assert [taken(spikes), taken(inhibitory)] == expected
        weights = beat["hidden"] + beat["inhibitory"]
        assert await read_weights(dut, len(weights)) == weights


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def output(dut):
    source, spikes = Source(dut, "inputs"), []
    idle = {"label__valid": 0, "label__payload": 0, "host__select": 0}
    await start(dut, clear=0, decide=0, tick=0, slowdowns=2 << 3 | 1, **idle)
    cocotb.start_soon(watch(dut, "spikes", spikes))
    for beat in bench_settings():
        await pulse(dut, "clear")
        await settle(dut)
        for dut.tick.value, inputs in enumerate(beat["spikes"][Layer.HIDDEN]):
            await source.send(inputs)
            await settle(dut)
            assert taken(spikes) == beat["spikes"][Layer.OUTPUT][int(dut.tick.value)]
        await pulse(dut, "decide")
        await settle(dut)
        await ClockCycles(dut.clk, 2)
        assert dut.winner.value == beat["winner"]
        await send_events(dut, "label", [beat["label"]])
        await settle(dut)
        assert await read_weights(dut, len(beat["output"])) == beat["output"]


def spikes_in(beats, layer):
    return sum(len(tick) for beat in beats for tick in beat["spikes"][layer])


@pytest.mark.parametrize("process", ["poisson", "regular"])
def test_encoder(tmp_path, process):
    params, weights = small({"encoder.process": process})
    beats = golden(params, weights, {}, labels=(0, 0))
    assert spikes_in(beats, Layer.ENCODER) > 100
    run_bench(Encoder(params), __name__, tmp_path, testcase="encoder", settings=beats)


def test_gaussian_layer(tmp_path):
    params, weights = small()
    weights.beta[:] *= [0, 1, 5, 10, 20, 31]
    beats = golden(params, weights, {"stage": Stage.GAIN})
    assert 0 < spikes_in(beats, Layer.GAUSSIAN) < spikes_in(beats, Layer.ENCODER)
    layer = GaussianLayer(params.gaussian, params.front_end.window_length, weights.beta)
    run_bench(layer, __name__, tmp_path, testcase="gaussian", settings=beats)


@pytest.mark.parametrize(
    ("learn", "changes"),
    [
        (False, {"hidden.neuron.reset": "subtract"}),
        (True, {}),
        (True, {"hidden.stdp.rule": "plain", "hidden.inhibition.rule": "plain"}),
        (True, {"hidden.stdp.forgetting_shift": 4, "hidden.neuron.tau_ticks": None}),
    ],
)
def test_hidden_layer(tmp_path, learn, changes):
    params, weights = small(changes)
    weights.beta[:] *= 10
    control = {"stage": Stage.STDP if learn else Stage.INFER, "dropout_key": 77}
    beats = golden(params, weights, control, labels=(0,))
    assert spikes_in(beats, Layer.INHIBITORY if learn else Layer.HIDDEN) > 10
    assert (beats[-1]["inhibitory"] != weights.inhibitory.ravel().tolist()) == learn
    layer = HiddenLayer(params.core, weights)
    run_bench(layer, __name__, tmp_path, testcase="hidden", settings=[learn, beats])


@pytest.mark.parametrize("taught", ["winner", "rivals"])
def test_output_layer(tmp_path, taught):
    params, weights = small({"output.taught": taught})
    weights.beta[:] *= 10
    control = {"stage": Stage.REWARD, "reward_slowdown": 1, "punish_slowdown": 2}
    beats = golden(params, weights, control)
    assert {beat["winner"] == beat["label"] for beat in beats} == {True, False}
    run_bench(
        OutputLayer(params, weights.output), __name__, tmp_path, testcase="output", settings=beats
    )
