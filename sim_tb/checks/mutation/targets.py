"""The designs that faults go into, each with the testbench that is to catch them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from amaranth.lib import wiring

from hdl.export import CORE_MODULE
from sim_tb.checks.cases.case import Case, core_of
from sim_tb.checks.chip.case import ChipCase, is_chip_case
from sim_tb.checks.chip.script import ChipScript
from sim_tb.core.playing import HARNESS, harness_defines
from sim_tb.expected.script import Beat, Reset, Script, Step

#: By the name of its case, each design's part in every 20 faults.
SHARES = {
    "small_paper": 4,
    "small_lean": 4,
    "small_adaptive": 5,
    "detector": 3,
    "buffered_detector": 1,
    "axi": 1,
    "uart": 2,
}


@dataclass(frozen=True)
class Target:
    design: wiring.Component
    module: str
    #: The submodules that get no faults here, because they are targets themselves.
    spared: tuple[str, ...]
    script: Script | ChipScript
    #: From the design's Verilog, the files that go around it and their defines.
    harness: Callable[[Path], tuple[list[Path], dict[str, int]]]
    #: Plays the script to the sound design.
    command: str


def make_target(name: str, seed: int) -> Target:
    if is_chip_case(name):
        chip = ChipCase(name, seed)
        design, spared = chip.scenario.design(), chip.scenario.INNER_PARTS
        return Target(
            design, chip.module, spared, chip.script, chip.harness, chip.command("verilator")
        )
    case = Case(name, seed)
    # Signatures stand for the spikes, as in bulk runs. The mutants could not share a log of them.
    script = replace(case.scenario.script, steps=[*map(_unlogged, case.scenario.script.steps)])
    return Target(
        core_of(case.scenario), CORE_MODULE, (), script, _core_harness, case.command("verilator")
    )


def share_out(count: int, names: list[str]) -> dict[str, int]:
    """Each design has a fault before any has two."""
    counts = dict.fromkeys(names, 0)
    for _ in range(count):
        counts[min(names, key=lambda name: counts[name] / SHARES[name])] += 1
    return counts


def _core_harness(source: Path) -> tuple[list[Path], dict[str, int]]:
    return [HARNESS], harness_defines([source])


def _unlogged(step: Step) -> Step:
    if isinstance(step, Reset) and isinstance(step.during, Beat):
        return replace(step, during=replace(step.during, trace=None))
    return replace(step, trace=None) if isinstance(step, Beat) else step
