import numpy as np
import pytest

import eventsim
import hdl
import sim_tb


def make_layer(**options):
    settings = {"neuron.threshold": 200, "stdp.a_plus": 0.02}
    return eventsim.LifLayer(inputs=5, neurons=3, windows=2, ticks=20, settings=settings, **options)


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


@pytest.mark.parametrize("learn", [False, True])
def test_the_lif_core_can_inhibit_in_inference(icarus, learn):
    layer = make_layer(always_inhibit=True)
    assert sim_tb.verify_lif(layer, episodes(), learn=learn, simulator=icarus) == []
    assert len(layer.run(episodes()[2])) < len(make_layer().run(episodes()[2]))


def test_only_hardware_limits_the_synapses(tmp_path):
    layer = eventsim.LifLayer(inputs=784, neurons=100, ticks=5)
    spikes = [(0, source) for source in range(784)]
    assert layer.run(spikes, learn=True).tolist() == [[0, neuron] for neuron in range(100)]
    with pytest.raises(eventsim.EventsimError, match="the hardware addresses 65536"):
        hdl.write_lif_verilog(tmp_path, layer)
    with pytest.raises(eventsim.EventsimError, match="the hardware addresses 65536"):
        sim_tb.verify_lif(layer, [spikes], rtl=tmp_path)


def test_weights_can_be_edited_in_place(tmp_path):
    layer = make_layer()
    layer.weights[:] = 0
    layer.weights[0][1] = 16000
    assert layer.run([(3, 0)]).tolist() == [[3, 1]]
    layer.weights[0, 0] = 7
    hdl.write_lif_verilog(tmp_path, layer)
    assert (tmp_path / "hidden_weights.hex").read_text().split()[:2] == ["0007", "3e80"]
    before = layer.weights
    layer.run([(3, 0)], learn=True)
    assert before[0, 1] == 16000 < layer.weights[0, 1]
    layer.weights[0, 0] = -1
    with pytest.raises(eventsim.EventsimError, match="do not fit"):
        layer.run([])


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
