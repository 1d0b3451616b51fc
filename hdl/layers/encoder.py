"""Encoder cells: each turns its level into a spike train by booking its own next spike."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.formats import RANDOM_BITS
from eventsim.params.network import Parameters
from hdl.layers.calendar import Calendar
from hdl.layers.waits import PoissonWaits, RegularWaits
from hdl.parts import below, delayed, delayed_flag, events, index_of
from hdl.sleep import awake_while
from hdl.targets import Platform


class Encoder(wiring.Component):
    """With `tick` at 0, give every cell's level. Then `start` each tick in turn.

    A cell that is loaded or that spikes goes through `Waits`, and its next spike is booked in the
    calendar a clock after that.

    Latency: A tick's first spike comes 2 clocks after `start`.
    Throughput: A level or a spike a clock.

    Ports:
        levels: Every cell's, in order, once `ready`. There may be gaps.
        key: Read a clock after the first level.
        last_level: High while the next level to be taken is the last of a beat.
        loads: Each cell, a clock after its level.
        start: High for a clock, while not `busy`.
        tick: Hold it from a level or `start` until `busy` falls.
        spikes: The cells that spike in this tick, without a gap.
        busy: High from the clock after a level or `start` until every next spike is booked.
        ready: Rises once the calendar has been emptied after reset, and stays high.
    """

    def __init__(self, params: Parameters) -> None:
        self._params = params
        super().__init__(
            {
                "levels": In(events(params.front_end.level_bits)),
                "key": In(RANDOM_BITS),
                "last_level": Out(1),
                "loads": Out(events(index_of(params.cells))),
                "start": In(1),
                "tick": In(index_of(params.ticks)),
                "spikes": Out(events(index_of(params.cells))),
                "busy": Out(1),
                "ready": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        params = self._params
        m.submodules.calendar = calendar = Calendar(
            cells=params.cells, ticks=params.ticks, level_bits=params.front_end.level_bits
        )
        process = PoissonWaits if params.encoder.process == "poisson" else RegularWaits
        m.submodules.waits = waits = process(params)

        next_cell = Signal(index_of(params.cells))
        m.d.comb += self.last_level.eq(next_cell == params.cells - 1)
        m.d.sync += [self.loads.valid.eq(self.levels.valid), self.loads.payload.eq(next_cell)]
        with m.If(self.levels.valid):
            m.d.sync += next_cell.eq(Mux(self.last_level, 0, next_cell + 1))

        due, first = calendar.due, self.loads.valid
        loaded_level = delayed(m, self.levels.payload, "loaded_level")
        m.d.comb += [
            calendar.start.eq(self.start),
            calendar.tick.eq(self.tick),
            self.spikes.valid.eq(due.valid),
            self.spikes.payload.eq(due.payload.cell),
            waits.key.eq(self.key),
            waits.valid.eq(first | due.valid),
            waits.first.eq(first),
            waits.cell.eq(Mux(first, self.loads.payload, due.payload.cell)),
            waits.level.eq(Mux(first, loaded_level, due.payload.level)),
        ]

        in_flight = delayed_flag(m, waits.valid, "in_flight", waits.latency + 1)
        next_spike = delayed(m, self.tick + waits.wait, "next_spike")
        never = delayed(m, waits.never, "never")
        entry = calendar.book.payload.entry
        m.d.comb += [
            calendar.book.valid.eq(in_flight[-1] & ~never & below(next_spike, params.ticks)),
            calendar.book.payload.tick.eq(next_spike),
            entry.cell.eq(delayed(m, waits.cell, "cell", len(in_flight))),
            entry.level.eq(delayed(m, waits.level, "level", len(in_flight))),
            self.busy.eq(first | calendar.busy | in_flight.any()),
            self.ready.eq(calendar.ready),
        ]
        awake_while(m, platform, self.levels.valid | self.start | self.busy | ~self.ready, linger=1)
        return m
