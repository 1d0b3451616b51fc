"""The Gaussian layer: one integrate-and-fire neuron a cell, which scales its rate by a gain."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule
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
    #: Without the layer it stays 1, and every spike passes.
    gain: np.ndarray
    #: Its whole part counts the neuron's spikes.
    charge: np.ndarray


def make_gaussian(params: Parameters, beta: np.ndarray) -> GaussianLayer:
    return GaussianLayer(
        rise=params.gaussian.rise if params.gaussian else 0,
        fall=params.gaussian.fall if params.gaussian else 0,
        bell=np.array(tables.bell(params.front_end.window_length)),
        beta=beta,
        gain=np.full(params.cells, _FULL, np.int64),
        charge=np.zeros(params.cells, np.int64),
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
def start_gaussian(layer: GaussianLayer) -> None:
    length = len(layer.bell)
    for window in range(len(layer.beta)):
        for i in range(length):
            layer.gain[window * length + i] = gaussian_gain(layer.beta[window], layer.bell[i])
            layer.charge[window * length + i] = _FULL // 2


@rule
def passes(layer: GaussianLayer, cell: int) -> bool:
    """Take the cell's spike, and tell whether its neuron fires."""
    before = layer.charge[cell]
    after = before + layer.gain[cell]
    layer.charge[cell] = after
    return after >> GAIN_FRACTION != before >> GAIN_FRACTION


@rule
def train_gains(layer: GaussianLayer) -> None:
    length = len(layer.bell)
    for window in range(len(layer.beta)):
        spikes = 0
        for cell in range(window * length, (window + 1) * length):
            spikes += layer.charge[cell] >> GAIN_FRACTION
        layer.beta[window] = trained_beta(layer.beta[window], spikes, layer.rise, layer.fall)
