"""How long an encoder cell waits for its next spike."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from eventsim.params import tables
from eventsim.params.formats import EXPONENTIAL_FRACTION, INTERVAL_FRACTION, RANDOM_BITS, SILENT
from eventsim.params.network import Parameters
from hdl.layers.random import congruential, draw, xorshift
from hdl.parts import delayed, delayed_flag, index_of, state_memory, table
from hdl.sleep import read_enable
from hdl.targets import Platform


class Waits(wiring.Component):
    """Gives the ticks until a cell's next spike.

    A cell comes once with `first` at the start of a beat, in order, and then at each spike.

    Latency: `latency` clocks.
    Throughput: A cell a clock.

    Ports:
        valid: High for a clock with each cell.
        first: High only with `valid`.
        cell, level: Read with `valid`.
        key: Read with the `first` of cell 0.
        wait: Valid `latency` clocks after its cell.
        never: Valid with `wait`: the wait is longer than any beat, and `wait` means nothing.
    """

    latency: int

    def __init__(self, params: Parameters) -> None:
        self._params = params
        self._intervals = tables.intervals(params.encoder, params.front_end.level_bits)
        super().__init__(
            {
                "valid": In(1),
                "first": In(1),
                "cell": In(index_of(params.cells)),
                "level": In(params.front_end.level_bits),
                "key": In(RANDOM_BITS),
                "wait": Out(index_of(params.ticks)),
                "never": Out(1),
            }
        )


class RegularWaits(Waits):
    """A cell waits the period of its level, and half of that at first.

    Latency: 1 clock.
    Throughput: A cell a clock.
    """

    latency = 1

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        too_long = 2 << len(self.wait)
        periods = [min(interval, too_long) for interval in self._intervals]
        period = table(m, periods, self.level, "periods")
        wait = Signal(range(too_long + 1))
        m.d.comb += [
            wait.eq(Mux(delayed(m, self.first, "first"), period >> 1, period)),
            self.wait.eq(wait),
            self.never.eq(wait[len(self.wait) :].any()),
        ]
        return m


class PoissonWaits(Waits):
    """Each cell has its own generator, so the order of a tick's spikes does not matter.

    | Clock | Stage    | Work                                                         |
    |-------|----------|--------------------------------------------------------------|
    | 0     | Read     | Read the cell's generator, or make the next seed             |
    | 1     | Choose   | Take the seed if the cell comes `first`                      |
    | 2     | Step     | Step the generator                                           |
    | 3     | Look up  | Store it, and find an exponential draw and the mean interval |
    | 4     | Multiply | draw·mean                                                    |
    | 5     | Give     | `wait` is valid                                              |

    Latency: 5 clocks.
    Throughput: A cell a clock.
    """

    latency = 5

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.submodules.generators = generators = state_memory(RANDOM_BITS, self._params.cells)
        read, write = generators.read_port(), generators.write_port()
        first = delayed_flag(m, self.first, "first", self.latency)

        seed = Signal(RANDOM_BITS, reset_less=True)
        m.d.comb += [
            read.addr.eq(self.cell),
            read.en.eq(read_enable(platform, self.valid & ~self.first)),
        ]
        next_seed = xorshift(m, Mux(self.cell == 0, self.key, seed))
        with m.If(self.first):
            m.d.sync += seed.eq(next_seed)

        cell = delayed(m, self.cell, "cell")
        state = delayed(m, Mux(first[0], (seed + cell)[:RANDOM_BITS], read.data), "state")
        stepped = delayed(m, congruential(state), "stepped")
        m.d.comb += [
            write.addr.eq(delayed(m, cell, "stepped_cell", 2)),
            write.data.eq(stepped),
            write.en.eq(delayed_flag(m, self.valid, "in_flight", 3)[-1]),
        ]

        exponential = table(m, tables.exponentials(), draw(stepped), "exponentials")
        mean = table(m, self._intervals, delayed(m, self.level, "level", 3), "intervals")
        scaled = delayed(m, mean * exponential, "scaled")
        gap = scaled.shift_right(INTERVAL_FRACTION + EXPONENTIAL_FRACTION)
        wait = Signal(max(len(gap), len(self.wait)) + 1)
        silent = delayed(m, mean == SILENT, "silent") if SILENT in self._intervals else 0
        m.d.comb += [
            wait.eq(gap + ~first[-1]),
            self.wait.eq(wait),
            self.never.eq(silent | wait[len(self.wait) :].any()),
        ]
        return m
