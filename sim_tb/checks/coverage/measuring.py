"""Plays the cases, and measures what they reached."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from eventsim.parallel import Workers
from eventsim.params.profiles import PROFILES
from eventsim.progress import Progress, quiet
from sim_tb.checks.cases.case import Case, write_core
from sim_tb.checks.cases.corners import CORNERS
from sim_tb.checks.chip.bench import HOSTS
from sim_tb.checks.chip.case import CHIP_CORNERS, ChipCase
from sim_tb.checks.coverage.lines import line_coverage
from sim_tb.checks.coverage.points import points_hit
from sim_tb.checks.regression import make_case, verdict
from sim_tb.core.playing import play

TARGET_PERCENT = 95


class Measured(NamedTuple):
    verdict: dict[str, Any]
    points: Counter[str]
    #: Only of the profiles, the detector and the interfaces, whose Verilog is what users build.
    lines: dict[str, Any] | None


def check_coverage(
    seed: int = 0,
    *,
    cases: Sequence[str] = (*CORNERS, *CHIP_CORNERS),
    jobs: int | None = None,
    progress: Progress = quiet,
) -> dict[str, Any]:
    """Returns what `--json` prints."""
    chosen = [make_case(name, seed) for name in cases]
    measured = Workers(jobs).map(_measure, chosen, "Playing cases", progress)
    points: Counter[str] = Counter()
    for case in measured:
        sound = not case.verdict["mismatch"]
        points.update({name: hits * sound for name, hits in case.points.items()})
    lines = {case.verdict["case"]: case.lines for case in measured if case.lines}
    passed = (
        not any(case.verdict["mismatch"] for case in measured)
        and all(points.values())
        and all(profile["percent"] >= TARGET_PERCENT for profile in lines.values())
    )
    summary = {"passed": passed, "seed": seed, "cases": [case.verdict for case in measured]}
    return summary | {"points": dict(points), "lines": lines}


def _measure_chip(case: ChipCase) -> Measured:
    with TemporaryDirectory(prefix="eventsim-") as scratch:
        source, counts = case.write(Path(scratch)), Path(scratch) / "counts"
        findings = case.play_to(source, "verilator", line_counts=counts)
        lines = line_coverage(source, counts, case.scenario.INNER_PARTS)
    hits = {name: findings.cover_hits[name] for name in HOSTS[case.top].COVER_POINTS}
    if case.top == "detector":
        hits |= case.scenario.points
    points = Counter({f"{case.top}_{name}": count for name, count in hits.items()})
    return Measured(verdict(case, "verilator", findings), points, lines)


def _measure(case: Case | ChipCase) -> Measured:
    if isinstance(case, ChipCase):
        return _measure_chip(case)
    scenario, simulator, lines = case.scenario, case.quicker_simulator, None
    if case.name in PROFILES:
        simulator = "verilator"
        with TemporaryDirectory(prefix="eventsim-") as scratch:
            source, counts = write_core(scenario, Path(scratch)), Path(scratch) / "counts"
            findings = play(scenario.script, [source], simulator, line_counts=counts)
            lines = line_coverage(source, counts)
    else:
        findings = case.play(simulator)
    return Measured(verdict(case, simulator, findings), points_hit(scenario, findings), lines)
