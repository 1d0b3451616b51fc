"""The adaptive front end's engine does what its instructions say, for any data."""

from amaranth import Module, Mux, Signal, Value

from eventsim.params.families import MEAN_FRACTION
from eventsim.params.template import LOG_FRACTION
from hdl.frontend.adaptive.alu import Alu
from hdl.frontend.adaptive.assembler import Assembler
from hdl.frontend.adaptive.engine import Engine
from hdl.frontend.adaptive.instructions import WORD, Inlet, Op, Outlet
from hdl.parts import below
from sim_tb.checks.formal.claims import Proof

_TURNS, _INLET_LIMIT = 3, 4


class AluProof(Proof):
    """The ALU shares an adder and decodes ahead. Here each operation is written out plainly."""

    def __init__(self) -> None:
        super().__init__(Alu())

    def state(self, m: Module, alu: Alu) -> None:
        a, x = alu.accumulator, alu.operand
        logarithm = Signal(WORD)
        for octave in range(WORD.width):
            fraction = a.shift_left(LOG_FRACTION)[octave : octave + LOG_FRACTION]
            with m.If(a[octave]):
                m.d.comb += logarithm.eq(octave << LOG_FRACTION | fraction)
        meanings = {
            Op.KEEP: a,
            Op.LOG: logarithm,
            Op.LOAD: x,
            Op.MAGNITUDE: Mux(x < 0, ~x, x),
            Op.SCALE: x.shift_left(MEAN_FRACTION),
            Op.WHOLE: x.shift_right(MEAN_FRACTION),
            Op.SHIFT: a >> x[:4],
            Op.AND: a & x,
            Op.OR: a | x,
            Op.XOR: a ^ x,
            Op.ADD: a + x,
            Op.SUBTRACT: a - x,
            Op.SUBTRACT_FROM: x - a,
            Op.MIN: Mux(a < x, a, x),
            Op.MAX: Mux(a < x, x, a),
        }
        doing = {op: self.past(alu.op.valid & (Value.cast(alu.op.payload) == op)) for op in Op}
        for op in Op:
            meant = Signal(WORD)
            m.d.comb += meant.eq(meanings[op])
            self.claim(f"gives_{op.name.lower()}", alu.result == meant, when=doing[op])
        self.cover("compares_across_an_overflow", doing[Op.MAX] & (a - x >= 1 << WORD.width - 1))


class EngineProof(Proof):
    """A loop adds to the word that it has just stored, in a memory that starts with anything."""

    def __init__(self) -> None:
        code = Assembler()
        step = code.let(code.receive(Inlet.POTENTIAL))
        total = code.let(0)
        for _ in code.repeat(_TURNS):
            code.set(total, total + step)
        code.send(Outlet.FAMILY, total)
        self._program = code.program()
        super().__init__(Engine(self._program, neurons=2))

    def state(self, m: Module, engine: Engine) -> None:
        step, clocks = engine.inlets[Inlet.POTENTIAL], self._program.clocks
        left = Signal(range(clocks + 3))
        m.d.sync += left.eq(Mux(engine.start, clocks + 2, left - (left != 0)))
        self.assume(below(step.as_unsigned(), _INLET_LIMIT))
        self.assume(~engine.start & ~engine.host.select & (step == self.past(step)), when=left != 0)
        self.claim("takes_its_clocks", engine.busy == (left != 0))
        self.claim("sends_once_at_the_end", engine.sent.valid == (left == 1))
        self.claim("adds_up", engine.sent.payload.value == _TURNS * step, when=engine.sent.valid)
        self.cover("ends_with_a_sum", engine.sent.valid & (step != 0))
