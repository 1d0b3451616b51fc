import cocotb
import pytest
from amaranth import Module, signed
from amaranth.lib import fifo, stream, wiring
from amaranth.lib.wiring import In, Out

from sim_tb.simulators.runner import BenchFailed
from tests.hdl.bench import Sink, Source, bench_settings, run_bench, start


class Negator(wiring.Component):
    i: In(stream.Signature(signed(8)))
    o: Out(stream.Signature(signed(8)))

    def elaborate(self, platform):
        m = Module()
        m.submodules.queue = queue = fifo.SyncFIFOBuffered(width=8, depth=4)
        m.d.comb += [
            queue.w_data.eq(-self.i.payload),
            queue.w_en.eq(self.i.valid),
            self.i.ready.eq(queue.w_rdy),
            self.o.payload.eq(queue.r_data),
            self.o.valid.eq(queue.r_rdy),
            queue.r_en.eq(self.o.ready),
        ]
        return m


@cocotb.test(timeout_time=1, timeout_unit="ms")
@cocotb.parametrize(gaps=[0, 0.7], stalls=[0, 0.7])
async def negates(dut, gaps, stalls):
    sent, expected = bench_settings()
    source, sink = Source(dut, "i", gaps=gaps), Sink(dut, "o", stalls=stalls, signed=True)
    await start(dut)
    cocotb.start_soon(source.send(sent))
    assert await sink.receive(len(expected)) == expected
    await sink.expect_silence(10)


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
def test_streams_carry_every_word_once(tmp_path, simulator):
    words = list(range(-50, 50))
    settings = [words, [-word for word in words]]
    run_bench(Negator(), __name__, tmp_path, simulator=simulator, settings=settings)


def test_a_word_too_many_is_noticed(tmp_path):
    with pytest.raises(BenchFailed, match="not expected"):
        run_bench(Negator(), __name__, tmp_path, testcase="negates", settings=[[1, 2], [-1]])
