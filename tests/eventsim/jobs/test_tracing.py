import runpy
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_array_equal

import eventsim
from eventsim import EventsimError, LifLayer
from eventsim.beats.record import encode_record
from eventsim.monitors import trace as monitors
from eventsim.params.ecg import CLASSES
from eventsim.params.formats import Stage
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator
from tests.eventsim.spikes import dense

ROOT = Path(__file__).parents[3]
PATIENT = eventsim.synthetic_patient(0, minutes=2)
BEATS = range(40, 70)


@pytest.fixture(scope="module")
def models(adaptive_model):
    paper = eventsim.load_model(ROOT / "tests/eventsim/model/released/v1-paper.json")
    return {"adaptive": adaptive_model, "lean": eventsim.load_model("lean"), "paper": paper}


def raster(trace, beat, layer, shape):
    own = trace.spikes[(trace.spikes["beat"] == beat) & (trace.spikes["layer"] == layer)]
    grid = np.zeros(shape, bool)
    grid[own["tick"], own["neuron"]] = True
    return grid


@pytest.mark.parametrize("name", ["adaptive", "lean", "paper"])
def test_a_trace_is_what_classify_did(models, name):
    trace = eventsim.trace(PATIENT, models[name], beats=BEATS)
    result = eventsim.classify(PATIENT, models[name])
    assert trace.beats["beat"].tolist() == list(BEATS)
    assert_array_equal(trace.beats["label"], result.labels[BEATS])
    assert_array_equal(trace.beats["time_s"], result.times_s[BEATS])
    assert trace.beats["reference"].tolist() == [CLASSES[k] for k in result.reference[BEATS]]
    assert_array_equal(np.bincount(trace.spikes["beat"])[BEATS], result.events[BEATS, 0])
    assert (trace.weights["output"] == models[name].weights.output).all()
    if name == "adaptive":
        assert_array_equal(trace.beats["family"], result.families[BEATS])


@pytest.mark.parametrize("name", ["adaptive", "lean", "paper"])
def test_potentials_are_those_of_the_dense_reference(models, name):
    params, weights = models[name].params, models[name].weights.copy()
    trace = eventsim.trace(PATIENT, models[name], beats=range(50, 51))
    source = "gaussian" if params.gaussian else "encoder"
    spikes = raster(trace, 50, source, (params.ticks, params.cells))
    if params.hidden.neurons:
        hidden = []
        spikes = dense.run_episode(params.core, weights, spikes, False, 1, hidden)[1][dense.HIDDEN]
        assert_array_equal(trace.potentials["hidden"][0], hidden)
    membranes = dense.Membranes(params.output.neuron, 1, params.output.classes)
    for tick, pre in enumerate(spikes):
        membranes.step(pre[None], weights.output[None])
        assert_array_equal(trace.potentials["output"][0, tick], membranes.leaked()[0])
    assert trace.potentials["output"].any()


def test_the_family_layer_shows_its_competition_and_its_learning(adaptive_model):
    trace = eventsim.trace(PATIENT, adaptive_model, beats=120)
    fired = trace.spikes[trace.spikes["layer"] == "family"]["neuron"]
    assert_array_equal(fired, trace.beats["neuron"])
    assert trace.spikes["layer"][:14].tolist() == ["latency"] * 12 + ["family", "encoder"]
    potentials, weights = trace.potentials["family"], trace.weights["family"]
    joins = np.ones(120, bool)
    joins[np.unique(trace.beats["family"], return_index=True)[1]] = False
    assert len(set(fired[joins])) > 1
    assert_array_equal(potentials[joins, -1].argmax(axis=1), fired[joins])
    assert (np.diff(potentials, axis=1) >= 0).all() and (potentials[:, 0] <= 0).all()
    before = np.vstack([trace.initial_weights["family"][None], weights[:-1]])
    beats, neurons = np.nonzero((weights != before).any(axis=1))
    assert len(beats) > 60 and (neurons == fired[beats]).all()


