import json

import pytest

import eventsim
from eventsim.cli import main
from tests.needs import need_program
from tests.released.pinned import lost_keys


def test_run_needs_no_data_and_says_that_its_patient_is_synthetic(capsys, tmp_path, monkeypatch):
    need_program("g++")
    monkeypatch.delenv("EVENTSIM_DATA", raising=False)
    assert main(["run", "-o", str(tmp_path), "--beats", "30", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["synthetic"]
    assert lost_keys("run", summary) == []
    assert summary["score"]["veb"]["f1"] > 85
    assert summary["verify"]["mismatches"] == 0
    assert summary["verify"]["stages"] == {"infer": 30, "stdp": 0, "reward": 30}
    written = {str(path) for path in tmp_path.rglob("*") if path.is_file()}
    assert set(summary["files"]) == written
    assert (tmp_path / "verilog" / "eventsim_core.v").is_file()
    again = eventsim.classify("synthetic", tmp_path / "model.json")
    assert again.to_dict()["classes"] == summary["classes"]


@pytest.mark.parametrize(("simulator", "missing"), [("verilator", "g++"), ("icarus", "iverilog")])
def test_a_missing_tool_is_named_at_once(capsys, tmp_path, monkeypatch, simulator, missing):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main(["run", "-o", str(tmp_path / "out"), "--sim", simulator]) == 2
    assert f"{missing} is not on PATH" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
