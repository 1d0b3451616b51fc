"""The two event queues lose, duplicate and reorder nothing. Each is held to a plain model."""

from amaranth import Array, Cat, Module, Signal

from hdl.layers.calendar import Calendar
from hdl.layers.queue import SpikeQueue
from sim_tb.checks.formal.claims import Proof, moves

_DEPTH, _CELLS, _TICKS, _PAYLOAD_BITS = 3, 3, 3, 2


class QueueProof(Proof):
    """The model is two lists of registers: the words taken in, and the words to give."""

    def __init__(self) -> None:
        super().__init__(SpikeQueue(_PAYLOAD_BITS, _DEPTH))

    def state(self, m: Module, queue: SpikeQueue) -> None:
        taken, to_give = (Array(Signal(_PAYLOAD_BITS) for _ in range(_DEPTH)) for _ in range(2))
        filled, batch, given = (Signal(range(_DEPTH + 1)) for _ in range(3))
        fill, drain, repeats = queue.fill, queue.drain, Signal()
        with m.If(moves(fill)):
            m.d.sync += [taken[filled].eq(fill.payload), filled.eq(filled + 1)]
        with m.If(moves(drain)):
            m.d.sync += given.eq(given + 1)
        with m.If(queue.rewind):
            m.d.sync += [given.eq(0), repeats.eq(1)]
        with m.If(queue.swap):
            m.d.sync += [Cat(to_give).eq(Cat(taken)), batch.eq(filled), filled.eq(0)]
            m.d.sync += [given.eq(0), repeats.eq(0)]

        self.assume(~fill.valid & ~drain.valid, when=queue.swap)
        self.assume(~drain.valid, when=queue.rewind)
        self.claim("loses_nothing", drain.valid, when=given < batch)
        self.claim("duplicates_nothing", given < batch, when=drain.valid)
        self.claim("keeps_order", drain.payload == to_give[given], when=drain.valid)
        self.claim("refuses_only_when_full", fill.ready == (filled < _DEPTH))
        self.claim("tells_what_is_pending", queue.pending == (filled != 0))
        self.claim("keeps_offering", self.keeps_offering(drain))
        last_of_full = moves(drain) & (given == _DEPTH - 1)
        self.cover("drains_while_full", last_of_full & fill.valid & ~fill.ready)
        self.cover("drains_again", last_of_full & repeats & (to_give[0] != to_give[1]))


class CalendarProof(Proof):
    """The model is a booking for each cell. Order is by tick: within a tick, any will do."""

    def __init__(self) -> None:
        super().__init__(Calendar(cells=_CELLS, ticks=_TICKS, level_bits=_PAYLOAD_BITS))

    def state(self, m: Module, calendar: Calendar) -> None:
        book, due = calendar.book, calendar.due
        entry = book.payload.entry
        booked, owed, reused = Signal(_CELLS), Signal(_CELLS), Signal(_CELLS)
        ticks = Array(Signal(range(_TICKS)) for _ in range(_CELLS))
        levels = Array(Signal(_PAYLOAD_BITS) for _ in range(_CELLS))
        with m.If(book.valid):
            m.d.sync += [
                booked.bit_select(entry.cell, 1).eq(1),
                ticks[entry.cell].eq(book.payload.tick),
                levels[entry.cell].eq(entry.level),
            ]
        with m.If(due.valid):
            m.d.sync += [flags.bit_select(due.payload.cell, 1).eq(0) for flags in (booked, owed)]
            m.d.sync += reused.bit_select(due.payload.cell, 1).eq(1)
        with m.If(calendar.start):
            m.d.sync += owed.eq(booked & Cat(tick == calendar.tick for tick in ticks))

        free = (entry.cell < _CELLS) & ~booked.bit_select(entry.cell, 1)
        self.assume(calendar.ready & free & (book.payload.tick < _TICKS), when=book.valid)
        idle = calendar.ready & ~calendar.busy & ~book.valid
        self.assume(idle & (calendar.tick < _TICKS), when=calendar.start)
        opening = self.past(calendar.start)
        self.claim("loses_nothing", due.valid, when=owed.any() & ~opening)
        self.claim(
            "gives_once_and_at_its_tick", owed.bit_select(due.payload.cell, 1), when=due.valid
        )
        self.claim("keeps_the_level", due.payload.level == levels[due.payload.cell], when=due.valid)
        self.claim("is_busy_until_done", calendar.busy == (opening | owed.any()))
        self.cover("gives_every_cell_in_one_tick", self.was(due.valid, _CELLS))
        self.cover("books_while_giving", due.valid & book.valid & (booked != owed))
        self.cover("gives_a_cell_again", due.valid & reused.bit_select(due.payload.cell, 1))