@pytest.mark.parametrize(
    ("learn", "stage", "changed"),
    [
        (True, Stage.STDP, {"hidden", "inhibitory"}),
        ("gain", Stage.GAIN, {"beta"}),
        ("reward", Stage.REWARD, {"output"}),
    ],
)
def test_each_stage_learns_as_in_training(models, learn, stage, changed):
    model = models["paper"]
    trace = eventsim.trace(PATIENT, model, beats=BEATS, learn=learn)
    beats = encode_record(PATIENT, model.params, "annotated")
    simulator = Simulator(model.params, model.weights)
    simulator.run(beats.levels[BEATS], Control(stage, BEATS.start), beats.labels[BEATS])
    for kind, learnt in simulator.weights._asdict().items():
        assert_array_equal(trace.weights[kind][-1], learnt)
        assert_array_equal(trace.initial_weights[kind], getattr(model.weights, kind))
        assert (learnt != trace.initial_weights[kind]).any() == (kind in changed)


def test_without_a_hidden_layer_learning_means_reward(adaptive_model):
    output = np.roll(adaptive_model.weights.output, 1, axis=1)
    wrong = replace(adaptive_model, weights=adaptive_model.weights._replace(output=output))
    trace = eventsim.trace(PATIENT, wrong, beats=5, learn=True)
    assert (trace.weights["output"][-1] != output).any()
    unlabelled = eventsim.from_array(PATIENT.read(0, 7200), 360, name="strip")
    with pytest.raises(EventsimError, match="no labels"):
        eventsim.trace(unlabelled, wrong, beats=5, learn=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"beats": 0}, "1 or more"),
        ({"beats": range(-1, 3)}, "consecutive"),
        ({"beats": range(0, 9, 2)}, "consecutive"),
        ({"beats": [1, 2]}, "consecutive"),
        ({"beats": range(10**12)}, "has no beat"),
        ({"beats": 1, "learn": "gain"}, "Choose stdp or reward"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(EventsimError, match=message):
        eventsim.trace(PATIENT, "lean", **options)


def test_a_trace_that_would_fill_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(monitors, "MAX_BYTES", 100_000)
    with pytest.raises(EventsimError, match="Trace fewer"):
        eventsim.trace(PATIENT, "lean", beats=100)


def test_a_layer_traces_what_it_runs():
    episodes = [np.argwhere(np.random.RandomState(k).rand(20, 6) < 0.4) for k in range(3)]
    traced, plain = (LifLayer(inputs=3, neurons=2, windows=2, ticks=20) for _ in range(2))
    trace = traced.trace(episodes, learn=True)
    for number, spikes in enumerate(episodes):
        fired = plain.run(spikes, learn=True)
        assert len(fired)
        assert_array_equal(np.argwhere(raster(trace, number, "hidden", (20, 4))), fired)
        assert_array_equal(trace.weights["hidden"][number], plain.weights)
    assert_array_equal(traced.weights, plain.weights)
    assert trace.potentials["hidden"].shape == (3, 20, 4)


def test_plots_show_the_arrays(tmp_path):
    layer = LifLayer(inputs=1, neurons=2, ticks=4, settings={"neuron.tau_ticks": None})
    layer.weights = [[255 << 6, 1 << 6]]
    trace = layer.trace([[(0, 0), (1, 0), (3, 0)]])
    assert trace.plot_spikes().axes[1].lines[0].get_xydata().tolist() == [[0.75, 0]]
    assert trace.plot_potentials(neurons=[1]).axes[0].lines[0].get_ydata().tolist() == [1, 2, 2, 3]
    assert trace.plot_weights().axes[1].images[0].get_array().tolist() == [[255 << 6], [1 << 6]]
    pyplot.close("all")
    with pytest.raises(EventsimError, match="0 to 1"):
        trace.plot_potentials(neurons=[2])
    with pytest.raises(EventsimError, match="png"):
        trace.plot_spikes(tmp_path / "plot.doc")


def test_the_example_grows_a_family(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["growing_family.py", "synthetic", str(tmp_path)])
    potentials = runpy.run_path(str(ROOT / "examples" / "growing_family.py"))["potentials"]
    assert potentials[1:].min() > potentials[0]
    assert len(list(tmp_path.glob("*.png"))) == 4
