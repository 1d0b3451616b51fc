"""Plays the directed corners and some random cases, each to a design of its own."""

from collections.abc import Sequence
from typing import Any

from eventsim.errors import EventsimError
from eventsim.parallel import Workers
from eventsim.progress import Progress, quiet
from sim_tb.checks.cases.case import Case, case_names
from sim_tb.checks.chip.case import ChipCase, chip_case_names, is_chip_case
from sim_tb.expected.findings import Findings
from sim_tb.simulators.runner import SimulatorName

#: For so many random cores, the detector and each interface get a random case too.
_CORE_CASES_A_ROUND = 12


def check_random(
    seed: int = 0,
    *,
    count: int,
    cases: Sequence[str] = (),
    simulator: SimulatorName | None = None,
    target: str = "fpga",
    jobs: int | None = None,
    progress: Progress = quiet,
) -> dict[str, Any]:
    """The corners and `count` random cases, or only the `cases` that are named.

    Each takes the quicker simulator unless one is given. Returns what `--json` prints.
    """

    def attempt(case: Case | ChipCase) -> dict[str, Any]:
        chosen = simulator or case.quicker_simulator
        return verdict(case, chosen, case.play(chosen))

    chosen = [make_case(name, seed, target) for name in cases or _all_names(count, target)]
    verdicts = Workers(jobs).map(attempt, chosen, "Playing cases", progress)
    return {"passed": not any(row["mismatch"] for row in verdicts), "seed": seed, "cases": verdicts}


def make_case(name: str, seed: int, target: str = "fpga") -> Case | ChipCase:
    if not is_chip_case(name):
        return Case(name, seed, target)
    if target != "fpga":
        raise EventsimError(
            f"The case {name} is not for --target {target}. Name one of the core's."
        )
    return ChipCase(name, seed)


def _all_names(count: int, target: str) -> list[str]:
    around_core = chip_case_names(count // _CORE_CASES_A_ROUND) if target == "fpga" else []
    return case_names(count) + around_core


def verdict(case: Case | ChipCase, simulator: SimulatorName, findings: Findings) -> dict[str, Any]:
    return {
        "case": case.name,
        "simulator": simulator,
        "beats": findings.beats.total(),
        "mismatch": str(findings.mismatches[0]) if findings.mismatches else None,
        "command": case.command(simulator),
    }
