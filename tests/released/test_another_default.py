"""What was written when lean was the default keeps working when it is not."""

import json

import numpy as np
import pytest

import eventsim
import sim_tb
from eventsim import EventsimError, load_model, profile
from eventsim.model.model import SHIPPED_MODELS
from eventsim.sweep.grid import read_grid
from hdl.registers.definition import layout_checksum
from hdl.shipped import layout_comment, shipped_for_verilog
from sim_tb.jobs import main_job
from tests.databases import write_patient
from tests.released.offers import MODELS, run, sample_recording

pytestmark = pytest.mark.usefixtures("another_default")
LEAN = profile("lean")
BRIEF = ("--set", "schedule.stdp_epochs=0", "--set", "schedule.reward_epochs=0")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    return write_patient(tmp_path_factory.mktemp("record"), "a", 10, minutes=2)


def test_models_have_names(another_default):
    assert load_model().params == load_model("shipped").params == another_default.params
    assert load_model("lean").params == LEAN
    assert eventsim.classify(sample_recording(), "lean").model.params == LEAN
    with pytest.raises(EventsimError, match=r"laen is not a file.*lean, .*later"):
        load_model("laen")


def test_a_file_comes_before_a_name_and_a_folder_does_not(tmp_path, another_default):
    (tmp_path / "later").mkdir()
    assert load_model("later").params == another_default.params
    another_default.save("lean")
    assert load_model("lean").params == another_default.params


def test_commands_take_a_name(record):
    by_name = run("classify", record, "--model", "lean")
    assert by_name == run("classify", record, "--model", MODELS["lean"]) != run("classify", record)
    assert "is not a file" in run("classify", record, "--model", "./lean")["error"]
    run("train", record, "--from", "lean", "-o", "adapted.json")
    assert load_model("adapted.json").to_json() == eventsim.train(record, start="lean").to_json()


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ((), "later"),
        (("--set", "schedule.adapt_epochs=1"), "later"),
        (("--profile", "lean"), "lean"),
        (("--set", "front_end.points=16"), "lean"),
    ],
)
def test_from_shipped_adapts_the_default_unless_only_lean_fits(record, tmp_path, options, name):
    (tmp_path / "shipped").touch()
    summary = run("train", record, "--from", "shipped", *options, "-o", "m.json")
    assert profile("m.json").front_end == profile(name).front_end
    assert any("--from lean" in text for text in summary["warnings"]) == (name == "lean")


def test_from_shipped_is_refused_if_no_model_fits(record):
    summary = run("train", record, "--from", "shipped", "--set", "hidden.neurons=9", "-o", "m.json")
    assert "keeps its front end" in summary["error"]


@pytest.mark.parametrize(
    ("key", "value", "name"), [("front_end.points", 12, "lean"), ("hidden.neurons", 8, "later")]
)
def test_set_changes_the_default_unless_only_lean_takes_it(record, key, value, name):
    summary = run("train", "--pool", record.parent, "--set", f"{key}={value}", *BRIEF, "-o", "m")
    assert profile("m").core == profile(name).changed({key: value}).core
    assert any("profile lean" in text for text in summary["warnings"]) == (name == "lean")


@pytest.mark.parametrize(
    "options", [("--set", "front_end.pints=12"), ("--profile=later", "--set=front_end.points=12")]
)
def test_a_misspelt_name_or_a_named_profile_has_no_fallback(options):
    summary = run("train", "--pool", "synthetic", *options, "-o", "m.json")
    assert "has no parameter" in summary["error"]
    assert summary["warnings"] == []


def test_files_without_a_base_mean_lean(tmp_path):
    (tmp_path / "mine.toml").write_text("hidden.neurons = 8")
    assert profile("mine.toml") == LEAN.changed({"hidden.neurons": 8})
    (tmp_path / "grid.toml").write_text('data = "svdb"\n[vary]\nhidden.neurons = [2]')
    assert read_grid(tmp_path / "grid.toml").base == LEAN


def test_run_takes_the_shipped_lean_model_for_a_recording_without_labels(monkeypatch):
    class Chosen(Exception):
        pass

    def stop(recording, model, **options):
        raise Chosen(model.to_json())

    monkeypatch.delattr(main_job, "train")
    monkeypatch.setattr(main_job, "check_installed", lambda simulator: None)
    monkeypatch.setattr(main_job, "classify", stop)
    with pytest.raises(Chosen) as chosen:
        sim_tb.run("out", eventsim.from_array(np.zeros(3600), 360, name="flat"), profile="lean")
    assert chosen.value.args == (load_model("lean").to_json(),)


def test_verilog_tells_its_shipped_model(tmp_path, another_default):
    layout, source = layout_checksum(another_default.params), tmp_path / "core.v"
    for text, name in [
        (f"assign a = b ? 31'h{layout:08x} : 0;", "later"),
        (f"assign a = b ? 32'd{layout} : 0;", "later"),
        (layout_comment(another_default), "later"),
        ("SB_LUT4 #(.LUT_INIT(16'h0f00)) gate();", "lean"),
    ]:
        source.write_text(text)
        released = json.loads(SHIPPED_MODELS[name].read_text())
        assert (
            shipped_for_verilog([source]).weights.output.tolist() == released["weights"]["output"]
        )
