import csv
import json

import numpy as np
import pytest

from eventsim import classify, load_model, open_recording
from eventsim.cli import main
from eventsim.training.plan import learnt_start_of
from hdl import Chip
from sim_tb import stream
from sim_tb.expected.answers import Answers, differences
from tests.needs import need_program
from tests.released.pinned import lost_keys


@pytest.fixture(autouse=True)
def compiler():
    need_program("g++")


def rows_of(path):
    return list(csv.reader(path.read_text().splitlines()))


def test_a_real_record_teaches_the_chip_over_its_uart(mitdb, tmp_path, capsys):
    outputs = ["-o", str(tmp_path / "beats.csv"), "--dump", str(tmp_path / "learnt.json")]
    options = ["--simulate", "--learn", "--seconds", "20", "--json", *outputs]
    assert main(["stream", str(mitdb / "208"), "--model", "lean", *options]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["mismatches"] == 0
    assert lost_keys("stream", summary) == []
    assert summary["chip"] == summary["golden"]
    assert summary["beats"] == len(rows_of(tmp_path / "beats.csv")) - 1 > 25
    assert summary["taught"]["V"] > 0
    assert summary["score"]["beats"] == 0
    assert not any(summary["link"].values())
    learnt = load_model(tmp_path / "learnt.json")
    assert (learnt.weights.output != load_model("lean").weights.output).any()
    assert learnt_start_of(learnt, open_recording(mitdb / "208"))


def test_the_table_is_that_of_classify_at_any_rate(svdb, tmp_path):
    result = stream(svdb / "800", "lean", seconds=6)
    result.write_csv(tmp_path / "chip.csv")
    classify(result.recording, "lean", peaks="detect").write_csv(tmp_path / "golden.csv")
    assert result.passed
    assert len(rows_of(tmp_path / "chip.csv")) > 4
    assert rows_of(tmp_path / "chip.csv") == rows_of(tmp_path / "golden.csv")


def test_a_chip_that_differs_exits_1(monkeypatch, capsys):
    feed = Chip.feed
    monkeypatch.setattr(Chip, "feed", lambda chip, x, teacher: feed(chip, x[1:], teacher))
    assert main(["stream", "synthetic", "--model", "lean", "--simulate", "--seconds", "3"]) == 1
    assert "the chip finds" in capsys.readouterr().out


def test_every_kind_of_difference_is_told():
    weights = load_model("lean").weights
    golden = Answers(np.array([5, 9]), np.array([0, 2]), {"cycles": 7}, weights)
    changed = weights.copy()
    changed.hidden[0, 0] += 1
    assert differences(golden, golden) == []
    for change, sentence in [
        ({"classes": [0, 1]}, "At sample 9 the chip finds S, and the golden model V"),
        ({"peaks": np.array([5]), "classes": [0]}, "At sample 9 the chip finds no beat"),
        ({"peaks": np.array([5, 9, 9]), "classes": [0, 2, 2]}, "repeats a beat"),
        ({"counters": {"cycles": 8}}, "counts 8 cycles"),
        ({"weights": changed}, "1 of the chip's hidden weights"),
    ]:
        (told,) = differences(golden, golden._replace(**change))
        assert sentence in told


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ([], "--port --simulate"),
        (["--simulate", "--seconds", "0"], "above 0"),
        (["--simulate", "--seconds", "nan"], "above 0"),
        (["--simulate", "-o", "same", "--dump", "same"], "Two outputs"),
        (["--port", "missing", "--seconds", "3", "-o", "beats.csv"], "as a serial port"),
    ],
)
def test_bad_options_are_refused_and_leave_no_file(
    tmp_path, monkeypatch, capsys, options, complaint
):
    monkeypatch.chdir(tmp_path)
    assert main(["stream", "synthetic", *options]) == 2
    assert complaint in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
