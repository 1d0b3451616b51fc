"""The Gaussian layer: one integrate-and-fire neuron a cell, which scales its rate by a gain."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, unsigned
from eventsim.params import tables
from eventsim.params.formats import BELL_FRACTION, BETA_FRACTION, BETA_MAX, GAIN_FRACTION
from eventsim.params.network import Parameters
from eventsim.spikes.encoder import Cells

_FULL = 1 << GAIN_FRACTION


class GaussianLayer(NamedTuple):
    rise: int
    fall: int
    bell: np.ndarray
    #: Empty when the network has no Gaussian layer.
    beta: np.ndarray
    gain: np.ndarray
    window_spikes: np.ndarray


def make_gaussian(params: Parameters, beta: np.ndarray) -> GaussianLayer:
    return GaussianLayer(
        rise=params.gaussian.rise if params.gaussian else 0,
        fall=params.gaussian.fall if params.gaussian else 0,
        bell=np.array(tables.bell(params.front_end.window_length)),
        beta=beta,
        gain=np.zeros(params.cells, np.int64),
        window_spikes=np.zeros(len(beta), np.int64),
    )


@rule
def gaussian_gain(beta: int, bell: int) -> int:
    """g = β·N(i; μ, σ), below 1 because a neuron fires at most once for each input spike."""
    return min((beta * bell) >> (BETA_FRACTION + BELL_FRACTION - GAIN_FRACTION), _FULL - 1)


@rule
def trained_beta(beta: int, spikes: int, rise: int, fall: int) -> int:
    """Δβ = α(1 − R/R_target), with α as `rise` and α/R_target as `fall`."""
    return max(min(beta + rise, BETA_MAX) - fall * spikes, 0)


@rule
def _set_gains(layer: GaussianLayer) -> None:
    length = len(layer.bell)
    for window in range(len(layer.beta)):
        for i in range(length):
            layer.gain[window * length + i] = gaussian_gain(layer.beta[window], layer.bell[i])


@rule
def thin(layer: GaussianLayer, cells: Cells, rows: np.ndarray) -> int:
    """Write the spikes that make their neuron fire to `rows` as (tick, cell), and count them.

    A neuron starts half full, and fires as the sum of its input passes each value of `needed`. All
    first spikes come first, and each reserves a row for the next, because the end of a loop over
    one neuron's spikes cannot be predicted. `rows` needs a spare one for that.
    """
    _set_gains(layer)
    done, reserved, needed = 0, 0, _FULL // 2 - 1
    for cell in range(len(cells.lengths)):
        rows[unsigned(reserved), 1] = cell
        reserved += cells.lengths[cell] * layer.gain[cell] > needed
    while done < reserved:
        turn, done = rows[done:reserved], reserved
        for row in range(len(turn)):
            cell = turn[row, 1]
            gain = layer.gain[cell]
            turn[row, 0] = cells.trains[cell, np.uint32(needed) // np.uint32(gain)]
            rows[unsigned(reserved), 1] = cell
            reserved += cells.lengths[cell] * gain > needed + _FULL
        needed += _FULL
    return reserved


@rule
def train_gains(layer: GaussianLayer, spikes: np.ndarray) -> None:
    """`spikes` is the layer's own in one beat."""
    layer.window_spikes.fill(0)
    for row in range(len(spikes)):
        layer.window_spikes[spikes[row, 1] // len(layer.bell)] += 1
    for window in range(len(layer.beta)):
        fired = layer.window_spikes[window]
        layer.beta[window] = trained_beta(layer.beta[window], fired, layer.rise, layer.fall)
