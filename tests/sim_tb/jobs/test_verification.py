import json
import re

import numpy as np
import pytest

import eventsim
import hdl
import sim_tb
from eventsim.cli import main
from eventsim.model.weights import initial_weights
from hdl.layers import families
from sim_tb.core.bench import _transactions
from sim_tb.expected.findings import first_difference
from sim_tb.expected.script_writer import ScriptWriter
from tests.hdl.adaptive import adaptive_model
from tests.hdl.layers.blocks import small
from tests.needs import need_program
from tests.released.pinned import lost_keys


@pytest.fixture(scope="module")
def small_model(tmp_path_factory):
    """Its file, and its Verilog."""
    need_program("iverilog")
    folder = tmp_path_factory.mktemp("small")
    params, weights = small({"front_end.overlapping_windows": 1, "front_end.level_shift": 4})
    weights.beta[:] *= 20
    eventsim.Model(params, weights).save(folder / "model.json")
    return folder / "model.json", hdl.write_verilog(folder, folder / "model.json")[0].read_text()


def verify(capsys, tmp_path, model, verilog, *options):
    (tmp_path / "core.v").write_text(verilog)
    command = ["verify", "synthetic", "--model", model, "--rtl", tmp_path, "--json", *options]
    command += ["--waveform", tmp_path / "beat.vcd"]
    if "--sim" not in options:
        command += ["--sim", "icarus", "--beats", 2]
    return main(list(map(str, command))), json.loads(capsys.readouterr().out)


def with_operator_changed(verilog, module, operation):
    """Turn the first `+` that matches into a `-`."""
    start = verilog.index(f"module eventsim_core_{module}(")
    found = re.compile(operation).search(verilog, start, verilog.index("endmodule", start))
    return verilog[: found.start()] + found[0].replace("+", "-") + verilog[found.end() :]


def test_icarus_agrees_in_every_stage(capsys, tmp_path, small_model):
    status, summary = verify(capsys, tmp_path, *small_model, "--learn")
    assert (status, summary["mismatches"], summary["beats"]) == (0, 0, 2)
    assert summary["stages"] == {"infer": 2, "gain": 2, "stdp": 2, "reward": 2}
    assert summary["golden"] == summary["rtl"]
    assert min(summary["rtl"].values()) > 0
    assert summary["testbench"].items() <= summary["golden"].items()
    assert summary["waveform"] == str(tmp_path / "beat.vcd")
    assert "change_1" in (tmp_path / "beat.vcd").read_text()


def test_a_waveform_holds_the_chosen_beats_and_is_not_written_unasked(
    capsys, tmp_path, small_model, monkeypatch
):
    spans = {}
    for beats in ("0", "1", "0-1"):
        assert verify(capsys, tmp_path, *small_model, "--waveform-beats", beats)[0] == 0
        times = re.findall(r"^#(\d+)", (tmp_path / "beat.vcd").read_text(), re.MULTILINE)
        spans[beats] = int(times[0]), int(times[-1])
    assert spans["0-1"] == (spans["0"][0], spans["1"][1]) and spans["0"][0] < spans["1"][0]
    assert "beat 2" in verify(capsys, tmp_path, *small_model, "--waveform-beats", "1-2")[1]["error"]
    monkeypatch.chdir(tmp_path)
    options = ["--model", str(small_model[0]), "--rtl", ".", "--sim", "icarus", "--beats", "1"]
    assert main(["verify", "synthetic", *options]) == 0
    assert not (tmp_path / "eventsim-out").exists()


@pytest.mark.parametrize("options", [(), ("--sim", "verilator", "--beats", 2)])
def test_a_changed_operator_fails_at_a_named_spike(capsys, tmp_path, small_model, options):
    model, verilog = small_model
    broken = with_operator_changed(verilog, "network_hidden_lif", r"\+ \S*change_1")
    status, summary = verify(capsys, tmp_path, model, broken, *options)
    first = summary["first_mismatch"]
    assert (status, first["beat"], first["kind"], first["layer"]) == (1, 0, "spike", "hidden")
    assert lost_keys("verify with a mismatch", summary) == []
    assert f"tick {first['tick']}, hidden neuron {first['neuron']}" in first["message"]
    assert {spike["golden"] == spike["rtl"] for spike in first["spikes"]} == {True, False}
    waveform = (tmp_path / "beat.vcd").read_text()
    assert "change_1" in waveform
    assert waveform.count("\n#") > 500


