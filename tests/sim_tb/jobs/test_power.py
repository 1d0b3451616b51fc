import json
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import eventsim
from eventsim.cli import main
from eventsim.score.chip_energy import Events
from hdl.asic.library.files import find_files
from hdl.asic.netlist import Role
from sim_tb import measure_power
from sim_tb.jobs import power as measuring
from sim_tb.power.fitting import fit_prices
from sim_tb.power.gates.circuit import Account
from tests.needs import need_program
from tests.reports import text_of

SECONDS = 8


@pytest.fixture(scope="module")
def measured(mitdb, liberty):
    return measure_power(mitdb / "100", "adaptive", seconds=SECONDS)


@pytest.fixture
def mapped_once(measured, monkeypatch):
    monkeypatch.setattr(measuring, "read_library", lambda files: None)
    monkeypatch.setattr(measuring, "mapped_chip", lambda *_: measured._netlist)


def power(capsys, *words):
    status = main(["power", *map(str, words), "--model", "adaptive", "--json"])
    return status, json.loads(capsys.readouterr().out)


def test_the_chip_keeps_up_and_keeps_its_budget(measured):
    summary = measured.to_dict()
    assert (measured.mismatches, summary["lost_samples"], summary["beats"]) == ([], 0, 9)
    assert summary["dynamic_uj_per_beat"] < 0.2
    assert summary["total_uj_per_beat"] < 3
    assert summary["idle_pj_per_clock"] < 0.05
    parts = summary["dynamic_uj_per_beat"] + summary["leakage_uj_per_beat"]
    assert sum(block["total"] for block in summary["blocks"].values()) == pytest.approx(parts)


def test_the_shipped_prices_are_those_of_this_chip(measured):
    """If not, fit them again with benchmarks/chip_prices.py."""
    summary = measured.to_dict()
    estimate = eventsim.classify(measured.recording, "adaptive", peaks="detect").to_dict()
    for key in ("dynamic_uj_per_beat", "leakage_uj_per_beat"):
        assert estimate["whole_chip"][key] == pytest.approx(summary[key], rel=0.05)
    predicted = summary["predicted_dynamic_uj_per_beat"]
    assert predicted == pytest.approx(estimate["whole_chip"]["dynamic_uj_per_beat"], rel=0.001)


@pytest.mark.usefixtures("mapped_once")
def test_it_loses_no_sample_while_it_learns_a_fast_heart(capsys, mitdb, tmp_path):
    report = tmp_path / "power.html"
    status, summary = power(capsys, mitdb / "208", "--seconds", 5, "--learn", "--report", report)
    assert (status, summary["mismatches"], summary["lost_samples"]) == (0, 0, 0)
    assert summary["blocks"]["learning"]["logic"] > 0
    text = text_of(report)
    assert f"Detector {summary['blocks']['detector']['area_mm2']:.4f}" in text
    assert "estimate before layout" in text


@pytest.mark.usefixtures("mapped_once")
def test_under_a_slow_clock_the_chip_counts_what_it_loses(capsys):
    status, summary = power(capsys, "synthetic", "--seconds", 3, "--clock-hz", 4000)
    assert (status, summary["mismatches"]) == (0, 0)
    assert f"would lose {summary['lost_samples']} of 1,080 samples" in summary["warnings"][0]


def test_a_faulty_gate_is_a_mismatch(measured, monkeypatch, capsys, mapped_once):
    netlist = measured._netlist
    flip_flops = [each for each in netlist.instances if each.role is Role.FLIP_FLOP]
    stuck = {each: each.nets | {"D": 0} for each in flip_flops if each.module.endswith("tallies")}
    stuck |= {each: each.nets | {"D": 0} for each in flip_flops if each.module.endswith("ranking")}
    faulty = [replace(each, nets=stuck.get(each, each.nets)) for each in netlist.instances]
    monkeypatch.setattr(measuring, "mapped_chip", lambda *_: replace(netlist, instances=faulty))
    assert main(["power", "synthetic", "--seconds", "3", "--model", "adaptive"]) == 1
    assert re.search(r"FAILED with \d+ mismatches", capsys.readouterr().out)


def structural_verilog(netlist):
    """A macro's buses are left open, which changes no leakage."""
    clock = f"n{netlist.ports['aclk'][0]}"
    lines = [f"module chip ({clock});", f"input {clock};"]
    for number, each in enumerate(netlist.instances):
        pins = ", ".join(f".{pin}(n{net})" for pin, net in each.nets.items() if "[" not in pin)
        lines.append(f"{each.cell.name} cell_{number} ({pins});")
    return "\n".join([*lines, "endmodule\n"])


def test_opensta_finds_the_same_leakage(measured, liberty, tmp_path):
    need_program("sta")
    instances = measured._netlist.instances
    (tmp_path / "chip.v").write_text(structural_verilog(measured._netlist))
    used = {each.cell.name for each in instances}
    libraries = [
        path
        for name, path in find_files(liberty).items()
        if name.startswith(("sg13g2_stdcell", *used))
    ]
    script = [f"read_liberty {{{path}}}" for path in libraries]
    script += ["read_verilog chip.v", "link_design chip"]
    script += ["create_clock -period 30000 [all_inputs]", "report_power -digits 5", "exit\n"]
    output = subprocess.check_output(["sta"], input="\n".join(script), text=True, cwd=tmp_path)
    leakage_w = float(re.search(r"^Total +\S+ +\S+ +(\S+)", output, re.MULTILINE)[1])
    summary = measured.to_dict()
    leakage_uw = summary["leakage_uj_per_beat"] * summary["beats"] / summary["seconds"]
    assert leakage_uw == pytest.approx(leakage_w * 1e6, rel=0.01)


def test_the_fit_finds_known_prices(measured):
    rng, known, runs = np.random.default_rng(0), Events(30, 5, 40, 200, 9000, 0.5), []
    for _ in range(8):
        counts = {name: int(rng.integers(100, 1000)) for name in measured._played.counts}
        run = measured._played._replace(counts=counts, samples=rng.integers(9999), idle_pj=0.5)
        spike, synaptic_event, update, sample, beat, idle = np.multiply(run.events, known)
        blocks = {"finder": sample, "output": spike + synaptic_event + update, "": beat + idle}
        runs.append(run._replace(energy_pj={Account(k, "logic"): pj for k, pj in blocks.items()}))
    assert fit_prices(runs) == pytest.approx(known)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--seconds", "0"], "--seconds is 0"),
        (["--seconds", "nan"], "--seconds is nan"),
        (["--seconds", "1e9"], "up to 3,600"),
        (["--seconds", "1"], "No beats were found in the first 1 s"),
        (["--clock-hz", "100"], "from 720 to"),
        (["--stage", "stdp"], "no stage 'stdp'. Choose infer, reward"),
        (["--liberty", "nowhere"], "nowhere is not a folder that holds"),
    ],
)
def test_bad_input_is_refused_before_any_mapping(capsys, monkeypatch, words, cause):
    monkeypatch.delattr(measuring, "play")
    status, summary = power(capsys, "synthetic", *words)
    assert status == 2
    assert cause in summary["error"]
