"""Encoder cells: each turns its level into a spike train, by drawing the gap to its next spike."""

from functools import cache
from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, simd, unsigned
from eventsim.params import tables
from eventsim.params.formats import (
    EXPONENTIAL_FRACTION,
    INTERVAL_FRACTION,
    RANDOM_MASK,
    SILENT,
)
from eventsim.params.network import Parameters
from eventsim.spikes.random import congruential_cycle, draw, xorshift

_SILENCE_FRACTION = INTERVAL_FRACTION + EXPONENTIAL_FRACTION


class Cells(NamedTuple):
    ticks: int
    poisson: bool
    interval_by_level: np.ndarray
    #: Along the one cycle that every cell's generator follows, and on into its second lap.
    exponentials: np.ndarray
    #: By seed: where in that cycle its first draw is.
    first_draw: np.ndarray
    #: [cell, place]: the ticks of a beat's spikes, of which each cell has `lengths`.
    trains: np.ndarray
    lengths: np.ndarray


@cache
def _draws() -> tuple[np.ndarray, np.ndarray]:
    states = congruential_cycle()
    first_draw = np.zeros(len(states), np.uint16)
    first_draw[states] = np.arange(1, len(states) + 1) & RANDOM_MASK
    return np.tile(np.array(tables.exponentials(), np.int16)[draw(states)], 2), first_draw


def make_cells(params: Parameters) -> Cells:
    exponentials, first_draw = _draws()
    return Cells(
        ticks=params.ticks,
        poisson=params.encoder.process == "poisson",
        interval_by_level=np.array(tables.intervals(params.encoder, params.front_end.level_bits)),
        exponentials=exponentials,
        first_draw=first_draw,
        trains=simd.padded(np.zeros((params.cells, params.ticks + 1), np.int32), np.int32),
        lengths=np.zeros(params.cells, np.int64),
    )


@rule
def _poisson_train(cells: Cells, train: np.ndarray, interval: int, seed: int) -> int:
    """Draw a block of gaps at a time, until a spike falls after the beat."""
    exponentials = cells.exponentials[cells.first_draw[seed] :]
    block, latest = 0, -1
    while True:
        silences = (simd.load(exponentials, block) * interval) >> _SILENCE_FRACTION
        ticks = simd.running_sum(silences + 1) + latest
        simd.store(train, block, ticks)
        too_late = simd.as_bits(ticks >= cells.ticks)
        if too_late:
            return block * simd.WIDTH + simd.lowest_bit(too_late)
        block, latest = block + 1, simd.last(ticks)


@rule
def _regular_train(cells: Cells, train: np.ndarray, interval: int) -> int:
    length, tick = 0, interval >> 1
    while tick < cells.ticks:
        train[unsigned(length)] = tick
        length, tick = length + 1, tick + interval
    return length


@rule
def encode(cells: Cells, levels: np.ndarray, key: int) -> None:
    """Draw a beat's trains. `key` decides the random numbers."""
    for cell in range(len(levels)):
        key = xorshift(key)
        train, interval = cells.trains[cell], cells.interval_by_level[levels[cell]]
        if interval == SILENT:
            length = 0
        elif cells.poisson:
            length = _poisson_train(cells, train, interval, (key + cell) & RANDOM_MASK)
        else:
            length = _regular_train(cells, train, interval)
        cells.lengths[cell] = length


@rule
def list_spikes(cells: Cells, rows: np.ndarray) -> int:
    """Write the trains to `rows` as (tick, cell), and count them."""
    count = 0
    for cell in range(len(cells.lengths)):
        for tick in cells.trains[cell, : cells.lengths[cell]]:
            rows[unsigned(count), 0], rows[unsigned(count), 1] = tick, cell
            count += 1
    return count