def test_a_changed_learning_rule_shows_in_a_weight(capsys, tmp_path, small_model):
    model, verilog = small_model
    broken = with_operator_changed(verilog, "network_output_teacher", r"\+ \{.*lowers_1")
    status, summary = verify(capsys, tmp_path, model, broken, "--learn")
    first = summary["first_mismatch"]
    assert (status, first["stage"], first["kind"]) == (1, "reward", "weight")


def test_a_core_that_hangs_fails(capsys, tmp_path, small_model):
    model, verilog = small_model
    broken = verilog.replace("endmodule", "initial force results__valid = 0;\nendmodule", 1)
    status, summary = verify(capsys, tmp_path, model, broken)
    assert (status, summary["first_mismatch"]["kind"]) == (1, "hang")


def test_the_verilog_of_another_model_fails(capsys, tmp_path, small_model):
    model = eventsim.load_model(small_model[0])
    for params, cause in [
        (model.params, "weight"),
        (model.params.changed({"ticks": 9}), "--model"),
    ]:
        eventsim.Model(params, initial_weights(params, 5)).save(tmp_path / "other.json")
        status, summary = verify(capsys, tmp_path, tmp_path / "other.json", small_model[1])
        assert status == 1
        assert cause in summary["first_mismatch"]["message"]


@pytest.mark.parametrize(
    ("verilog", "options", "cause"),
    [
        ("", (), "No .v file"),
        ("module eventsim_core(", (), "cannot compile"),
        ("", ("--sim", "icarus", "--beats", 0), "Choose from 1"),
    ],
)
def test_bad_input_is_refused(capsys, tmp_path, small_model, verilog, options, cause):
    status, summary = verify(capsys, tmp_path, small_model[0], verilog, *options)
    assert status == 2
    assert cause in summary["error"]


def test_a_recording_without_beats_verifies_nothing():
    flat = eventsim.from_array(np.zeros(5000), 360, name="flat")
    with pytest.raises(eventsim.EventsimError, match="nothing to verify"):
        sim_tb.verify(flat)


@pytest.mark.parametrize("profile", ["lean", "paper"])
def test_real_beats_agree_in_every_stage(mitdb, profile):
    need_program("g++")
    model = eventsim.train(mitdb / "208", profile=profile, pool=mitdb)
    result = sim_tb.verify(mitdb / "208", model, beats=50, learn=True)
    assert result.mismatches == []
    assert result.to_dict()["rtl"]["weight_updates"] > 0
    assert eventsim.classify(mitdb / "208", model).score.veb.f1 >= 85


def test_adaptive_agrees_on_real_beats_from_the_models_families(mitdb):
    need_program("g++")
    result = sim_tb.verify(mitdb / "208", adaptive_model(), beats=100, learn=True)
    assert result.mismatches == []
    assert result.to_dict()["stages"] == {"infer": 100, "stdp": 0, "reward": 100}


def test_a_changed_stdp_rule_of_the_family_layer_fails(capsys, tmp_path, icarus, monkeypatch):
    adaptive_model().save(tmp_path / "model.json")
    monkeypatch.setattr(families, "timing_step", lambda weight, lead, shift: lead - weight)
    verilog = hdl.write_verilog(tmp_path / "broken", tmp_path / "model.json")[0].read_text()
    status, summary = verify(capsys, tmp_path, tmp_path / "model.json", verilog)
    assert (status, summary["first_mismatch"]["beat"]) == (1, 0)


def test_the_first_difference_is_the_earliest_in_any_order():
    golden = np.array([[5, 2, 1], [0, 0, 3], [5, 0, 9]])
    assert first_difference(golden, golden[::-1]) is None
    assert first_difference(golden, golden[:2]) == ([5, 0, 9], True)
    assert first_difference(golden[1:], golden) == ([5, 2, 1], False)
    assert first_difference(golden, golden[[0, 1, 1, 2]]) == ([0, 0, 3], False)


def test_beats_share_a_transaction_only_without_a_log_of_spikes():
    writer = ScriptWriter((model := adaptive_model()).params, model.weights)
    words = np.zeros((70, 1 + model.params.front_end.samples), int)
    writer.show(words, in_full=False)
    writer.show(words[:2])
    assert [(place, len(beats)) for place, beats in _transactions(writer.script.steps)] == [
        *((0, 64), (64, 6), (70, 1), (71, 1))
    ]
