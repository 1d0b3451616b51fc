"""The two 16-bit generators behind every random choice that the chip makes."""

from typing import TypeVar

import numpy as np

from eventsim.jit import rule
from eventsim.params.formats import (
    DRAW_BITS,
    LCG_INCREMENT,
    LCG_MULTIPLIER,
    RANDOM_BITS,
    RANDOM_MASK,
    XORSHIFT,
)

_States = TypeVar("_States", int, np.ndarray)


@rule
def xorshift(state: int) -> int:
    state ^= (state << XORSHIFT[0]) & RANDOM_MASK
    state ^= state >> XORSHIFT[1]
    return state ^ ((state << XORSHIFT[2]) & RANDOM_MASK)


def congruential_cycle() -> np.ndarray:
    """Every state of an encoder cell's generator, in the order in which it visits them."""
    states = np.zeros(1, np.int64)
    multiplier, increment = LCG_MULTIPLIER, LCG_INCREMENT
    for _ in range(RANDOM_BITS):
        states = np.append(states, (states * multiplier + increment) & RANDOM_MASK)
        # Two such leaps make the next.
        increment = (increment * multiplier + increment) & RANDOM_MASK
        multiplier = (multiplier * multiplier) & RANDOM_MASK
    return states


@rule
def draw(state: _States) -> _States:
    return state >> (RANDOM_BITS - DRAW_BITS)
