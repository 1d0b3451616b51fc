"""The serial line bit by bit, at the boards' own divisors, with Icarus watching for X."""

import cocotb
from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from cocotb.triggers import ClockCycles, Timer
from cocotbext.uart import UartSink, UartSource

from hdl.chip.frames import FrameReceiver
from hdl.chip.line import LineReceiver, LineSender
from hdl.host.framing import framed
from tests.hdl.bench import CLOCK_PERIOD_NS, Source, run_bench, start

FRAME = framed(b"\x55\xaa\x00\xff")


class Line(wiring.Component):
    divisor: In(5)
    rx: In(1)
    waiting: Out(1)
    bad_frames: Out(4)
    bytes: In(stream.Signature(8))
    tx: Out(1)

    def elaborate(self, platform):
        m = Module()
        m.submodules.receiver = receiver = LineReceiver(5)
        m.submodules.frames = frames = FrameReceiver()
        m.submodules.sender = sender = LineSender(5)
        wiring.connect(m, receiver.bytes, frames.bytes)
        wiring.connect(m, wiring.flipped(self.bytes), sender.bytes)
        m.d.comb += [part.divisor.eq(self.divisor) for part in (receiver, sender)]
        m.d.comb += [receiver.rx.eq(self.rx), self.tx.eq(sender.tx)]
        m.d.comb += self.waiting.eq(frames.request.waiting)
        m.d.sync += self.bad_frames.eq(self.bad_frames + frames.bad_frame)
        return m


async def send(dut, frame, divisor, speed=1.0):
    source = UartSource(dut.rx, speed * 1e9 / (CLOCK_PERIOD_NS * divisor))
    await source.write(frame)
    await source.wait()
    await ClockCycles(dut.clk, 2 * divisor)


async def hold_low(dut, clocks):
    dut.rx.value = 0
    await ClockCycles(dut.clk, clocks)
    dut.rx.value = 1
    await ClockCycles(dut.clk, 200)


def seen(dut):
    return int(dut.waiting.value), int(dut.bad_frames.value)


@cocotb.test(timeout_time=1, timeout_unit="ms")
@cocotb.parametrize(divisor=[12, 25], speed=[0.97, 1.03], phase_ns=[1, 9])
async def bears_a_baud_rate_that_is_off(dut, divisor, speed, phase_ns):
    await start(dut, divisor=divisor, rx=1, bytes__valid=0)
    await Timer(phase_ns, "ns")
    await send(dut, FRAME, divisor, speed)
    assert seen(dut) == (1, 0)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def ignores_a_glitch(dut):
    await start(dut, divisor=12, rx=1, bytes__valid=0)
    await send(dut, FRAME[:3], 12)
    await hold_low(dut, 4)
    await send(dut, FRAME[3:], 12)
    assert seen(dut) == (1, 0)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def takes_no_break_for_a_zero_and_recovers(dut):
    await start(dut, divisor=12, rx=1, bytes__valid=0)
    before, after = FRAME.split(b"\0")
    await send(dut, before, 12)
    await hold_low(dut, 1000)
    await send(dut, after, 12)
    assert seen(dut) == (0, 1)
    await send(dut, FRAME, 12)
    assert seen(dut) == (1, 1)


@cocotb.test(timeout_time=1, timeout_unit="ms")
@cocotb.parametrize(divisor=[4, 12, 25])
async def sends_without_gaps(dut, divisor):
    source = Source(dut, "bytes")
    await start(dut, divisor=divisor, rx=1)
    sink = UartSink(dut.tx, 1e9 / (CLOCK_PERIOD_NS * divisor))
    cocotb.start_soon(source.send(FRAME))
    await ClockCycles(dut.clk, (10 * len(FRAME) + 1) * divisor)
    assert sink.read_nowait() == FRAME


def test_the_line(tmp_path):
    run_bench(Line(), __name__, tmp_path)
