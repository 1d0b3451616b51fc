import json
import re
import shlex

import numpy as np
import pytest

from eventsim.cli import main
from eventsim.errors import EventsimError
from eventsim.model.profile_files import profile
from eventsim.params.network import Parameters
from hdl.layers import lif
from hdl.layers.weights import WeightMemory
from hdl.verilog import to_verilog
from sim_tb.checks.cases.case import Case, write_core
from sim_tb.checks.cases.collisions import with_collision_faults
from sim_tb.checks.cases.corners import CORNERS
from sim_tb.checks.cases.randomizer import Randomizer
from sim_tb.core.playing import play
from sim_tb.expected.script import Pace
from tests.released.pinned import lost_keys


def test_a_random_network_matches(icarus, capsys):
    assert main(["check", "random", "--case", "0", "--jobs", "1", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert [case["beats"] for case in summary["cases"]] == [Case("0", 0).scenario.script.beats]
    assert lost_keys("check random", summary) == []


def test_a_failure_prints_a_command_that_repeats_it(icarus, capsys, monkeypatch):
    monkeypatch.setattr(lif.LifArray, "_change", lambda self, m: 0 * self.weight)
    assert main(["check", "random", "--seed", "5", "--case", "least", "--jobs", "1"]) == 1
    report = capsys.readouterr().out
    command = shlex.split(report.partition("Repeat: ")[2].splitlines()[0])
    assert main(command[1:]) == 1
    assert capsys.readouterr().out == report


def test_only_unbypassed_memories_are_made_harsh():
    def spoilt(transparent):
        verilog = to_verilog(WeightMemory(4, np.arange(3), transparent=transparent), "memory")
        return with_collision_faults(verilog).count("? ~words[")

    assert (spoilt(False), spoilt(True)) == (1, 0)


def test_a_seed_decides_its_case():
    def beats(seed):
        return [(s.beat.signature, s.beat.cycles) for s in Case("1", seed).scenario.shown]

    assert beats(3) == beats(3) != beats(4)


def test_random_parameters_reach_their_limits():
    drawn = [Randomizer(seed).parameters(small=True) for seed in range(100)]
    assert {1, 16} <= {params.hidden.neuron.weight_bits for params in drawn}
    assert 0 in {params.hidden.neurons for params in drawn}
    assert {1, 2, 3, 4, 5} == {params.output.classes for params in drawn}
    assert len({type(params.front_end) for params in drawn}) == 3


@pytest.mark.parametrize(
    "changes",
    [
        {"hidden.neurons": 256},
        {"hidden.neuron.efficacy_bits": 12, "hidden.neuron.fraction_bits": 5},
        {"ticks": 4097},
        {"output.classes": 6},
    ],
)
def test_what_the_hardware_cannot_hold_is_refused(changes):
    with pytest.raises(EventsimError):
        profile("paper").changed(changes)


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["random", "--case", "gale"],
        ["random", "--case", "axi-x"],
        ["random", "--case", "uart", "--target", "asic"],
        ["random", "--count", "-1"],
        ["mutation", "--count", "0"],
        ["formal", "--proof", "fermat"],
    ],
)
def test_bad_arguments_are_refused(words, capsys):
    assert main(["check", *words]) == 2
    assert "error" in capsys.readouterr().err


def test_a_core_that_lets_a_beat_pass_the_bus_fails(tmp_path, icarus):
    scenario = CORNERS["silence"](Randomizer(0))
    scenario.pace(Pace(background=1))
    scenario.show(np.zeros(scenario.params.cells, int))
    source = write_core(scenario, tmp_path)
    assert play(scenario.script, [source], icarus).mismatches == []
    source.write_text(re.sub(r"assign hold = [^;]*;", "assign hold = 0;", source.read_text()))
    assert "handshake" in [
        found.kind for found in play(scenario.script, [source], icarus).mismatches
    ]


def test_parts_that_no_draw_can_make_legal_are_refused_and_not_tried_for_ever():
    with pytest.raises(EventsimError):
        Randomizer(0).section(Parameters, ticks=0)
