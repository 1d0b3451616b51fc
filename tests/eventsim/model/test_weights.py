import numpy as np
import pytest
from numpy.testing import assert_array_equal

from eventsim.model.weights import initial_weights, weight_formats
from eventsim.params.network import LifCoreParameters, Parameters


@pytest.mark.parametrize(
    ("params", "shapes"),
    [
        (Parameters(), [(14,), (224, 6), (84, 6), (84, 5)]),
        (Parameters(gaussian=None), [(0,), (224, 6), (84, 6), (84, 5)]),
        (LifCoreParameters(windows=2, inputs=5), [(0,), (10, 6), (12, 6), (12, 0)]),
    ],
)
def test_shapes(params, shapes):
    assert [form.shape for form in weight_formats(params).values()] == shapes
    assert [part.shape for part in initial_weights(params, 0)] == shapes


def test_where_training_starts():
    weights = initial_weights(Parameters(), 0)
    assert (weights.beta == 2048).all()
    assert (weights.inhibitory == 16384 // 4).all()
    for part in (weights.hidden / 16384, weights.output / 16384):
        assert 0.2 <= part.min() < 0.22
        assert 0.78 < part.max() <= 0.8


def test_the_greatest_initial_weight_fits_its_bits():
    params = Parameters().changed({"hidden.neuron.initial_weights": [1, 1]})
    assert (initial_weights(params, 0).hidden == 16383).all()


def test_the_seed_alone_decides():
    first, again, other = (initial_weights(Parameters(), seed).hidden for seed in (1, 1, 2))
    assert_array_equal(first, again)
    assert (first != other).mean() > 0.99


def test_a_copy_shares_nothing():
    weights = initial_weights(Parameters(), 0)
    for part, copied in zip(weights, weights.copy(), strict=True):
        assert_array_equal(part, copied)
        assert not np.shares_memory(part, copied)
