"""`verify --top`, from raw samples."""

import json
import re

import pytest

import eventsim
import hdl
import sim_tb
from eventsim.cli import main
from tests.hdl.adaptive import adaptive_model
from tests.needs import need_program


@pytest.mark.parametrize("top", ["axi", "uart"])
def test_the_whole_chip_agrees_on_real_beats(mitdb, tmp_path, top):
    need_program("g++")
    result = sim_tb.verify(mitdb / "208", adaptive_model(), top=top, beats=30, learn=True)
    summary = result.to_dict()
    assert result.mismatches == []
    assert summary["stages"] == {"infer": 30, "stdp": 0, "reward": 30}
    assert summary["golden"] == summary["rtl"] and min(summary["rtl"].values()) > 0
    if top == "axi":
        result.write_report(tmp_path / "report.html")
        assert "No mismatch in any peak" in (tmp_path / "report.html").read_text("utf-8")


@pytest.fixture(scope="module")
def verilog(tmp_path_factory):
    return hdl.write_verilog(tmp_path_factory.mktemp("axi"), "lean", top="axi")[0].read_text()


def verify(capsys, folder, verilog, *options):
    (folder / "chip.v").write_text(verilog)
    command = ["verify", "synthetic", "--rtl", folder, "--beats", 1, "--sim", "icarus", "--json"]
    status = main(list(map(str, [*command, "--waveform", folder / "a.vcd", *options])))
    return status, json.loads(capsys.readouterr().out)


def test_a_wrong_peak_fails_and_gets_a_waveform(capsys, tmp_path, verilog, icarus):
    forced = (
        "initial force m_axis_result_tdata = 5; initial force m_axis_result_tvalid = 1;\nendmodule"
    )
    status, summary = verify(capsys, tmp_path, verilog.replace("endmodule", forced, 1), "--top=axi")
    first = summary["first_mismatch"]
    assert (status, first["kind"], first["beat"], first["stage"]) == (1, "peak", 0, "infer")
    assert "s_axis_sample_tvalid" in (tmp_path / "a.vcd").read_text()


def test_another_models_weights_are_named(capsys, tmp_path, verilog, icarus):
    model = eventsim.load_model("lean")
    model.weights.hidden[1, 2] ^= 1
    model.save(tmp_path / "other.json")
    _, summary = verify(capsys, tmp_path, verilog, "--top=axi", "--model", tmp_path / "other.json")
    assert re.search(r"first beat: the weight hidden\[1, 2\]", summary["first_mismatch"]["message"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [((), "the same --top"), (("--top=axi", "--peaks=annotated"), "finds its own beats")],
)
def test_bad_requests_are_refused(capsys, tmp_path, verilog, options, cause):
    status, summary = verify(capsys, tmp_path, verilog, *options)
    assert status == 2 and cause in summary["error"]
