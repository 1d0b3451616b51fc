"""Takes the layers through a beat in lock step, each a tick behind the one that feeds it."""

from enum import IntEnum

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hdl.parts import index_of
from hdl.targets import Platform


class _Next(IntEnum):
    """After the encoder's last tick, the layers behind it need a step each to catch up."""

    FIRST_TICK = 0
    LATER_TICK = 1
    LAST_OUTPUT_TICK = 2
    DECISION = 3
    END = 4


class Stepper(wiring.Component):
    """A step begins the next tick, in all the layers at once.

    Latency: A step comes 2 clocks after the last clock of `busy`, or a clock after `run` rises.
    Throughput: At most a step in 2 clocks.

    Ports:
        run: Hold it until `ends`.
        busy: Read in every clock but that of a step.
        step: High for a clock at each step.
        clear: High with a beat's first step.
        encode: High with each step that gives the encoder a tick.
        decide: High with a beat's last step.
        encoder_tick, hidden_tick, output_tick: Each changes with a step, and holds until the next.
        ends: Comes instead of a step, and a clock sooner, when the beat is over.
    """

    def __init__(self, ticks: int) -> None:
        self._ticks = ticks
        super().__init__(
            {
                "run": In(1),
                "busy": In(1),
                "step": Out(1),
                "clear": Out(1),
                "encode": Out(1),
                "decide": Out(1),
                "encoder_tick": Out(index_of(ticks)),
                "hidden_tick": Out(index_of(ticks)),
                "output_tick": Out(index_of(ticks)),
                "ends": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        coming = Signal(_Next)
        m.d.sync += [pulse.eq(0) for pulse in (self.step, self.clear, self.encode, self.decide)]
        with m.If(self.run & ~self.busy & ~self.step):
            m.d.sync += [
                self.step.eq(coming != _Next.END),
                self.hidden_tick.eq(self.encoder_tick),
                self.output_tick.eq(self.hidden_tick),
                coming.eq(coming + 1),
            ]
            with m.If(coming == _Next.FIRST_TICK):
                m.d.sync += [self.clear.eq(1), self.encode.eq(1)]
            with m.Elif(self.encoder_tick != self._ticks - 1):
                m.d.sync += [
                    self.encoder_tick.eq(self.encoder_tick + 1),
                    self.encode.eq(1),
                    coming.eq(_Next.LATER_TICK),
                ]
            with m.Elif(coming == _Next.DECISION):
                m.d.sync += self.decide.eq(1)
            with m.Elif(coming == _Next.END):
                m.d.comb += self.ends.eq(1)
                m.d.sync += [coming.eq(_Next.FIRST_TICK), self.encoder_tick.eq(0)]
        return m
