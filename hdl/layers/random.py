"""The two 16-bit generators behind every random choice."""

from amaranth import Const, Module, Value

from eventsim.params.formats import DRAW_BITS, LCG_INCREMENT, LCG_MULTIPLIER, RANDOM_BITS, XORSHIFT
from hdl.parts import named


def xorshift(m: Module, state: Value) -> Value:
    state = named(m, state, "unshifted")
    state = named(m, state ^ state.shift_left(XORSHIFT[0])[:RANDOM_BITS], "shifted_once")
    state = named(m, state ^ state.shift_right(XORSHIFT[1]), "shifted_twice")
    return state ^ state.shift_left(XORSHIFT[2])[:RANDOM_BITS]


def congruential(state: Value) -> Value:
    return (state * Const(LCG_MULTIPLIER) + LCG_INCREMENT)[:RANDOM_BITS]


def draw(state: Value) -> Value:
    return state[-DRAW_BITS:]
