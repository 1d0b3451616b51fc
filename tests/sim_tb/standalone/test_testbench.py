"""The testbench as an engineer runs it, with no Python."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import eventsim
import sim_tb
from eventsim.cli import main
from sim_tb.simulators.verilator import find_verilator
from tests.hdl.adaptive import adaptive_model
from tests.needs import need_program


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    need_program("iverilog")
    folder = tmp_path_factory.mktemp("package")
    options = ["--model", "lean", "--testbench", "synthetic", "--seconds", "2", "-o", str(folder)]
    assert main(["verilog", *options]) == 0
    return folder


@pytest.fixture
def folder(written, tmp_path):
    return Path(shutil.copytree(written, tmp_path / "rtl"))


def in_icarus(folder):
    done = subprocess.run(
        "iverilog -o sim *.v && vvp sim", shell=True, cwd=folder, capture_output=True, text=True
    )
    return done.returncode, done.stdout + done.stderr


def edit(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new, 1))


def test_it_passes_and_has_learnt(folder):
    status, output = in_icarus(folder)
    *_, counters, verdict = output.splitlines()
    assert (status, verdict) == (0, "PASS")
    assert "weight_updates" in counters and "weight_updates 0" not in counters


@pytest.mark.parametrize(
    ("forced", "reason"),
    [
        ("results__valid = 0", "does not answer"),
        ("bus__done = 0", "does not answer"),
        ("beats__ready = 1'bx", "X or Z"),
        ("results__payload = 7", "the class is 7"),
        ("trace__hidden__tick = 0", "the spike signature"),
        ("network.label__payload = 7", "word 0x"),
    ],
)
def test_broken_rtl_fails_and_does_not_hang(folder, forced, reason):
    edit(folder / "eventsim_tb.v", "endmodule", f"initial force dut.{forced};\nendmodule")
    status, output = in_icarus(folder)
    assert status != 0 and "PASS" not in output
    assert reason in next(line for line in output.splitlines() if line.startswith("FAIL"))


@pytest.mark.parametrize("keep", [None, 0, 300])
def test_missing_or_cut_vectors_fail(folder, keep):
    vectors = folder / "eventsim_tb_vectors.hex"
    vectors.unlink() if keep is None else vectors.write_text(vectors.read_text()[:keep])
    status, output = in_icarus(folder)
    assert status != 0 and "FAIL" in output and "PASS" not in output


def test_fusesoc_lints_and_simulates(folder, tmp_path):
    need_program("make")
    verilator = find_verilator(Path(os.devnull))
    (tmp_path / "verilator").symlink_to(verilator.program)
    environment = verilator.environment | {
        "PATH": os.pathsep.join([str(tmp_path), os.environ["PATH"]]),
        **dict.fromkeys(["XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"], str(tmp_path)),
    }

    def fusesoc(target):
        command = [sys.executable, "-m", "fusesoc.main", "--cores-root", ".", "run", "--clean"]
        command += ["--target", target, "eventsim_core"]
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)

    assert fusesoc("lint").returncode == 0
    simulated = fusesoc("sim")
    assert simulated.returncode == 0 and "PASS" in simulated.stdout
    edit(
        folder / "eventsim_core.v", "endmodule", "wire a; initial force bus__error = 1;\nendmodule"
    )
    edit(folder / "eventsim_core.v", "/* verilator lint_off UNUSEDSIGNAL */", "")
    assert fusesoc("lint").returncode != 0
    assert fusesoc("sim").returncode != 0


@pytest.mark.parametrize("top", ["core", "axi", "uart"])
def test_it_is_verilog_2005_without_a_warning(tmp_path, icarus, top):
    files = sim_tb.write_testbench(tmp_path, "synthetic", adaptive_model(), top=top, seconds=2)
    sources = [file for file in files if file.suffix == ".v"]
    verilator = find_verilator(Path(os.devnull))
    lint = [verilator.program, "--lint-only", "--quiet", "--timing", "--top", "eventsim_tb"]
    for command in (lint, ["iverilog", "-g2005", "-t", "null"]):
        done = subprocess.run([*command, *sources], env=verilator.environment, capture_output=True)
        assert (done.returncode, done.stderr.decode()) == (0, "")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--seconds", "3"], "Name one with --testbench"),
        (["--testbench", "synthetic", "--seconds", "0"], "above 0"),
        (["--testbench", "synthetic", "--seconds", "nan"], "above 0"),
        (["--testbench", "synthetic", "--seconds", "0.5"], "Play more seconds"),
    ],
)
def test_bad_requests_write_nothing(tmp_path, capsys, options, cause):
    assert main(["verilog", "-o", str(tmp_path), "--json", *options]) == 2
    assert cause in json.loads(capsys.readouterr().out)["error"]
    assert not list(tmp_path.iterdir())


def test_an_unknown_top_is_refused(tmp_path):
    with pytest.raises(eventsim.EventsimError, match="core, axi, uart"):
        sim_tb.write_testbench(tmp_path, "synthetic", top="spi")
