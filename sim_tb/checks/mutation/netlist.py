"""Has Yosys choose faults, and build them all into one design, behind a selector."""

import random
import re
from dataclasses import dataclass
from pathlib import Path

from amaranth.back import rtlil

from hdl.yowasp import YOSYS, run_tool
from sim_tb.checks.mutation.bench import SELECTOR
from sim_tb.checks.mutation.targets import Target

_SELECTOR_BITS = 16
# Logic that is constant or unused goes first, since a fault there would mean nothing.
_PREPARE = (
    "read_rtlil design.il; hierarchy -top {module}; proc -norom; {marking} flatten -noscopeinfo; "
    "opt -fine -nodffe -nosdff; wreduce; opt -fine -purge; wreduce; opt -fine -purge; "
    "memory_collect; setparam -set INIT 1'x a:no_init; "
)
# A fault on a clock would race in any simulator, and the memories have no reset pins.
_NO_REAL_PIN = re.compile(r" -port (\w*CLK|RD_ARST|RD_SRST) ")
_FAULTS = {
    "inv": "inverted",
    "const0": "stuck at 0",
    "const1": "stuck at 1",
    "cnot0": "inverted while bit {ctrlbit} is 0",
    "cnot1": "inverted while bit {ctrlbit} is 1",
}


@dataclass(frozen=True)
class Mutant:
    #: The selector's value that brings the fault about. 0 is the sound design.
    number: int
    fault: str


@dataclass(frozen=True)
class Mutated:
    mutants: list[Mutant]
    verilog: Path
    #: The same netlist as BTOR2, for proofs.
    btor: Path


def mutate(target: Target, count: int, seed: int, folder: Path) -> Mutated:
    module, marking, among = target.module, "", ""
    (folder / "design.il").write_text(rtlil.convert(target.design, name=module))
    if target.spared:
        outside = " ".join(f"*.{part} %d *.{part}.* %d" for part in target.spared)
        marking, among = f"setattr -set mutable 1 * {outside};", "a:mutable w:*"
    listing = f"mutate -list {2 * count + 8} -seed {seed} -o list.ys {among}"
    preparing = _PREPARE.format(module=module, marking=marking)
    _yosys(f"{preparing} write_rtlil plain.il; {listing}", folder)
    listed = (folder / "list.ys").read_text().splitlines()
    chosen = [line for line in listed if not _NO_REAL_PIN.search(line)]
    chosen = random.Random(seed).sample(chosen, count)
    (folder / "faults.ys").write_text(
        "".join(
            f"{line.partition(' -wire ')[0].partition(' -src ')[0]} "
            f"-ctrl {SELECTOR} {_SELECTOR_BITS} {number}\n"
            for number, line in enumerate(chosen, 1)
        )
    )
    _yosys(
        "read_rtlil plain.il; script faults.ys; pmuxtree; setundef -zero; opt_clean; "
        "design -save mutated; "
        f"delete -input w:{SELECTOR}; write_verilog -noattr {module}.v; design -load mutated; "
        "memory_nordff; memory_map -rom-only; dffunmap; setundef -zero; "
        "opt_clean; write_btor design.btor",
        folder,
    )
    verilog = folder / f"{module}.v"
    declared = rf"wire (\[\d+:0\] {SELECTOR});"
    public = r"reg \1 /*verilator public_flat_rw*/ = 0;"
    verilog.write_text(re.sub(declared, public, verilog.read_text()))
    mutants = [Mutant(number, _describe(line)) for number, line in enumerate(chosen, 1)]
    return Mutated(mutants, verilog, folder / "design.btor")


def _yosys(passes: str, folder: Path) -> None:
    run_tool(YOSYS, "yosys", ["-q", "-p", passes], folder)


def _describe(command: str) -> str:
    options = dict(re.findall(r"-(\w+) (\S+)", command))
    cell = re.sub(r"\$flatten|\\", "", options["cell"])
    wire = f" ({options['wire']})" if "wire" in options else ""
    lines = sorted(set(re.findall(r"hdl/[\w/]+\.py:\d+", command)))
    fault = _FAULTS[options["mode"]].format(**options)
    pin = f"{cell} {options['port']}[{options['portbit']}]"
    return f"{pin}{wire} {fault}, at {' '.join(lines) or 'no line'}"
