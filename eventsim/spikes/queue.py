"""A priority queue of events ordered by (tick, phase), as a calendar of buckets.

Spikes travel without delay, so only a tick's first phase is ever scheduled ahead. Each tick has a
bucket for that, and a bitmap of those in use skips empty ticks a word at a time. The later phases
have one bucket each, for the present tick. A push takes constant time.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, simd, unsigned


class Phase(IntEnum):
    """The order of work within a tick. No result depends on the order within a phase."""

    INTEGRATE = 0
    FIRE = 1
    INHIBIT = 2
    LEARN = 3
    DECIDE = 4


_PHASES = len(Phase)
_WORD_SHIFT = 5
_WORD_BITS = 1 << _WORD_SHIFT


class EventQueue(NamedTuple):
    #: Every event is before this tick.
    end: int
    #: [bucket, place]: the buckets of the phases, then those of the ticks.
    targets: np.ndarray
    filled: np.ndarray
    in_use: np.ndarray


def make_queue(ticks: int, targets: int) -> EventQueue:
    """`targets` is the most events that wait in one phase."""
    buckets = _PHASES + ticks + 1
    return EventQueue(
        end=ticks,
        # Most buckets hold few events, so their first places share cache lines.
        targets=np.zeros((buckets, targets + 1), np.uint16, order="F"),
        filled=np.zeros(buckets + _WORD_BITS, np.uint32),
        in_use=np.zeros((ticks >> _WORD_SHIFT) + 1, np.int64),
    )


@rule
def _append(queue: EventQueue, bucket: int, target: int, wanted: bool) -> None:
    filled = queue.filled[bucket]
    queue.targets[bucket, filled] = target
    queue.filled[bucket] = filled + wanted


@rule
def schedule(queue: EventQueue, events: np.ndarray) -> None:
    """Add rows of (tick, target), in any order, to the first phase of ticks to come."""
    for row in range(len(events)):
        _append(queue, unsigned(_PHASES + events[row, 0]), events[row, 1], True)
    # Marking each event's tick as it comes would make it wait for the one before.
    queue.in_use.fill(0)
    for block in range(len(queue.in_use) * _WORD_BITS // simd.WIDTH):
        tick = block * simd.WIDTH
        used = simd.as_bits(simd.load(queue.filled[_PHASES:], block) >= 1)
        queue.in_use[tick >> _WORD_SHIFT] |= used << (tick % _WORD_BITS)


@rule
def push(queue: EventQueue, phase: Phase, target: int, wanted: bool) -> None:
    """Add an event to a later phase of this tick. `wanted` spares a branch that is a coin toss."""
    _append(queue, phase.value, target, wanted)


@rule
def _next_tick(queue: EventQueue, now: int) -> int:
    for word in range(now >> _WORD_SHIFT, len(queue.in_use)):
        bits = queue.in_use[unsigned(word)]
        if bits:
            queue.in_use[unsigned(word)] = bits & (bits - 1)
            return (word << _WORD_SHIFT) | simd.lowest_bit(bits)
    return queue.end


@rule
def pop_earliest(queue: EventQueue, now: int) -> tuple[int, int, np.ndarray]:
    """Remove all events of the earliest (tick, phase), and return those two and the targets.

    `now` is the tick last returned, or 0. The tick is `queue.end` when nothing is left to do.
    """
    for phase in range(Phase.FIRE.value, _PHASES):
        if queue.filled[phase]:
            bucket = unsigned(phase)
            break
    else:
        now, phase = _next_tick(queue, now), Phase.INTEGRATE.value
        bucket = unsigned(_PHASES + now)
    filled = queue.filled[bucket]
    queue.filled[bucket] = 0
    return now, phase, queue.targets[bucket, :filled]
