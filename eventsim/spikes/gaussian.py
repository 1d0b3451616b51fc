"""The Gaussian layer: one integrate-and-fire neuron a cell, which scales its rate by a gain."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, unsigned
from eventsim.params import tables
from eventsim.params.formats import BELL_FRACTION, BETA_FRACTION, BETA_MAX, GAIN_FRACTION
from eventsim.params.network import Parameters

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
def thin(layer: GaussianLayer, spikes: np.ndarray) -> int:
    """Move the spikes that make their neuron fire to the front of `spikes`, and count them.

    `spikes` is rows of (tick, cell), one cell after another.
    """
    _set_gains(layer)
    count, charge, previous = 0, 0, -1
    for row in range(len(spikes)):
        tick, cell = spikes[row, 0], spikes[row, 1]
        charge = (charge & (_FULL - 1) if cell == previous else _FULL // 2) + layer.gain[cell]
        previous = cell
        # Writing every row spares a branch that is a coin toss.
        spikes[unsigned(count), 0], spikes[unsigned(count), 1] = tick, cell
        count += charge >> GAIN_FRACTION
    return count


@rule
def train_gains(layer: GaussianLayer, spikes: np.ndarray) -> None:
    """`spikes` is the layer's own in one beat."""
    layer.window_spikes.fill(0)
    for row in range(len(spikes)):
        layer.window_spikes[spikes[row, 1] // len(layer.bell)] += 1
    for window in range(len(layer.beta)):
        fired = layer.window_spikes[window]
        layer.beta[window] = trained_beta(layer.beta[window], fired, layer.rise, layer.fall)
