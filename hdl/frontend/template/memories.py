"""What the lean front end remembers of a patient: the template, and the spread about it.

Reset clears neither memory. What is written while `fresh` replaces a word, and the first beat
writes every word so.
"""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.template import (
    LOG_FRACTION,
    MAX_POINTS,
    POINT_BITS,
    TEMPLATE_FRACTION,
    Template,
)
from hdl.frontend.template.points import magnitude
from hdl.parts import clamped, state_memory
from hdl.targets import Platform

#: A step can carry a template point past the greatest point, so it has a bit to spare.
USUAL = signed(POINT_BITS + 1)
DIFFERENCE = signed(USUAL.width + 1)
LOG_BITS = (DIFFERENCE.width - 2).bit_length() + LOG_FRACTION
_ADDRESS_BITS = MAX_POINTS.bit_length()


class _PointMemory(wiring.Component):
    """A word for each point.

    Latency: A read takes 1 clock.
    Throughput: A read and a write a clock.

    Ports:
        fresh: While it is high, a word is replaced and not moved.
        warm: Hold it for the beat, if that is one of the first, which take larger steps.
        read, write: High for a clock at each access.
        reading: The address, with `read`.
        writing: The address, with `write`.
    """

    fresh: In(1)
    warm: In(1)
    read: In(1)
    reading: In(_ADDRESS_BITS)
    write: In(1)
    writing: In(_ADDRESS_BITS)

    def __init__(self, params: Template) -> None:
        self._params = params
        super().__init__()

    def _stored(self, m: Module, new: Signal) -> Value:
        m.submodules.words = words = state_memory(new.shape(), 1 << _ADDRESS_BITS)
        reader, writer = words.read_port(), words.write_port()
        m.d.comb += [
            reader.en.eq(self.read),
            reader.addr.eq(self.reading),
            writer.en.eq(self.write),
            writer.addr.eq(self.writing),
            writer.data.eq(new),
        ]
        return reader.data


class TemplateMemory(_PointMemory):
    """The template, each of whose points moves a step towards the beat's.

    Latency: `usual` follows `read` by 1 clock.
    Throughput: A point a clock.

    Ports:
        usual: The template's point, from the clock after `read` until the next.
        difference: The beat's point less `usual`, a clock before the `write` that moves it.
        total: The sum of the magnitudes written since `recount`, from the clock after each `write`.
        recount: High for a clock, before a beat's first `write`.
        start: High for a clock before `recount`, to take the beat's step from `total`.
    """

    usual: Out(USUAL)
    difference: In(DIFFERENCE)
    total: Out(POINT_BITS + _ADDRESS_BITS)
    recount: In(1)
    start: In(1)

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        params, total = self._params, self.total
        moved = Signal(signed(USUAL.width + TEMPLATE_FRACTION), reset_less=True)
        point = Mux(self.fresh, 0, self._stored(m, moved))
        m.d.comb += self.usual.eq(point[TEMPLATE_FRACTION:])

        step = Signal(
            len(total) - min(params.step_shift, params.warm_up_step_shift), reset_less=True
        )
        with m.If(self.start):
            m.d.sync += step.eq(
                Mux(self.warm, total[params.warm_up_step_shift :], total[params.step_shift :])
            )
        # The complement going down, and the carry going up, each add one to the step.
        down = self.difference[-1]
        signed_step = step ^ down.replicate(len(moved))
        change = Mux(self.fresh, self.difference << TEMPLATE_FRACTION, signed_step)
        m.d.sync += moved.eq((Cat(1, point) + Cat(~down & ~self.fresh, change))[1:])

        with m.If(self.recount):
            m.d.sync += total.eq(0)
        with m.Elif(self.write):
            m.d.sync += total.eq(total + magnitude(moved[TEMPLATE_FRACTION:]))
        return m


class SpreadMemory(_PointMemory):
    """Running medians of logarithms.

    Latency: `spread` follows `read` by 1 clock.
    Throughput: A point a clock.

    Ports:
        spread: Valid from the clock after `read` until the next.
        log: Read with `write`, which moves `spread` towards it.
        rhythm: Read with `write`: this spread is the rhythm's irregularity.
    """

    spread: Out(LOG_BITS)
    log: In(LOG_BITS)
    rhythm: In(1)

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        params = self._params
        moved = Signal(LOG_BITS)
        m.d.comb += self.spread.eq(self._stored(m, moved))
        up = Mux(self.warm, params.warm_up_spread_step, params.spread_step)
        down = Mux(self.warm, -params.warm_up_spread_step, -params.spread_step)
        change = Mux(self.fresh, -params.first_spread_margin, Mux(self.log > self.spread, up, down))
        total = Signal(signed(LOG_BITS + 1))
        m.d.comb += [
            total.eq(Mux(self.fresh, self.log, self.spread) + change),
            moved.eq(
                Mux(self.fresh & self.rhythm, params.first_irregularity, clamped(total, LOG_BITS))
            ),
        ]
        return m
