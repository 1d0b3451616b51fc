import pytest

from eventsim.cli import main
from hdl.chip import frames
from hdl.detector import picker
from sim_tb.checks.chip import case as cases
from sim_tb.checks.chip.case import ChipCase
from sim_tb.checks.chip.signals import POINTS
from tests.needs import need_program


@pytest.fixture(autouse=True)
def short_cases(monkeypatch):
    need_program("g++")
    monkeypatch.setattr(cases, "_RANDOM_SAMPLES", {"detector": 2500, "axi": 4000, "uart": 3000})


@pytest.mark.parametrize("name", ["detector-0", "axi-0", "uart-0"])
def test_a_random_case_matches(name, icarus):
    case = ChipCase(name, 0)
    findings = case.play(case.quicker_simulator)
    assert findings.mismatches == []
    assert findings.beats.total() == case.script.beats > 0


def test_a_detector_that_waits_too_long_fails(icarus, monkeypatch, capsys):
    monkeypatch.setattr(picker, "_has_waited", lambda age, samples: age >= 200)
    assert main(["check", "random", "--case", "detector-0", "--jobs", "1"]) == 1
    assert "--case detector-0 --sim icarus" in capsys.readouterr().out


def test_a_uart_that_escapes_the_wrong_way_fails(monkeypatch):
    monkeypatch.setattr(frames, "FLIP", 0x10)
    assert ChipCase("uart-0", 0).play("verilator").mismatches


def test_the_detectors_long_walk_holds_every_point():
    assert {*+ChipCase("buffered_detector", 0).scenario.points} == {*POINTS}
