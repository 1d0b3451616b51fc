"""Encoder cells: each turns its level into a spike train by scheduling its own next spike."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule
from eventsim.params import tables
from eventsim.params.formats import EXPONENTIAL_FRACTION, INTERVAL_FRACTION, RANDOM_MASK, SILENT
from eventsim.params.network import Parameters
from eventsim.spikes.queue import EventQueue, schedule
from eventsim.spikes.random import congruential, draw, xorshift


class Cells(NamedTuple):
    poisson: bool
    interval_by_level: np.ndarray
    exponential: np.ndarray
    interval: np.ndarray
    random: np.ndarray


def make_cells(params: Parameters) -> Cells:
    return Cells(
        poisson=params.encoder.process == "poisson",
        interval_by_level=np.array(tables.intervals(params.encoder, params.front_end.level_bits)),
        exponential=np.array(tables.exponentials()),
        interval=np.zeros(params.cells, np.int64),
        random=np.zeros(params.cells, np.int64),
    )


@rule
def _poisson_gap(cells: Cells, cell: int) -> int:
    """Silent ticks before the cell's next spike."""
    state = congruential(cells.random[cell])
    cells.random[cell] = state
    scaled = cells.interval[cell] * cells.exponential[draw(state)]
    return scaled >> (INTERVAL_FRACTION + EXPONENTIAL_FRACTION)


@rule
def start_cells(cells: Cells, queue: EventQueue, levels: np.ndarray, key: int) -> None:
    """Schedule first spikes. `key` alone decides the beat's random numbers."""
    for cell in range(len(levels)):
        interval = cells.interval_by_level[levels[cell]]
        if cells.poisson:
            key = xorshift(key)
            cells.random[cell] = (key + cell) & RANDOM_MASK
        if interval != SILENT:
            cells.interval[cell] = interval
            first = _poisson_gap(cells, cell) if cells.poisson else interval >> 1
            schedule(queue, first, cell)


@rule
def schedule_next(cells: Cells, queue: EventQueue, cell: int, tick: int) -> None:
    wait = 1 + _poisson_gap(cells, cell) if cells.poisson else cells.interval[cell]
    schedule(queue, tick + wait, cell)
