import numpy as np
import pytest

import eventsim
import hdl
import sim_tb


def make_layer():
    settings = {"neuron.threshold": 200, "stdp.a_plus": 0.02}
    return eventsim.LifLayer(inputs=5, neurons=3, windows=2, ticks=20, settings=settings)


def episodes():
    random = np.random.RandomState(0)
    return [np.argwhere(random.rand(20, 10) < rate) for rate in (0.2, 0, 0.5)]


@pytest.mark.parametrize("learn", [False, True])
def test_the_lif_core_agrees_and_leaves_the_layer_as_it_was(icarus, learn):
    layer = make_layer()
    assert sim_tb.verify_lif(layer, episodes(), learn=learn, simulator=icarus) == []
    assert (layer.weights == make_layer().weights).all()
    assert len(layer.run(episodes()[0], learn=learn)) > 10
    assert (layer.weights != make_layer().weights).any() == learn


def test_other_weights_are_noticed(icarus, tmp_path):
    layer = make_layer()
    hdl.write_lif_verilog(tmp_path, layer)
    layer.weights //= 2
    mismatches = sim_tb.verify_lif(layer, episodes()[:1], simulator=icarus, rtl=tmp_path)
    assert "only the RTL spikes" in mismatches[0]
    assert "weight [0, 0]" in mismatches[-1]


@pytest.mark.parametrize("weights", [np.zeros((3, 3), int), np.full((10, 3), -1), np.ones((10, 3))])
def test_weights_that_do_not_fit_are_refused(weights):
    with pytest.raises(eventsim.EventsimError, match="do not fit"):
        make_layer().weights = weights
