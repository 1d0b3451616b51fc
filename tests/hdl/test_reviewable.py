"""The Verilog as a reviewer and a flow meet it."""

import os
import re
import subprocess
from pathlib import Path

import pytest

import eventsim
import hdl
from hdl import export
from hdl.package.review import WAIVERS
from hdl.yowasp import YOSYS, ToolFailed, run_tool
from sim_tb.simulators.verilator import find_verilator
from tests.hdl.adaptive import adaptive_model

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "tests/eventsim/model/released/v1-paper.json"
WRITERS = {
    "adaptive axi": lambda folder: hdl.write_verilog(folder, adaptive_model(), top="axi"),
    "paper uart": lambda folder: hdl.write_verilog(folder, PAPER, top="uart"),
    "lean asic": lambda folder: hdl.write_verilog(folder, "lean", target="asic"),
    "lif": lambda folder: hdl.write_lif_verilog(folder, eventsim.LifLayer(inputs=5, neurons=3)),
}


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    """Each one's top file."""
    return {name: write(tmp_path_factory.mktemp("package"))[0] for name, write in WRITERS.items()}


@pytest.fixture(params=WRITERS)
def source(packages, request):
    return packages[request.param]


def test_the_file_list_lints_with_every_warning_on(source):
    verilator = find_verilator(Path(os.devnull))
    command = [verilator.program, "--lint-only", "--quiet", "-Wall", "-f", f"{source.stem}.f"]
    lint = subprocess.run(
        command, cwd=source.parent, env=verilator.environment, capture_output=True
    )
    assert (lint.returncode, lint.stderr.decode()) == (0, "")
    waived = re.findall(r"^// .*\.\n/\* verilator lint_off (\w+)", source.read_text(), re.M)
    assert waived == list(WAIVERS) and len(waived) == source.read_text().count("lint_off")


def test_each_module_names_its_source_and_each_port_has_a_comment(source):
    text = source.read_text(encoding="ascii")
    origins = re.findall(r"^//\n// Amaranth source: (\w+) in (\S+)\nmodule ", text, re.M)
    assert len(origins) == len(re.findall("^module ", text, re.M)) > 5
    for name, file in origins:
        assert file.startswith("amaranth/") or f" {name}(" in (ROOT / file).read_text("utf-8")
    ports = re.findall(r"^(.*)\n(?:  \(\*.*\n)*  (?:input|output) .*", text, re.M)
    functions = text.count("endfunction")
    assert len(ports) > 50 and sum(not line.startswith("  // ") for line in ports) <= 3 * functions


def test_the_page_and_the_constraints_name_the_tops_ports(source):
    declared = re.search(rf"^module {source.stem}\((.*?)\);", source.read_text(), re.M | re.S)
    ports = set(re.findall(r"\w+", declared[1]))
    assert set(re.findall(r"^\| `(\w+)`", source.with_suffix(".md").read_text(), re.M)) == ports
    constrained = re.findall(r"get_ports (\w+)", source.with_suffix(".sdc").read_text())
    assert constrained[0].endswith("clk") and set(constrained) <= ports


def test_the_header_names_version_model_and_profile(packages):
    for name, words in [
        ("lean asic", ["the shipped lean", "Profile: lean"]),
        (
            "adaptive axi",
            [re.search(r'"sha256": "(\w+)', adaptive_model().to_json())[1], "adaptive"],
        ),
    ]:
        header = packages[name].read_text().partition("/*")[0]
        assert [word for word in [eventsim.__version__, *words] if word not in header] == []


def test_an_inner_port_has_the_words_of_its_docstring(packages):
    text = packages["paper uart"].read_text()
    assert re.search(r"// Read a clock after its event, .*\n(  //.*\n)*  input .* weight;", text)
    assert re.search(r"// Read with `valid`\. From ", text)
    assert "Ports:" not in text


def test_states_have_their_names(packages):
    text = packages["paper uart"].read_text()
    assert "FSM_HEADER:\n" in text and "fsm_state_next = FSM_TAG;" in text
    assert not re.search(r"fsm_state(_next)? =+ \d+'h\w+;(?<!'h0;)", text)


def prove_equal(folder, plain, rewritten, submodules):
    """Module by module. Registers, memories and instances are matched by their names."""
    modules = re.findall(r"^module (\w+)\(", plain, re.M)
    # Tables are not rewritten, and take long to read.
    contents = re.compile(r"^    \S+ ?\[\d+\] = \d+'h\w+;\n", re.M)
    script = []
    for name, text in {"gold": plain, "gate": rewritten}.items():
        renamed = re.sub(
            r"^module (\w+)\(", rf"module {name}_\1(", contents.sub("", text), flags=re.M
        )
        (folder / f"{name}.v").write_text(renamed)
        script.append(f"read_verilog -nomem2reg {name}.v")
    (folder / "cells.v").write_text(contents.sub("", submodules))
    script += ["read_verilog -lib cells.v", "proc -norom", "memory_collect"]
    script += [f"equiv_make gold_{module} gate_{module} both_{module}" for module in modules]
    script += ["select both_*", "equiv_struct", "equiv_simple -seq 2", "equiv_status -assert"]
    run_tool(YOSYS, "yosys", ["-q", "-p", "; ".join(script)], folder)


def test_the_rewritten_verilog_is_proved_equal_to_what_yosys_wrote(packages, tmp_path):
    plain, rewritten = (
        export.top_verilog(adaptive_model(), "axi"),
        packages["adaptive axi"].read_text(),
    )
    prove_equal(tmp_path, plain, rewritten, plain)
    top, changed = ("".join(text.partition("endmodule")[:2]) for text in (plain, rewritten))
    with pytest.raises(ToolFailed, match="unproven"):
        prove_equal(tmp_path, top, changed.replace("FSM_TAKE;", "FSM_IDLE;", 1), plain)
