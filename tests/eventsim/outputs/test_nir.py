import sys
from dataclasses import replace
from pathlib import Path

import nir
import numpy as np
import pytest

from eventsim import Model, load_model, open_recording, train, write_nir
from eventsim.beats.record import encode_record
from eventsim.model.weights import initial_weights
from eventsim.outputs.nir_check import agreement, run_graph
from tests.databases import quick

BEATS = 40


@pytest.fixture
def exported(tmp_path, mitdb):
    """A model's graph as read back, and real beats."""

    def export(model, **options):
        write_nir(path := tmp_path / "network.nir", model, **options)
        encoded = encode_record(open_recording(mitdb / "208"), model.params, "annotated", 60)
        return nir.read(path), encoded.levels[:BEATS]

    return export


def untrained(**neuron):
    changes = {"threshold": 1500, "efficacy_bits": 8, "fraction_bits": 6} | neuron
    params = quick("paper").changed(
        {f"{layer}.neuron.{key}": changes[key] for layer in ("hidden", "output") for key in changes}
        | {"ticks": 200, "encoder.bias_rate": 0.05}
    )
    weights = initial_weights(params, 0)
    return Model(params, weights._replace(beta=6 * weights.beta))


def test_the_interpreter_follows_nirs_equations():
    one = np.ones(1)
    nodes = {
        "in": nir.Input(np.array([1])),
        "lif": nir.LIF(tau=2 * one, r=4 * one, v_leak=0 * one, v_threshold=3.2 * one, v_reset=one),
        "out": nir.Output(np.array([1])),
    }
    graph = nir.NIRGraph(nodes, [("in", "lif"), ("lif", "out")], {"dt": 1})
    # The potential goes 2, 3, 3.5, and after the reset 2.5, 3.25.
    fired = [step["out"].item() for step in run_graph(graph, np.ones((5, 1, 1)))]
    assert fired == [0, 0, 1, 0, 1]


def test_a_trained_profile_gives_the_same_classes(quick_params, pool_folder, exported):
    model = train(profile=quick_params, pool=pool_folder)
    graph, levels = exported(model)
    found = agreement(graph, model, levels)
    assert found["same_class"] >= BEATS - 2
    if quick_params.hidden.neurons:
        hidden = found["spikes"]["hidden"]
        assert hidden["shared"] > 0.9 * max(hidden["golden"], hidden["nir"])


def test_cells_may_feed_the_output_layer(adaptive_model, exported):
    # A low threshold makes sure that there are output spikes to compare.
    params = adaptive_model.params.changed({"output.neuron.threshold": 8192})
    for model in (adaptive_model, replace(adaptive_model, params=params)):
        graph, levels = exported(model)
        assert ("encoder", "output_weights") in graph.edges and "hidden" not in graph.nodes
        found = agreement(graph, model, levels)
        assert found["same_class"] == BEATS
    assert list(found["spikes"]) == ["output"]
    assert found["spikes"]["output"]["shared"] == found["spikes"]["output"]["golden"] > 0


@pytest.mark.parametrize("reset", ["rest", "subtract"])
@pytest.mark.parametrize("tau_ticks", [None, 40.0])
def test_only_the_rounding_of_a_leak_is_lost(exported, reset, tau_ticks):
    model = untrained(reset=reset, tau_ticks=tau_ticks)
    graph, levels = exported(model)
    found = agreement(graph, model, levels[:10])
    spikes = found["spikes"]
    assert ("scores" in graph.outputs) == (reset == "subtract")
    for layer, (golden, theirs, shared) in {name: spikes[name].values() for name in spikes}.items():
        assert golden > 20
        if tau_ticks is None or layer == "gaussian":
            assert golden == theirs == shared
        else:
            assert theirs == pytest.approx(golden, rel=0.02)


@pytest.mark.parametrize("tau_ticks", [None, 200.0])
def test_scores_break_ties_as_the_chip_does(exported, tau_ticks):
    model = untrained(reset="subtract", tau_ticks=None)
    changes = {"output.neuron.tau_ticks": tau_ticks, "output.neuron.threshold": 16384}
    output = np.full_like(model.weights.output, 100 << 6)
    output[:, 2] += 1 << 6
    model = Model(model.params.changed(changes), model.weights._replace(output=output))
    graph, levels = exported(model)
    assert agreement(graph, model, levels[:10])["same_class"] == 10
    del graph.nodes["scores"]
    graph.edges = [edge for edge in graph.edges if "scores" not in edge]
    assert agreement(graph, model, levels[:10])["same_class"] < 10


@pytest.mark.parametrize("name", ["adaptive", "lean", "paper"])
def test_a_portable_graph_keeps_to_what_importers_take(name, adaptive_model, exported):
    paper = Path(__file__).parents[1] / "model" / "released" / "v1-paper.json"
    model = {"adaptive": adaptive_model, "lean": load_model("lean"), "paper": load_model(paper)}
    graph, levels = exported(model[name], portable=True)
    kinds = {type(node).__name__ for node in graph.nodes.values()}
    assert kinds == {"Input", "Linear", "LIF", "Output"}
    assert (len(graph.edges), graph.metadata["dt"]) == (len(graph.nodes) - 1, 1e-4)
    assert all((node.r == 1).all() for node in graph.nodes.values() if isinstance(node, nir.LIF))
    found = agreement(graph, model[name], levels)
    assert found["same_class"] >= BEATS - 2 * (name == "paper")
    if name == "lean":
        assert len(set(found["spikes"]["hidden"].values())) == 1


def test_the_check_notices_another_network(exported):
    model = untrained(reset="subtract", tau_ticks=None)
    graph, levels = exported(model)
    other = replace(
        model, weights=model.weights._replace(output=np.roll(model.weights.output, 1, 1))
    )
    found = agreement(graph, other, levels[:10])
    assert found["same_class"] == 0
    assert found["spikes"]["output"]["shared"] < found["spikes"]["output"]["golden"]


def test_the_command_writes_and_checks(command, tmp_path):
    summary = command("export", "-o", path := tmp_path / "a.nir", "--beats", 30, "--json").json
    assert (summary["file"], summary["beats"], summary["synthetic"]) == (str(path), 30, True)
    assert list(nir.read(path).inputs) == ["encoder"]
    assert "same in 30 of 30" in command("export", "-o", path, "--beats", 30, "--portable").out
    assert "readout" in nir.read(path).nodes
    assert command("export", "-o", path, "--beats", 0).status == 2


def test_the_command_keeps_its_model(command, pool_model, tmp_path):
    pool_model.save(path := tmp_path / "model.json")
    assert "is an input" in command("export", "--model", path, "-o", path).err
    assert path.read_text() == pool_model.to_json()


def test_a_missing_extra_is_named(command, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "nir", None)
    outcome = command("export", "-o", tmp_path / "a.nir")
    assert outcome.status == 2 and "[nir]" in outcome.err
    assert not list(tmp_path.iterdir())
