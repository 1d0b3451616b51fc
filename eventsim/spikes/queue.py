"""A priority queue of events ordered by (tick, phase).

Each (tick, phase) is a slot with a linked list of targets, and a bitmap marks the slots in use, so
a push takes constant time and empty ticks are skipped a word at a time. A target may wait only once
in each phase, which lets its list node be a fixed array entry.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from eventsim.jit import rule


class Phase(IntEnum):
    """The order of work within a tick. No result depends on the order within a phase."""

    ENCODE = 0
    INTEGRATE = 1
    FIRE = 2
    INHIBIT = 3
    LEARN = 4
    DECIDE = 5


EMPTY = -1
_PHASE_BITS = 3
_WORD_SHIFT = 5
_BIT_MASK = (1 << _WORD_SHIFT) - 1
# Multiplying a lone bit by a de Bruijn sequence leaves a different top five bits for each.
_DE_BRUIJN = 0x077CB531
_BIT_POSITION = np.argsort([((_DE_BRUIJN << bit) & 0xFFFFFFFF) >> 27 for bit in range(32)])


class EventQueue(NamedTuple):
    head: np.ndarray
    link: np.ndarray
    in_use: np.ndarray


def make_queue(ticks: int, targets: int) -> EventQueue:
    slots = ticks << _PHASE_BITS
    return EventQueue(
        head=np.full(slots, EMPTY, np.int32),
        link=np.full((len(Phase), targets), EMPTY, np.int32),
        in_use=np.zeros((slots >> _WORD_SHIFT) + 1, np.int64),
    )


@rule
def push(queue: EventQueue, tick: int, phase: Phase, target: int) -> None:
    slot = (tick << _PHASE_BITS) | phase.value
    queue.link[phase.value, target] = queue.head[slot]
    queue.head[slot] = target
    queue.in_use[slot >> _WORD_SHIFT] |= 1 << (slot & _BIT_MASK)


@rule
def pop_earliest(queue: EventQueue, now: int) -> tuple[int, int, int]:
    """Remove the earliest slot, given that none is before tick `now`.

    Returns its tick, its phase and its first target, which is EMPTY if the queue was.
    """
    for word in range((now << _PHASE_BITS) >> _WORD_SHIFT, len(queue.in_use)):
        bits = queue.in_use[word]
        if bits:
            lowest = bits & -bits
            queue.in_use[word] = bits ^ lowest
            slot = (word << _WORD_SHIFT) | _BIT_POSITION[((lowest * _DE_BRUIJN) >> 27) & _BIT_MASK]
            target = int(queue.head[slot])
            queue.head[slot] = EMPTY
            return slot >> _PHASE_BITS, slot & ((1 << _PHASE_BITS) - 1), target
    return now, 0, EMPTY


@rule
def following(queue: EventQueue, phase: int, target: int) -> int:
    """The next target of a removed slot. Ask before `target` is pushed in this phase again."""
    return int(queue.link[phase, target])
