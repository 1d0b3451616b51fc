"""The event counters. They live in block RAM and share one adder, which saves 200 logic cells."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from hdl.parts import IN_BLOCK_RAM, NO_BYPASS, below, delayed
from hdl.registers.definition import COUNTERS

#: The most that a counter gains in a clock: an event from each layer that can work at once.
_MOST_A_CLOCK = {"spikes": 4, "synaptic_events": 3}
INCREMENTS = data.StructLayout(
    {counter.name: range(_MOST_A_CLOCK.get(counter.name, 1) + 1) for counter in COUNTERS}
)
#: Clocks of a round. The last row of the memory is never written, and stays 0.
TURNS = 1 << len(COUNTERS).bit_length()


class Counters(wiring.Component):
    """Each counter gathers its increments in a few flip-flops, and hands them over in its turn.

    Two clocks after `coming` names a counter, `total` is its value. Reset clears, as `clear` does.
    """

    def __init__(self, bits: int) -> None:
        super().__init__(
            {
                "increments": In(INCREMENTS),
                "clear": In(1),
                "coming": Out(range(TURNS), init=1),
                "total": Out(bits),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.totals = totals = Memory(
            shape=len(self.total), depth=TURNS, init=[], attrs=NO_BYPASS | IN_BLOCK_RAM
        )
        read, write = totals.read_port(), totals.write_port()
        turn = Signal(range(TURNS))
        clearing = Signal(init=1)
        handed_over = Signal(range(max(_MOST_A_CLOCK.values()) * TURNS + 1))
        m.d.sync += [self.coming.eq(self.coming + 1), turn.eq(self.coming), handed_over.eq(0)]
        with m.If(turn == TURNS - 1):
            m.d.sync += clearing.eq(0)

        for place, counter in enumerate(COUNTERS):
            most = _MOST_A_CLOCK.get(counter.name, 1) * TURNS
            gathered = Signal(range(most + 1), name=counter.name)
            increment = self.increments[counter.name]
            m.d.sync += gathered.eq(Mux(turn == place, 0, gathered) + increment)
            with m.If(turn == place):
                m.d.sync += handed_over.eq(gathered)
            with m.If(self.clear):
                m.d.sync += gathered.eq(0)
        with m.If(self.clear):
            m.d.sync += [turn.eq(0), self.coming.eq(1), clearing.eq(1)]

        m.d.comb += [
            read.addr.eq(Mux(clearing, TURNS - 1, turn)),
            self.total.eq(read.data + handed_over),
            write.addr.eq(delayed(m, turn, "turn")),
            write.data.eq(self.total),
            write.en.eq(below(write.addr, len(COUNTERS))),
        ]
        return m
