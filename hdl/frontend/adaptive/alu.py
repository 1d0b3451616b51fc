"""The engine's arithmetic."""

from functools import reduce
from operator import or_

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from eventsim.params.families import MEAN_FRACTION
from eventsim.params.template import LOG_FRACTION
from hdl.frontend.adaptive.instructions import WORD, Op
from hdl.parts import events, named
from hdl.sleep import isolated
from hdl.targets import Platform

_SHIFT_BITS = exact_log2(WORD.width)
_NIBBLE = 4
#: Mapped for area alone, the choice of a result becomes one long chain behind the adder.
_KEEP = {"keep": 1}


def _logarithm(m: Module, word: Value) -> Value:
    """The place of the leading one, and then the bits that follow it.

    It finds the leading nibble and then the bit. Four halving steps would be twice as deep.
    """
    nibbles = WORD.width // _NIBBLE
    padded = word.as_unsigned().shift_left(LOG_FRACTION)
    in_use = _kept(m, Cat(word.word_select(k, _NIBBLE).any() for k in range(nibbles)), "in_use")
    coarse, mantissa = (
        Signal(range(nibbles), attrs=_KEEP),
        Signal(_NIBBLE + LOG_FRACTION, attrs=_KEEP),
    )
    for place in range(nibbles):
        with m.If(in_use[place] | (place == 0)):
            m.d.comb += [coarse.eq(place), mantissa.eq(padded[place * _NIBBLE :])]
    fine, fraction = Signal(range(_NIBBLE)), Signal(LOG_FRACTION)
    for place in range(_NIBBLE):
        with m.If(mantissa[LOG_FRACTION + place] | (place == 0)):
            m.d.comb += [fine.eq(place), fraction.eq(mantissa[place:])]
    return _kept(m, Cat(fraction, fine, coarse), "logarithm")


class Alu(wiring.Component):
    """Sums and comparisons share one adder.

    Latency: 1 clock from `op`, which is decoded ahead, and none from the two words.
    Throughput: An operation a clock.

    Ports:
        op: Valid a clock before its words.
        accumulator, operand: Read from the clock after `op`.
        result: Valid in the same clock as those.
    """

    op: In(events(Op))
    accumulator: In(WORD)
    operand: In(WORD)
    result: Out(WORD)

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        accumulator, operand = self.accumulator, self.operand

        def is_one_of(name: str, *ops: Op) -> Signal:
            flag = Signal(name=name)
            with m.If(self.op.valid):
                m.d.sync += flag.eq(Value.cast(self.op.payload).matches(*ops))
            return flag

        reverses = is_one_of("reverses", Op.SUBTRACT_FROM)
        subtracts = is_one_of("subtracts", Op.SUBTRACT, Op.MIN, Op.MAX)
        left = Cat(1, Mux(reverses, ~accumulator, accumulator)).as_signed()
        right = Cat(reverses | subtracts, Mux(subtracts, ~operand, operand)).as_signed()
        total = named(m, (left + right)[1:], "total")

        def any_of(name: str, values: dict[tuple[Op, ...], Value]) -> Signal:
            picks = [Mux(is_one_of(ops[0].name.lower(), *ops), v, 0) for ops, v in values.items()]
            return _kept(m, reduce(or_, picks), name)

        bitwise = {
            (Op.LOAD, Op.MIN, Op.MAX): operand,
            (Op.MAGNITUDE,): Mux(operand[-1], ~operand, operand),
            (Op.SCALE,): operand.shift_left(MEAN_FRACTION),
            (Op.WHOLE,): operand.shift_right(MEAN_FRACTION),
            (Op.AND, Op.OR): accumulator & operand,
            (Op.XOR, Op.OR): accumulator ^ operand,
        }
        shifts = is_one_of("shifts", Op.LOG, Op.SHIFT)
        shifted, by = (isolated(platform, word, shifts) for word in (accumulator, operand))
        shifting: dict[tuple[Op, ...], Value] = {
            (Op.LOG,): _logarithm(m, shifted),
            (Op.SHIFT,): shifted >> by[:_SHIFT_BITS],
        }
        sums = is_one_of("sums", Op.ADD, Op.SUBTRACT, Op.SUBTRACT_FROM)
        others = any_of("bitwise", bitwise) | any_of("shifting", shifting)
        changed = _kept(m, Mux(sums, total, others), "changed")
        if_less, unless_less = is_one_of("min", Op.KEEP, Op.MIN), is_one_of("max", Op.KEEP, Op.MAX)
        stays = Signal(attrs=_KEEP)
        m.d.comb += [
            stays.eq(Mux(total[-1], if_less, unless_less)),
            self.result.eq(Mux(stays, accumulator, changed)),
        ]
        return m


def _kept(m: Module, value: Value, name: str) -> Signal:
    wire = Signal(min(len(value), WORD.width), name=name, attrs=_KEEP)
    m.d.comb += wire.eq(value)
    return wire
