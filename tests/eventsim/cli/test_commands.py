import os
import pty
import shutil
import subprocess
import sys

import pytest

import eventsim
from eventsim.cli import classify as classify_command
from eventsim.cli.dispatch import COMMANDS
from eventsim.cli.terminal import Outcome
from eventsim.params.ablations import ablations

EVENTSIM = [sys.executable, "-m", "eventsim"]
FIGURES = {"accuracy", "sensitivity", "specificity", "precision", "f1"}


@pytest.fixture
def home(tmp_path, monkeypatch, database, pool_model):
    """A working folder with records a, b and c, and a model."""
    monkeypatch.chdir(shutil.copytree(database, tmp_path / "home"))
    pool_model.save("model.json")
    return tmp_path / "home"


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_help_lists_every_command_and_imports_nothing_heavy():
    words = [sys.executable, "-X", "importtime", *EVENTSIM[1:], "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numpy", "numba", "rich", "amaranth", "cocotb"}
    assert all(name in done.stdout for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(command, capsys, name):
    with pytest.raises(SystemExit, match="0"):
        command(name, "--help")
    assert "--json" in capsys.readouterr().out


def test_every_public_name_loads():
    assert sorted(eventsim.__all__) == sorted(sum(eventsim._HOMES.values(), ()))
    assert all(getattr(eventsim, name).__name__ == name for name in eventsim.__all__)


def test_train_then_classify(command, home, pool_folder, quick_profile):
    setup = ["--pool", pool_folder, "--profile", quick_profile, "--set", "hidden.neurons=3"]
    assert command("train", "a", *setup, "--seed", 5, "-o", "a.json").status == 0
    model = eventsim.load_model("a.json")
    assert (model.params.hidden.neurons, model.training["seed"]) == (3, 5)

    shown = command("classify", "a.hea", "--model", "a.json", "--annotations", "a.evs")
    assert (shown.status, shown.err) == (0, "")
    assert "lead MLII, 360 Hz, mV" in shown.out and "not scored" in shown.out

    prices = ["--spike-pj", "1e6", "--synaptic-event-pj", "0"]
    summary = command("classify", "a", "--model", "a.json", "-o", "a.csv", *prices, "--json").json
    assert summary["beats"] == len((home / "a.csv").read_text().splitlines()) - 1
    assert summary["energy_uj_per_beat"] == pytest.approx(summary["spikes_per_beat"])


def test_evaluate_writes_predictions_and_ablations(command, home, pool_folder, quick_profile):
    words = ["evaluate", ".", "--pool", pool_folder, "--profile", quick_profile, "--ablate"]
    summary = command(*words, "--records", "a,c", "--predictions", "out", "--json").json
    assert set(summary["veb"]) == set(summary["sveb"]) == set(summary["sveb_ec57"]) == FIGURES
    assert list(summary["ablations"]) == list(ablations(eventsim.profile(quick_profile)))
    rows = [len((home / "out" / f"{name}.csv").read_text().splitlines()) - 1 for name in "ac"]
    assert sum(rows) == summary["beats"]
    shown = command(*words, "--records", "a", "--seeds", "0-1", "--peaks", "detect").out
    assert all(part in shown for part in ("By record", "Over the seeds", "random-stdp"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("frobnicate", "invalid choice"),
        ("classify a --fs fast -o new.csv", "--fs"),
        ("classify absent.csv -o new.csv", "does not exist"),
        ("classify a --lead V9 -o new.csv", "MLII"),
        ("classify a --model a.hea -o new.csv", "not a model file"),
        ("classify a --model absent.json", "not a file"),
        ("classify a --spike-pj -1", "spike_pj"),
        ("classify synthetic --fs 250", "takes no --fs"),
        ("classify a -o .", "is a folder"),
        ("classify a -o new.csv --annotations b.hea/under-a-file", "Cannot write"),
        ("classify a -o new.csv --annotations ./new.csv", "Two outputs"),
        ("classify a -o a.dat", "is an input"),
        ("classify a.dat --annotations a.atr", "is an input"),
        ("classify a --labels b.atr -o b.atr", "is an input"),
        ("classify a --model model.json -o model.json", "is an input"),
        ("classify a --model lean --names a.hea -o new.csv", "no beat families"),
        ("classify a --model lean --save-model new.json", "no beat families"),
        (f"classify a -o {'x' * 300}", "too long"),
        ("train a", "--output"),
        ("train a --from model.json -o model.json", "is an input"),
        ("train a --set ticks -o new.json", "KEY=VALUE"),
        ("train a --set ticks=many -o new.json", "whole number"),
        ("train a --seed -3 -o new.json", "seed"),
        ("train a --pool ./absent -o new.json", "not a folder"),
        ("evaluate . --seeds 4-0", "0 seeds"),
        ("evaluate . --seeds x", "0-4"),
        ("evaluate . --ablate --from model.json", "afresh"),
        ("evaluate . --from model.json --predictions a.hea", "Cannot write"),
    ],
)
def test_bad_input_gets_one_message_and_changes_no_file(command, home, line, cause):
    before = contents(home)
    plain, as_json = command(*line.split()), command(*line.split(), "--json")
    assert (plain.status, plain.out, as_json.status) == (2, "", 2)
    assert len(plain.err.splitlines()) == 1
    assert cause in plain.err and cause in as_json.json["error"]
    assert contents(home) == before


def test_names_are_shown_as_text(command, home, pool_folder):
    name = "[bold]:smile:\x1b[2J"
    for suffix in (".hea", ".atr"):
        shutil.copy(f"a{suffix}", f"{name}{suffix}")
    shown = command("evaluate", ".", "--from", "model.json").out
    assert "[bold]:smile:?[2J" in shown and "\x1b" not in shown


def test_a_failed_check_exits_1_and_stray_prints_stay_out_of_json(command, monkeypatch):
    monkeypatch.setattr(classify_command, "run", lambda *_: print("noise") or Outcome({}, False))
    done = command("classify", "a", "--json")
    assert (done.status, done.json, done.err) == (1, {"warnings": []}, "noise\n")


def test_ctrl_c_while_writing_leaves_no_file(command, home, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(eventsim.Classification, "write_annotations", interrupt)
    before = contents(home)
    done = command("classify", "a", "-o", "new.csv", "--annotations", "new.evs")
    assert (done.status, done.err) == (130, "eventsim: interrupted\n")
    assert contents(home) == before


def test_a_terminal_shows_progress_and_a_closed_pipe_no_traceback(home):
    screen, terminal = pty.openpty()
    reader, pipe = os.pipe()
    os.close(reader)
    words = [*EVENTSIM, "classify", "a"]
    done = subprocess.run(words, stdout=pipe, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.set_blocking(screen, False)
    shown = os.read(screen, 1 << 16).decode()
    for descriptor in (screen, terminal, pipe):
        os.close(descriptor)
    assert done.returncode == 141
    assert "Classifying" in shown and "Error" not in shown
