"""The queue that carries one tick's spikes from a layer to the next."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.hdl import ShapeLike
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from hdl.parts import index_of, state_memory
from hdl.sleep import awake_while, read_enable
from hdl.targets import Platform


class SpikeQueue(wiring.Component):
    """Two banks of `depth` spikes: one fills while the other drains.

    Latency: The first spike is offered a clock after `swap` or `rewind`.
    Throughput: A spike a clock, both in and out.

    Ports:
        fill: Ready unless the filling bank is full.
        drain: Offers what `fill` took before the last `swap`, in order and without gaps.
        swap: High for a clock, while both streams are idle.
        rewind: High for a clock, to have the same spikes offered again.
        pending: High from the clock after `fill` takes a spike, until the clock after `swap`.
    """

    def __init__(self, shape: ShapeLike, depth: int) -> None:
        self._shape, self._depth = shape, depth
        super().__init__(
            {
                "fill": In(stream.Signature(shape)),
                "drain": Out(stream.Signature(shape)),
                "swap": In(1),
                "rewind": In(1),
                "pending": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        place_bits = index_of(self._depth).width
        m.submodules.banks = banks = state_memory(self._shape, 2 << place_bits)
        write, read = banks.write_port(), banks.read_port()

        filling_bank = Signal()
        filled, offered, drained, next_drained = (
            Signal(range(self._depth + 1), name=name)
            for name in ("filled", "offered", "drained", "next_drained")
        )
        takes = self.fill.valid & self.fill.ready
        gives = self.drain.valid & self.drain.ready
        has_next = gives & (next_drained != offered)
        m.d.comb += [
            self.fill.ready.eq(filled != self._depth),
            self.pending.eq(filled != 0),
            write.addr.eq(Cat(filled[:place_bits], filling_bank)),
            write.data.eq(self.fill.payload),
            write.en.eq(takes),
            # Reading one clock ahead hides the memory's latency.
            next_drained.eq(Mux(self.swap | self.rewind, 0, Mux(gives, drained + 1, drained))),
            read.addr.eq(Cat(next_drained[:place_bits], filling_bank == self.swap)),
            read.en.eq(read_enable(platform, self.rewind | self.swap & self.pending | has_next)),
            self.drain.payload.eq(read.data),
        ]
        awake_while(m, platform, takes | gives | self.swap | self.rewind)
        m.d.sync += drained.eq(next_drained)
        with m.If(self.swap):
            m.d.sync += [
                filling_bank.eq(~filling_bank),
                offered.eq(filled),
                filled.eq(0),
                self.drain.valid.eq(self.pending),
            ]
        with m.Else():
            m.d.sync += self.drain.valid.eq(next_drained != offered)
            with m.If(takes):
                m.d.sync += filled.eq(filled + 1)
        return m
