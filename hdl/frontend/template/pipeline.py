"""The lean front end's pipeline, through which one task passes each clock."""

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.ecg import RR_BITS, RR_UNKNOWN, SAMPLE_BITS
from eventsim.params.template import FAST_RR, POINT_BITS, SIZE_SHIFT, Template
from hdl.frontend.template.memories import DIFFERENCE, LOG_BITS, SpreadMemory, TemplateMemory
from hdl.frontend.template.points import Points, logarithm, magnitude
from hdl.frontend.template.program import (
    CELL_TASKS,
    COMPARE,
    LEVEL,
    LOGARITHM,
    MEASURE_TASKS,
    PICK,
    SHAPE_TASKS,
    SUBTRACT,
    Sequencer,
    Task,
)
from hdl.parts import clamped
from hdl.targets import Platform


class TemplatePipeline(wiring.Component):
    """Never waits: whoever owns it holds its clock enable low instead.

    | Clock | Stage     | Work on one task                                             |
    |-------|-----------|--------------------------------------------------------------|
    | 0     | PICK      | Pick an operand, and read the template                       |
    | 1     | SUBTRACT  | Subtract the template's point or the RR interval             |
    | 2     | LOGARITHM | Take the logarithm of the difference, and pick its reference |
    | 3     | COMPARE   | Subtract reference and threshold, and write the memories     |
    | 4     | LEVEL     | Shift and clip what is left, to make a level                 |

    Latency: 4 enabled clocks from a task to its level.
    Throughput: A task in each enabled clock.

    Ports:
        word: Read while `takes_word` is high.
        takes_word: High from a beat's first clock to that of its last sample.
        level: Valid while `has_level` is high.
        has_level: High for one enabled clock with each cell.
    """

    def __init__(self, params: Template) -> None:
        self._params = params
        self._sequencer = Sequencer(params)
        self._at = self._sequencer.at
        self._known = Signal()
        #: The beat replaces the template, and is not compared with it.
        self._seeds = Signal()
        self._difference = Signal(DIFFERENCE, reset_less=True)
        self._template, self._spreads = TemplateMemory(params), SpreadMemory(params)
        super().__init__(
            {
                "word": In(signed(SAMPLE_BITS)),
                "takes_word": Out(1),
                "level": Out(params.level_bits),
                "has_level": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.submodules.shape, m.submodules.spreads = self._template, self._spreads
        m.submodules.sequencer = self._sequencer
        m.d.comb += self.takes_word.eq(self._sequencer.takes_word)
        self._drive_memories(m, self._subtract(m))
        self._make_level(m, self._compare(m))
        return m

    def _subtract(self, m: Module) -> Signal:
        """`PICK` and `SUBTRACT`, and the intervals. Returns whether the beat is premature."""
        params, at, difference = self._params, self._at, self._difference
        m.submodules.points = points = Points(params.baseline_shift)
        m.d.comb += [
            points.sample.eq(self.word),
            points.clear.eq(self._sequencer.takes_rr),
            points.first.eq(at(PICK, Task.SIZE)),
        ]
        rr = Signal(RR_BITS, init=RR_UNKNOWN)
        previous_rr = Signal(RR_BITS, reset_less=True)
        # Kept as a complement, which turns the mean's update and comparison into additions.
        complement = Signal(RR_BITS + params.mean_shift, reset_less=True)
        has_mean = Signal()
        mean = ~complement[params.mean_shift :]
        with m.If(self._sequencer.takes_rr):
            m.d.sync += [rr.eq(self.word), previous_rr.eq(rr)]
        m.d.sync += self._known.eq(rr != RR_UNKNOWN)
        with m.If(~has_mean):
            m.d.sync += [complement.eq(~(rr << params.mean_shift)), has_mean.eq(rr != RR_UNKNOWN)]
        with m.Elif(at(LOGARITHM, Task.FOLLOW) & self._known):
            m.d.sync += complement.eq(complement + difference)

        operand = Signal(signed(POINT_BITS + 1), reset_less=True)
        with m.Switch(self._sequencer.tasks[PICK]):
            with m.Case(Task.ALONG):
                m.d.sync += operand.eq(points.point)
            with m.Case(Task.AGAINST):
                pass
            with m.Case(Task.SIZE):
                m.d.sync += operand.eq(self._template.total[SIZE_SHIFT:])
            with m.Case(Task.SUDDEN):
                m.d.sync += operand.eq(previous_rr)
            with m.Case(Task.FAST):
                m.d.sync += operand.eq(FAST_RR)
            with m.Default():
                m.d.sync += operand.eq(mean)
        interval = Mux(at(SUBTRACT, Task.SIZE, Task.MEAN), 0, rr)
        other = Mux(at(SUBTRACT, *SHAPE_TASKS), self._template.usual, interval)
        m.d.sync += difference.eq(operand - other)

        premature = Signal(reset_less=True)
        early = self._known & (difference > mean[params.premature_shift :])
        with m.If(at(LOGARITHM, Task.GATE)):
            m.d.sync += [premature.eq(early), self._seeds.eq(self._sequencer.may_seed & ~early)]
        return premature

    def _drive_memories(self, m: Module, premature: Signal) -> None:
        params, at, template, spreads = self._params, self._at, self._template, self._spreads
        first, warm = self._sequencer.first, self._sequencer.warm
        # The irregularity is kept as the spread of a point after the last.
        reading = Signal(range(params.points + 1))
        writing = Signal.like(reading, reset_less=True)
        with m.If(at(PICK, Task.AGAINST)):
            m.d.sync += reading.eq(reading + 1)
        with m.If(at(COMPARE, Task.FOLLOW)):
            m.d.sync += reading.eq(0)
        opens_point = at(LOGARITHM, Task.MEAN, Task.AGAINST)
        with m.If(opens_point):
            m.d.sync += writing.eq(reading)
        follows_point = at(COMPARE, Task.ALONG) & ~premature
        for memory in (template, spreads):
            m.d.comb += [
                memory.warm.eq(warm),
                memory.reading.eq(reading),
                memory.writing.eq(writing),
            ]
        m.d.comb += [
            template.fresh.eq(self._seeds),
            template.read.eq(at(PICK, Task.ALONG)),
            template.difference.eq(self._difference),
            template.start.eq(at(PICK, Task.SIZE)),
            template.recount.eq(at(COMPARE, Task.GATE) & ~premature),
            template.write.eq(follows_point),
            spreads.fresh.eq(Mux(spreads.rhythm, first, self._seeds)),
            spreads.read.eq(opens_point),
            spreads.rhythm.eq(at(COMPARE, Task.FOLLOW)),
            spreads.write.eq(follows_point | at(COMPARE, Task.FOLLOW) & (self._known | first)),
        ]

    def _compare(self, m: Module) -> Signal:
        """`LOGARITHM` and `COMPARE`. Returns how far a cell's measure is beyond its threshold."""
        params, at, spread = self._params, self._at, self._spreads.spread
        log = Signal(LOG_BITS, reset_less=True)
        measured = logarithm(m, magnitude(self._difference))
        m.d.sync += log.eq(Mux(at(LOGARITHM, Task.IRREGULAR), spread, measured))
        m.d.comb += self._spreads.log.eq(log)

        log_size = Signal.like(log)
        log_mean = Signal.like(log)
        with m.If(at(COMPARE, Task.SIZE)):
            m.d.sync += log_size.eq(log)
        with m.If(at(COMPARE, Task.MEAN)):
            m.d.sync += log_mean.eq(log)
        floor = Signal(signed(LOG_BITS + 1), reset_less=True)
        reference = Signal.like(floor)
        in_shape = at(SUBTRACT, *SHAPE_TASKS)
        depth = Mux(at(SUBTRACT, Task.SURPRISE), -params.irregularity_floor, 0)
        m.d.sync += floor.eq(
            Mux(in_shape, log_size, log_mean) + Mux(in_shape, -params.spread_floor, depth)
        )
        m.d.sync += reference.eq(floor)
        with m.If(at(LOGARITHM, *SHAPE_TASKS, Task.SURPRISE) & (spread > floor)):
            m.d.sync += reference.eq(spread)
        with m.If(at(LOGARITHM, Task.FAST)):
            m.d.sync += reference.eq(0)
        excess = Signal(signed(LOG_BITS + 2), reset_less=True)
        m.d.sync += excess.eq(log - (reference + self._sequencer.threshold))
        return excess

    def _make_level(self, m: Module, excess: Signal) -> None:
        """`LEVEL`, and the sign in `LOGARITHM` that decides whether a cell may fire."""
        params, at, negative = self._params, self._at, self._difference[-1]
        against = Signal(reset_less=True)
        applies = Signal(2, reset_less=True)
        m.d.sync += against.eq(negative ^ self._template.usual[-1])
        right_way = Signal()
        with m.Switch(self._sequencer.tasks[LOGARITHM]):
            with m.Case(Task.ALONG):
                m.d.comb += right_way.eq(negative == self._template.usual[-1])
            with m.Case(Task.AGAINST):
                m.d.comb += right_way.eq(against)
            with m.Case(Task.IRREGULAR):
                m.d.comb += right_way.eq(self._known)
            with m.Case(*MEASURE_TASKS):
                m.d.comb += right_way.eq(self._known & (negative == at(LOGARITHM, Task.LATE)))
        muted = Mux(at(LOGARITHM, *SHAPE_TASKS), self._seeds, self._sequencer.first)
        m.d.sync += applies.eq(Cat(right_way & ~muted, applies))

        rhythm = clamped(excess.shift_right(params.rhythm_shift), params.level_bits)
        with m.If(at(LEVEL, Task.BIAS)):
            m.d.comb += self.level.eq(1)
        with m.Elif(applies[-1] & at(LEVEL, *SHAPE_TASKS)):
            m.d.comb += self.level.eq(
                clamped(excess.shift_right(params.shape_shift), params.level_bits)
            )
        with m.Elif(applies[-1]):
            m.d.comb += self.level.eq(Mux(rhythm > params.rhythm_top, params.rhythm_top, rhythm))
        m.d.comb += self.has_level.eq(at(LEVEL, *CELL_TASKS))
