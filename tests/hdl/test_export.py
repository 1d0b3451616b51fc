"""Every top stands alone."""

import os
import re
import subprocess
import sys

import pytest

from eventsim import EventsimError, load_model
from hdl import write_verilog
from hdl.export import TOP_MODULES
from hdl.registers import definition as regs
from hdl.yowasp import YOSYS, run_tool
from sim_tb.simulators.verilator import find_verilator
from tests.hdl.adaptive import adaptive_model
from tests.needs import need_program

SOURCES = [f"{module}.v" for module in TOP_MODULES.values()]
AXI_PORTS = {
    "a": "clk resetn",
    "s_axis_sample_t": "data valid ready",
    "s_axis_label_t": "data valid ready",
    "m_axis_result_t": "data valid ready",
    "s_axil_aw": "addr prot valid ready",
    "s_axil_w": "data strb valid ready",
    "s_axil_b": "resp valid ready",
    "s_axil_ar": "addr prot valid ready",
    "s_axil_r": "data resp valid ready",
}


def export(folder, hash_seed):
    program = (
        "import sys; from eventsim.cli import main\n"
        "sys.exit(any(main(['verilog', '--top', top, '-o', '.']) for top in sys.argv[1:]))"
    )
    environment = os.environ | {"PYTHONHASHSEED": hash_seed}
    command = [sys.executable, "-c", program, *TOP_MODULES]
    subprocess.run(command, cwd=folder, env=environment, check=True)
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verilog")
    return folder, export(folder, "1")


@pytest.fixture
def folder(exported):
    return exported[0]


def test_another_run_elsewhere_writes_the_same_bytes(exported, tmp_path):
    assert export(tmp_path, "2") == exported[1]


def test_no_file_names_a_path_of_this_installation(exported):
    assert set(SOURCES) < exported[1].keys()
    for content in exported[1].values():
        assert not re.search(rb"[ (]/\w+/|site-packages|src =", content)


@pytest.mark.parametrize("source", SOURCES)
def test_verilators_lint_is_silent(folder, source, tmp_path):
    verilator = find_verilator(tmp_path / "log")
    command = [verilator.program, "--lint-only", "--quiet", "--language", "1364-2005", source]
    lint = subprocess.run(command, cwd=folder, env=verilator.environment, capture_output=True)
    assert (lint.returncode, lint.stderr) == (0, b"")


def test_icarus_takes_all_tops_together_as_verilog_2005(folder, icarus):
    command = ["iverilog", "-g2005", "-t", "null", *SOURCES]
    compiled = subprocess.run(command, cwd=folder, capture_output=True)
    assert (compiled.returncode, compiled.stderr) == (0, b"")


def test_yosys_finds_no_fault(folder):
    script = f"read_verilog {' '.join(SOURCES)}; hierarchy -check; proc -noopt; check -assert"
    assert "Found and reported 0 problems" in run_tool(YOSYS, "yosys", ["-p", script], folder)


def ports_of(folder, module):
    text = (folder / f"{module}.v").read_text()
    return set(re.findall(r"\w+", re.search(rf"^module {module}\((.*?)\);", text, re.M | re.S)[1]))


def test_the_ports_keep_their_names(folder):
    axi = {prefix + name for prefix, names in AXI_PORTS.items() for name in names.split()}
    if regs.has_families(load_model().params):
        axi.add("m_axis_result_tuser")
    assert ports_of(folder, "eventsim_axi") == axi
    assert ports_of(folder, "eventsim_uart") == {"clk", "rst", "divisor", "rx", "tx"}


def test_the_header_compiles_and_gives_byte_offsets(folder, tmp_path):
    need_program("gcc")
    output = regs.weight_blocks(load_model().params)[-1]
    facts = {
        "KEY": 0x0C,
        "CYCLES": 0x30,
        "CONTROL_STAGE_MASK": 3,
        "OUTPUT_WEIGHTS": 0xC0000,
        "OUTPUT_WEIGHT_COUNT": output.words,
    }
    checks = [f'_Static_assert(EVENTSIM_{name} == {n}, "{name}");' for name, n in facts.items()]
    (tmp_path / "user.c").write_text("\n".join(['#include "eventsim_registers.h"'] * 2 + checks))
    options = ["-std=c11", "-Wall", "-pedantic", "-Werror", "-fsyntax-only", f"-I{folder}"]
    subprocess.run(["gcc", *options, tmp_path / "user.c"], check=True)


def test_a_models_families_are_written_for_the_host_to_load(tmp_path):
    model = adaptive_model()
    write_verilog(tmp_path, model)
    for name, words in regs.family_words(model.families).items():
        image = (tmp_path / f"{name}.hex").read_text().split()
        assert [int(word, 16) for word in image] == words.ravel().tolist()
        assert f"EVENTSIM_{name.upper()}_COUNT" in (tmp_path / "eventsim_registers.h").read_text()


def test_an_unknown_top_is_refused(tmp_path):
    with pytest.raises(EventsimError, match="core, axi, uart"):
        write_verilog(tmp_path, top="spi")
    assert not list(tmp_path.iterdir())
