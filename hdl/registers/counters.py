"""The event counters."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from hdl.parts import IN_BLOCK_RAM, NO_BYPASS, below, delayed, named
from hdl.registers.definition import COUNTERS
from hdl.targets import Platform, is_asic

#: The most that a counter gains in a clock: an event from each layer that can work at once.
_MOST_A_CLOCK = {"spikes": 4, "synaptic_events": 3}
INCREMENTS = data.StructLayout(
    {counter.name: range(_MOST_A_CLOCK.get(counter.name, 1) + 1) for counter in COUNTERS}
)
#: Clocks of a round. The last row of the memory is never written, and stays 0.
TURNS = 1 << len(COUNTERS).bit_length()
_LOW_BITS = 4


class Counters(wiring.Component):
    """Counts of events, which wrap. Reset clears them, as `clear` does.

    Latency: `total` follows `ready` by 2 clocks.
    Throughput: Every counter takes an increment in every clock. On an FPGA each can be read once in
    `TURNS` clocks.

    Ports:
        increments: Counted in every clock.
        clear: Acts in each clock in which it is high.
        wanted: Hold it until `total` is valid.
        ready: High in a clock in which a read of `wanted` can begin. On an ASIC it is always high.
        total: The `wanted` counter, 2 clocks after `ready`.
    """

    def __init__(self, bits: int) -> None:
        super().__init__(
            {
                "increments": In(INCREMENTS),
                "clear": In(1),
                "wanted": In(range(TURNS)),
                "ready": Out(1),
                "total": Out(bits),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        return self._in_registers() if is_asic(platform) else self._in_block_ram()

    def _in_registers(self) -> Module:
        """Each is clocked only when it counts, and its high bits only at a carry."""
        m = Module()
        m.d.comb += self.ready.eq(1)
        for place, counter in enumerate(COUNTERS):
            low = Signal(min(len(self.total), _LOW_BITS), name=f"{counter.name}_low")
            high = Signal(len(self.total) - len(low), name=f"{counter.name}_high")
            increment = self.increments[counter.name]
            total = named(m, low + increment, counter.name)
            with m.If(increment.any()):
                m.d.sync += low.eq(total)
            with m.If(total[-1]):
                m.d.sync += high.eq(high + 1)
            with m.If(self.clear):
                m.d.sync += [low.eq(0), high.eq(0)]
            with m.If((self.wanted == place) | (place == 0)):
                m.d.comb += self.total.eq(Cat(low, high))
        return m

    def _in_block_ram(self) -> Module:
        """They share one adder, which saves 200 logic cells.

        Each gathers its increments in a few flip-flops, and hands them over in its turn.
        """
        m = Module()
        m.submodules.totals = totals = Memory(
            shape=len(self.total), depth=TURNS, init=[], attrs=NO_BYPASS | IN_BLOCK_RAM
        )
        read, write = totals.read_port(), totals.write_port()
        turn, coming = Signal(range(TURNS)), Signal(range(TURNS), init=1)
        clearing = Signal(init=1)
        handed_over = Signal(range(max(_MOST_A_CLOCK.values()) * TURNS + 1))
        m.d.sync += [coming.eq(coming + 1), turn.eq(coming), handed_over.eq(0)]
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
            m.d.sync += [turn.eq(0), coming.eq(1), clearing.eq(1)]

        m.d.comb += [
            self.ready.eq(coming == self.wanted),
            read.addr.eq(Mux(clearing, TURNS - 1, turn)),
            self.total.eq(read.data + handed_over),
            write.addr.eq(delayed(m, turn, "turn")),
            write.data.eq(self.total),
            write.en.eq(below(write.addr, len(COUNTERS))),
        ]
        return m
