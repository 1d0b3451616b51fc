"""The hardware's priority queue: for each tick, a linked list of the cells that will spike."""

from amaranth import Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from hdl.parts import delayed, events, index_of, state_memory
from hdl.sleep import read_enable
from hdl.targets import Platform


class Calendar(wiring.Component):
    """Holds each cell, with its level, for at most one future tick. Nothing can overflow.

    | Clock | After `book`                  | After `start`                           |
    |-------|-------------------------------|-----------------------------------------|
    | 0     | Read the head of the list     | Read the head of the list               |
    | 1     | Link the entry in as its head | Empty the list, and read its first node |
    | 2 on  |                               | Give a node on `due`, and read the next |

    Latency: The first entry is `due` 2 clocks after `start`.
    Throughput: An entry a clock, both in and out.

    Ports:
        book: Taken in any clock once `ready`, but not together with `start`.
        start: High for a clock, while `ready` and not `busy`.
        tick: Read with `start`.
        due: The entries booked for that tick, without a gap. They are then forgotten.
        busy: High from the clock after `start` to the last entry.
        ready: Rises once the lists have been emptied after reset, which takes a clock for each
            tick.
    """

    def __init__(self, *, cells: int, ticks: int, level_bits: int) -> None:
        self._cells, self._ticks = cells, ticks
        self._entry = data.StructLayout({"cell": index_of(cells), "level": level_bits})
        booking = data.StructLayout({"entry": self._entry, "tick": index_of(ticks)})
        super().__init__(
            {
                "book": In(events(booking)),
                "start": In(1),
                "tick": In(index_of(ticks)),
                "due": Out(events(self._entry)),
                "busy": Out(1),
                "ready": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        head_layout = data.StructLayout({"cell": index_of(self._cells), "used": 1})
        m.submodules.heads = heads = state_memory(head_layout, self._ticks, transparent=True)
        # A node's `cell` is the next of its list. The last names itself.
        m.submodules.nodes = nodes = state_memory(self._entry, self._cells)
        head_write = heads.write_port()
        head_read = heads.read_port(transparent_for=[head_write])
        node_write, node_read = nodes.write_port(), nodes.read_port()
        head, node = head_read.data, node_read.data

        opening = Signal()
        linking = Signal()
        entry = delayed(m, self.book.payload.entry, "entry")
        m.d.sync += [opening.eq(self.start), linking.eq(self.book.valid)]
        m.d.comb += [
            head_read.addr.eq(Mux(self.start, self.tick, self.book.payload.tick)),
            head_read.en.eq(read_enable(platform, self.start | self.book.valid)),
            head_write.data.cell.eq(entry.cell),
            head_write.data.used.eq(linking),
            head_write.en.eq(linking | opening | ~self.ready),
            node_write.addr.eq(entry.cell),
            node_write.data.cell.eq(Mux(head.used, head.cell, entry.cell)),
            node_write.data.level.eq(entry.level),
            node_write.en.eq(linking),
        ]
        with m.If(self.ready):
            m.d.sync += head_write.addr.eq(head_read.addr)
        with m.Else():
            m.d.sync += head_write.addr.eq(head_write.addr + 1)
            m.d.sync += self.ready.eq(head_write.addr == self._ticks - 1)

        cell = delayed(m, node_read.addr, "cell")
        has_next = Mux(opening, head.used, self.due.valid & (node.cell != cell))
        m.d.sync += self.due.valid.eq(has_next)
        m.d.comb += [
            node_read.en.eq(read_enable(platform, has_next)),
            node_read.addr.eq(Mux(opening, head.cell, node.cell)),
            self.due.payload.cell.eq(cell),
            self.due.payload.level.eq(node.level),
            self.busy.eq(opening | self.due.valid),
        ]
        return m
