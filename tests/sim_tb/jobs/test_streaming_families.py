"""A chip that learns families, over its UART. The tests share one simulation."""

import json
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from eventsim import EventsimError, classify, load_model, open_recording
from eventsim.cli import main
from eventsim.model import model as models
from eventsim.model.family_memory import blank_memory
from eventsim.params.family_words import FAMILY_WORDS
from eventsim.recording import chip_chunks
from hdl import Chip
from hdl.host import driver
from sim_tb import stream
from sim_tb.serial.simulated_port import SimulatedPort
from tests.hdl.adaptive import adaptive_model
from tests.hdl.host.conftest import Wire
from tests.needs import need_program


@pytest.fixture(scope="module")
def port():
    need_program("g++")
    with closing(SimulatedPort(adaptive_model())) as simulated:
        yield Wire(simulated)


def test_the_table_and_the_dump_are_those_of_classify(port, mitdb, tmp_path):
    result = stream(mitdb / "208", adaptive_model(), port=port, seconds=20)
    golden = classify(result.recording, adaptive_model(), peaks="detect")
    result.write_csv(tmp_path / "chip.csv")
    golden.write_csv(tmp_path / "golden.csv")
    assert result.mismatches == []
    assert (tmp_path / "chip.csv").read_text() == (tmp_path / "golden.csv").read_text()
    assert result.model.to_json() == golden.adapted_model.to_json() != adaptive_model().to_json()
    assert result.to_dict()["families"]["requests"]


def test_stream_picks_the_shipped_model_and_teaches_it(port, mitdb, tmp_path, monkeypatch, capsys):
    replace(adaptive_model(), families=None).save(tmp_path / "shipped.json")
    monkeypatch.setitem(models.SHIPPED_MODELS, "adaptive", tmp_path / "shipped.json")
    monkeypatch.setattr(models, "DEFAULT_MODEL", "lean")
    monkeypatch.setattr(driver, "open_serial", lambda device, baud: port)
    options = ["--port", "board", "--learn", "--seconds", "5", "--dump", str(tmp_path / "m.json")]
    assert main(["stream", str(mitdb / "208"), *options, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["families"]["founded"] >= 2
    names = load_model(tmp_path / "m.json").families.statistics[list(FAMILY_WORDS).index("name")]
    assert names.any()


def test_a_host_names_a_family_without_teaching_the_outputs(port, mitdb):
    model, chip = replace(adaptive_model(), families=None), Chip(port)
    chip.load(model)
    assert chip.dump(model).families.to_dict() == blank_memory(model.params.front_end).to_dict()
    neurons = []

    def teacher(beat):
        neurons.append(chip.family().neuron)
        chip.name_family("F")

    chip.feed(next(chip_chunks(open_recording(mitdb / "208"), size=1080)), teacher)
    learnt = chip.dump(model)
    names = learnt.families.statistics[list(FAMILY_WORDS).index("name")]
    assert set(np.flatnonzero(names == 1 + "NSVFQ".index("F"))) == set(neurons[:-1]) != set()
    assert (learnt.weights.output == model.weights.output).all()
    with pytest.raises(EventsimError, match="Give one of NSVFQ"):
        chip.name_family("X")
