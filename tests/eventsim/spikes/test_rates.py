"""The encoder and the Gaussian layer, against the statistics that the paper gives them."""

import numpy as np
import pytest
from pytest import approx

from eventsim.model.weights import initial_weights
from eventsim.params.formats import Layer, Stage
from eventsim.params.layers import Encoder, Gaussian
from eventsim.params.network import Parameters
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator


def rasters(params, level, layer, beats=100, weights=None):
    """[beat, tick, cell]"""
    simulator = Simulator(params, weights or initial_weights(params, 0))
    activity = simulator.run(np.full((beats, params.cells), level), Control(), trace=True)
    fired = np.zeros((beats, params.ticks, params.cells), bool)
    for beat, trace in enumerate(activity.traces):
        ticks, _, cells = trace[trace[:, 1] == layer].T
        fired[beat, ticks, cells] = True
    return fired


@pytest.mark.parametrize("level", [0, 3, 25, 127])
def test_poisson_counts_have_the_mean_and_variance_of_one_trial_a_tick(level):
    params = Parameters(encoder=Encoder(level_rate=0.004, bias_rate=0.01))
    rate, counts = 0.01 + 0.004 * level, rasters(params, level, Layer.ENCODER).sum(axis=1)
    assert counts.mean() == approx(params.ticks * rate, rel=0.015)
    assert counts.var() == approx(params.ticks * rate * (1 - rate), rel=0.1)


def test_poisson_cells_are_uncorrelated_with_their_neighbours_and_between_beats():
    fired = rasters(Parameters(), 25, Layer.ENCODER)
    for a, b in [(fired[..., 1:], fired[..., :-1]), (fired[1:], fired[:-1])]:
        assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 0.01


def test_a_regular_cell_starts_half_a_period_in():
    params = Parameters(ticks=40, encoder=Encoder(process="regular", level_rate=0.02, bias_rate=0))
    assert np.flatnonzero(rasters(params, 5, Layer.ENCODER, 1)[0, :, 0]).tolist() == [5, 15, 25, 35]


@pytest.mark.parametrize("process", ["poisson", "regular"])
def test_rates_of_zero_and_one(process):
    params = Parameters(encoder=Encoder(process=process, level_rate=0.5, bias_rate=0))
    assert not rasters(params, 0, Layer.ENCODER, 2).any()
    assert rasters(params, 3, Layer.ENCODER, 2).all()


def test_the_gaussian_layer_scales_rates_by_beta_times_the_bell():
    params = Parameters(encoder=Encoder(bias_rate=1))
    weights, length = initial_weights(params, 0), params.front_end.window_length
    weights.beta[:] = 8 * 2048
    sigma, i = length / 3, np.arange(1, length + 1)
    gain = 8 * np.exp(-0.5 * ((i - length / 2) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))
    rates = rasters(params, 0, Layer.GAUSSIAN, 1, weights)[0].mean(axis=0)
    assert rates[:length] == approx(gain, abs=0.008)


def test_training_beta_brings_unlike_windows_to_one_rate():
    params = Parameters(gaussian=Gaussian(alpha=0.5, target_spikes=60))
    simulator, length = Simulator(params, initial_weights(params, 0)), params.core.inputs
    levels = np.tile(
        np.repeat(np.linspace(15, 100, params.core.windows, dtype=int), length), (200, 1)
    )
    simulator.run(levels, Control(Stage.GAIN))
    spikes = np.concatenate(simulator.run(levels[:50], Control(), trace=True).traces)
    windows = spikes[spikes[:, 1] == Layer.GAUSSIAN, 2] // length
    assert np.bincount(windows) / 50 == approx(60, rel=0.15)
