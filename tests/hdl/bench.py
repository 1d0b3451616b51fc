"""Block testbenches: cocotb tests that live in the pytest file which runs them.

    @cocotb.test(timeout_time=1, timeout_unit="ms")
    async def echoes(dut):  # No `test_` prefix, or pytest would collect it.
        source, sink = Source(dut, "i", gaps=0.3), Sink(dut, "o", stalls=0.3)
        await start(dut)
        cocotb.start_soon(source.send(bench_settings()["words"]))
        assert await sink.receive(3) == [1, 2, 3]

    def test_echo(tmp_path):
        run_bench(Echo(), __name__, tmp_path, settings={"words": [1, 2, 3]})

Helpers drive just after a rising edge, sample at the next, and return just after one.
"""

import json
import random
from pathlib import Path

from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge

from hdl.verilog import to_verilog
from sim_tb.simulators import simulate
from tests.needs import need_program

CLOCK_PERIOD_NS = 10


def run_bench(
    component, test_module, tmp_path, *, simulator="icarus", testcase=None, settings=None
):
    """Run the cocotb tests of `test_module` in `tmp_path`, with `component` as their `dut`."""
    need_program("iverilog" if simulator == "icarus" else "g++")
    tmp_path.mkdir(parents=True, exist_ok=True)
    source = tmp_path / "dut.v"
    source.write_text(to_verilog(component, "dut"))
    (tmp_path / "settings.json").write_text(json.dumps(settings))
    simulate(
        [source],
        top="dut",
        test_module=test_module,
        simulator=simulator,
        workdir=tmp_path,
        testcase=testcase,
    )


def bench_settings():
    """Inside a cocotb test, the `settings` given to `run_bench`."""
    return json.loads(Path("settings.json").read_text())


async def start(dut, **inputs):
    """Give the named inputs their first values, start the clock, and reset."""
    for name, value in inputs.items():
        dut[name].value = value
    dut.rst.value = 1
    Clock(dut.clk, CLOCK_PERIOD_NS, "ns", impl="gpi").start(start_high=False)
    await reset(dut)


async def reset(dut, cycles=2):
    dut.rst.value = 1
    await ClockCycles(dut.clk, cycles)
    dut.rst.value = 0
    await RisingEdge(dut.clk)


class _StreamEnd:
    def __init__(self, dut, name, pause_chance, seed):
        self.payload = dut[f"{name}__payload"]
        self.valid = dut[f"{name}__valid"]
        self.ready = dut[f"{name}__ready"]
        self._edge = RisingEdge(dut.clk)
        self._pause_chance = pause_chance
        self._random = random.Random(f"{name} {seed}")

    async def _pause(self):
        while self._random.random() < self._pause_chance:
            await self._edge

    async def _edge_with(self, signal):
        """Wait for a clock edge at which `signal` is high, asleep while it is low. X fails."""
        await self._edge
        while not int(signal.value):
            await signal.value_change
            await self._edge


class Source(_StreamEnd):
    """Drives the input stream `name`, idling a cycle with chance `gaps`. Make it before `start`."""

    def __init__(self, dut, name, *, gaps=0.0, seed=0):
        super().__init__(dut, name, gaps, seed)
        self.valid.value = 0
        self.payload.value = 0

    async def send(self, words):
        for word in words:
            await self._pause()
            self.payload.value = int(word)
            self.valid.value = 1
            await self._edge_with(self.ready)
            self.valid.value = 0


class Sink(_StreamEnd):
    """Reads the output stream `name`, stalling with chance `stalls`. Make it before `start`."""

    def __init__(self, dut, name, *, stalls=0.0, seed=0, signed=False):
        super().__init__(dut, name, stalls, seed)
        self._signed = signed
        self.ready.value = 0

    async def receive(self, count):
        return [await self.receive_one() for _ in range(count)]

    async def receive_one(self):
        """The next word. On return, other outputs still read as they did at the transfer."""
        await self._pause()
        self.ready.value = 1
        await self._edge_with(self.valid)
        self.ready.value = 0
        return self.payload.value.to_signed() if self._signed else int(self.payload.value)

    async def expect_silence(self, cycles):
        for _ in range(cycles):
            await self._edge
            assert not int(self.valid.value), "the stream offers a word that was not expected"
