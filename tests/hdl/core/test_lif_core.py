"""What the LIF core does with its ports. Its arithmetic is tested through `verify_lif`."""

import cocotb

from eventsim.model.weights import initial_weights
from eventsim.params.network import LifCoreParameters
from hdl.core.address_events import Kind, pack_event
from hdl.core.lif_core import LifCore
from sim_tb.blocks.ports import BusHost
from tests.hdl.bench import Sink, Source, run_bench, start

END, FLUSH = pack_event(Kind.END), pack_event(Kind.FLUSH)


def spike(tick, address=0):
    return pack_event(Kind.SPIKE, tick, address)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def answers_ticks_and_drops_bad_spikes(dut):
    source, sink, _ = Source(dut, "inputs"), Sink(dut, "outputs", stalls=0.5), BusHost(dut)
    await start(dut)
    await source.send([spike(3)])
    await sink.expect_silence(30)
    cocotb.start_soon(source.send([FLUSH, spike(7, 2), END]))
    assert await sink.receive(3) == [spike(3), spike(7), END]
    assert dut.dropped.value == 0

    for bad in ([spike(2)], [FLUSH, spike(3)], [spike(10)], [spike(4, 3)], [spike(3)] * 3):
        cocotb.start_soon(source.send([spike(3), *bad, END]))
        assert await sink.receive(2) == [spike(3), END]
        assert dut.dropped.value == 1
    await source.send([END])
    assert await sink.receive(1) == [END]
    assert dut.dropped.value == 0


def test_lif_core_ports(tmp_path):
    eager = {"hidden.neurons": 1, "hidden.neuron.threshold": 1}
    core = LifCoreParameters(inputs=3, ticks=10).changed(eager)
    run_bench(LifCore(core, initial_weights(core, 0)), __name__, tmp_path)
