"""Bytes on a serial line: eight data bits, no parity and one stop bit."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from hdl.parts import events
from hdl.targets import Platform

#: A byte is `broken` if its stop bit is low.
RECEIVED = data.StructLayout({"byte": 8, "broken": 1})
_BITS_A_BYTE = 10


class LineReceiver(wiring.Component):
    """Samples each bit in its middle.

    Latency: A byte comes about 3 clocks after the middle of its stop bit.
    Throughput: A byte in 10 bit times.

    Ports:
        divisor: The clocks a bit, and at least 4. Hold it.
        rx: May change at any time.
        bytes: Valid for a clock. The payload holds until the next byte's start bit is sampled.
    """

    def __init__(self, divisor_bits: int) -> None:
        super().__init__(
            {"divisor": In(divisor_bits), "rx": In(1, init=1), "bytes": Out(events(RECEIVED))}
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        level, before = Signal(), Signal()
        m.submodules.synchronizer = FFSynchronizer(self.rx, level, init=1)
        timer, bits_left = Signal.like(self.divisor), Signal(range(_BITS_A_BYTE + 1))
        shifted = self.bytes.payload
        m.d.sync += [before.eq(level), self.bytes.valid.eq(0), timer.eq(timer - 1)]
        with m.If(bits_left == 0):
            m.d.sync += timer.eq(self.divisor >> 1)
            with m.If(before & ~level):
                m.d.sync += bits_left.eq(_BITS_A_BYTE)
        with m.Elif(timer == 1):
            was_glitch = (bits_left == _BITS_A_BYTE) & level
            m.d.sync += [timer.eq(self.divisor), bits_left.eq(Mux(was_glitch, 0, bits_left - 1))]
            with m.If(bits_left == 1):
                m.d.sync += [self.bytes.valid.eq(1), shifted.broken.eq(~level)]
            with m.Else():
                m.d.sync += shifted.byte.eq(Cat(shifted.byte[1:], level))
        return m


class LineSender(wiring.Component):
    """Its bit times run freely, so a byte waits for one to end.

    Latency: The start bit begins a clock after its byte is taken.
    Throughput: A byte in 10 bit times.

    Ports:
        divisor: The clocks a bit, and at least 4. Hold it.
        bytes: Ready in the last clock of a stop bit, or of an idle bit time.
        tx: Always valid, and high while idle.
    """

    def __init__(self, divisor_bits: int) -> None:
        super().__init__(
            {"divisor": In(divisor_bits), "bytes": In(stream.Signature(8)), "tx": Out(1, init=1)}
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        timer, bit_ends = Signal.like(self.divisor, init=2), Signal()
        m.d.sync += [bit_ends.eq(timer == 2), timer.eq(Mux(bit_ends, self.divisor, timer - 1))]
        # The stop bit follows the data, and zeros follow it, so no counter is needed.
        unsent, idle = Signal(9), Signal()
        m.d.sync += idle.eq(unsent == 0)
        m.d.comb += self.bytes.ready.eq(bit_ends & idle)
        with m.If(bit_ends & ~idle):
            m.d.sync += Cat(self.tx, unsent).eq(unsent)
        with m.Elif(bit_ends & self.bytes.valid):
            m.d.sync += Cat(self.tx, unsent).eq(Cat(0, self.bytes.payload, 1))
        return m
