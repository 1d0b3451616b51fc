"""Plays the directed corners and some random cases, each to a core of its own."""

from collections.abc import Sequence
from typing import Any

from eventsim.parallel import Workers
from eventsim.progress import Progress, quiet
from sim_tb.checks.cases.case import Case, case_names
from sim_tb.scoreboard import Findings
from sim_tb.simulators import Simulator


def check_random(
    seed: int = 0,
    *,
    count: int,
    cases: Sequence[str] = (),
    simulator: Simulator | None = None,
    target: str = "fpga",
    jobs: int | None = None,
    progress: Progress = quiet,
) -> dict[str, Any]:
    """The corners and `count` random cases, or only the `cases` that are named.

    Each takes the quicker simulator unless one is given. Returns what `--json` prints.
    """

    def attempt(case: Case) -> dict[str, Any]:
        chosen = simulator or case.quicker_simulator
        return verdict(case, chosen, case.play(chosen))

    chosen = [Case(name, seed, target) for name in cases or case_names(count)]
    verdicts = Workers(jobs).map(attempt, chosen, "Playing cases", progress)
    return {"passed": not any(row["mismatch"] for row in verdicts), "seed": seed, "cases": verdicts}


def verdict(case: Case, simulator: Simulator, findings: Findings) -> dict[str, Any]:
    return {
        "case": case.name,
        "simulator": simulator,
        "beats": findings.beats.total(),
        "mismatch": str(findings.mismatches[0]) if findings.mismatches else None,
        "command": case.command(simulator),
    }
