"""The engine's arithmetic."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.utils import exact_log2

from eventsim.params.families import MEAN_FRACTION
from eventsim.params.template import LOG_FRACTION
from hdl.frontend.adaptive.instructions import WORD, Op
from hdl.parts import named

_SHIFT_BITS = exact_log2(WORD.width)


def _logarithm(m: Module, word: Any) -> Any:
    """The place of the leading one, and then the bits that follow it."""
    word = word.as_unsigned()
    octaves: list[Signal] = []
    for bit in reversed(range(_SHIFT_BITS)):
        reaches = named(m, word[-(1 << bit) :].any(), f"octave_{bit}")
        word = named(m, Mux(reaches, word, word.shift_left(1 << bit))[: WORD.width], f"left_{bit}")
        octaves.insert(0, reaches)
    return Cat(word[-1 - LOG_FRACTION : -1], *octaves)


def calculate(m: Module, op: Any, accumulator: Any, operand: Any) -> Signal:
    """The result of `op`, at once. Sums and comparisons share one adder."""
    reverses = named(m, op == Op.SUBTRACT_FROM, "reverses")
    subtracts = named(m, (op != Op.ADD) & ~reverses, "subtracts")
    left = Cat(1, Mux(reverses, ~accumulator, accumulator)).as_signed()
    right = Cat(op != Op.ADD, Mux(subtracts, ~operand, operand)).as_signed()
    total = named(m, (left + right)[1:], "total")
    is_less = total[-1]
    results = {
        Op.LOG: _logarithm(m, accumulator),
        Op.LOAD: operand,
        Op.MAGNITUDE: Mux(operand[-1], ~operand, operand),
        Op.SCALE: operand.shift_left(MEAN_FRACTION),
        Op.WHOLE: operand.shift_right(MEAN_FRACTION),
        Op.SHIFT: accumulator >> operand[:_SHIFT_BITS],
        Op.AND: accumulator & operand,
        Op.OR: accumulator | operand,
        Op.XOR: accumulator ^ operand,
        Op.MIN: Mux(is_less, accumulator, operand),
        Op.MAX: Mux(is_less, operand, accumulator),
    }
    result = Signal(WORD)
    with m.Switch(op):
        for case, value in results.items():
            with m.Case(case):
                m.d.comb += result.eq(value)
        with m.Case(Op.ADD, Op.SUBTRACT, Op.SUBTRACT_FROM):
            m.d.comb += result.eq(total)
        with m.Default():
            m.d.comb += result.eq(accumulator)
    return result
