"""The two 16-bit generators behind every random choice that the chip makes."""

from eventsim.jit import rule
from eventsim.params.formats import (
    DRAW_BITS,
    LCG_INCREMENT,
    LCG_MULTIPLIER,
    RANDOM_BITS,
    RANDOM_MASK,
    XORSHIFT,
)


@rule
def xorshift(state: int) -> int:
    state ^= (state << XORSHIFT[0]) & RANDOM_MASK
    state ^= state >> XORSHIFT[1]
    return state ^ ((state << XORSHIFT[2]) & RANDOM_MASK)


@rule
def congruential(state: int) -> int:
    return (state * LCG_MULTIPLIER + LCG_INCREMENT) & RANDOM_MASK


@rule
def draw(state: int) -> int:
    return state >> (RANDOM_BITS - DRAW_BITS)
