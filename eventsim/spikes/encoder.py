"""Encoder cells: each turns its level into a spike train, by drawing the gap to its next spike."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, unsigned
from eventsim.params import tables
from eventsim.params.formats import EXPONENTIAL_FRACTION, INTERVAL_FRACTION, SILENT
from eventsim.params.network import Parameters
from eventsim.spikes.random import congruential, draw, xorshift


class Cells(NamedTuple):
    ticks: int
    poisson: bool
    interval_by_level: np.ndarray
    exponential: np.ndarray
    #: Room for the most spikes that a beat can have, as rows of (tick, cell).
    spikes: np.ndarray


def make_cells(params: Parameters) -> Cells:
    return Cells(
        ticks=params.ticks,
        poisson=params.encoder.process == "poisson",
        interval_by_level=np.array(tables.intervals(params.encoder, params.front_end.level_bits)),
        exponential=np.array(tables.exponentials()),
        spikes=np.zeros((params.ticks * params.cells, 2), np.uint16),
    )


@rule
def _poisson_gap(cells: Cells, interval: int, state: int) -> int:
    """Silent ticks before a cell's next spike."""
    return (interval * cells.exponential[draw(state)]) >> (INTERVAL_FRACTION + EXPONENTIAL_FRACTION)


@rule
def encode(cells: Cells, levels: np.ndarray, key: int) -> int:
    """Write a beat's spikes to `cells.spikes`, and count them. `key` decides the random numbers."""
    count = 0
    for cell in range(len(levels)):
        key = xorshift(key)
        interval = cells.interval_by_level[levels[cell]]
        if interval == SILENT:
            continue
        state = congruential(key + cell)
        tick = _poisson_gap(cells, interval, state) if cells.poisson else interval >> 1
        while tick < cells.ticks:
            cells.spikes[unsigned(count), 0] = tick
            cells.spikes[unsigned(count), 1] = cell
            count += 1
            state = congruential(state)
            tick += 1 + _poisson_gap(cells, interval, state) if cells.poisson else interval
    return count
