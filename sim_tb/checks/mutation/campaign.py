"""Counts the faults that the testbench catches, among those that can be caught."""

import pickle
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from eventsim.errors import EventsimError
from eventsim.installation import check_posix
from eventsim.parallel import Workers
from eventsim.progress import Progress, quiet
from sim_tb.checks.cases.case import Case, core_of
from sim_tb.checks.cases.networks import NETWORKS
from sim_tb.checks.mutation import bench
from sim_tb.checks.mutation.equivalence import is_equivalent
from sim_tb.checks.mutation.netlist import MutatedCore, mutate
from sim_tb.checks.mutation.unrolling import Netlist
from sim_tb.checks.programs import find_programs
from sim_tb.playing import HARNESS, harness_defines
from sim_tb.scoreboard import Mismatch
from sim_tb.script import Beat, Script
from sim_tb.simulators import BenchFailed, check_installed, simulate
from sim_tb.verilator import RANDOM_POWER_UP

TARGET_PERCENT = 95
#: Steps of the script, then each proof's `lead` and `fade`. Few come to the dearer round.
_ROUNDS = ((600, [(0, 1)]), (None, [(12, 1), (3, 6)]))
_SOUND = 0


def check_mutation(
    seed: int = 0,
    *,
    count: int,
    networks: Sequence[str] = tuple(NETWORKS),
    jobs: int | None = None,
    progress: Progress = quiet,
) -> dict[str, Any]:
    """`count` faults, shared among the networks. Returns what `--json` prints."""
    if count < len(networks):
        raise EventsimError(f"--count is {count}. Give at least {len(networks)}, one a network.")
    check_posix("The mutation check", "fork", "fork")
    find_programs("yowasp-yosys", "yices-smt2")
    check_installed("verilator")
    shares = [(name, len(range(k, count, len(networks)))) for k, name in enumerate(networks)]
    parts = Workers(jobs).map(
        lambda share: _campaign(Case(share[0], seed), share[1]), shares, "Trying mutants", progress
    )
    mutants = [mutant for part in parts for mutant in part]
    totals = {
        outcome: sum(mutant["outcome"] == outcome for mutant in mutants)
        for outcome in ("caught", "equivalent", "survived")
    }
    percent = 100 * totals["caught"] / max(count - totals["equivalent"], 1)
    summary = {"passed": percent >= TARGET_PERCENT, "seed": seed, **totals}
    return summary | {"caught_percent": percent, "mutants": mutants}


def _campaign(case: Case, count: int) -> list[dict[str, Any]]:
    script = case.scenario.script
    # Signatures stand for the spikes, as in bulk runs. The mutants could not share a log of them.
    steps = [_unlogged(step) for step in script.steps]
    caught: dict[int, Mismatch] = {}
    equivalent: list[int] = []
    with TemporaryDirectory(prefix="eventsim-") as scratch:
        core = mutate(core_of(case.scenario), count, case.seed, Path(scratch))
        netlist, left = Netlist(core.btor), [mutant.number for mutant in core.mutants]
        for most_steps, proofs in _ROUNDS:
            caught |= _try(core, replace(script, steps=steps[:most_steps]), [_SOUND, *left])
            left = [n for n in left if n not in caught]
            for lead, fade in proofs:
                equivalent += [n for n in left if is_equivalent(netlist, n, lead=lead, fade=fade)]
                left = [n for n in left if n not in equivalent]
            if not left:
                break
    if _SOUND in caught:
        raise EventsimError(
            f"The core fails with no fault in it, so no catch would count. {caught[_SOUND]}. "
            f"Mend that first: {case.command('verilator')}"
        )
    outcomes = dict.fromkeys(caught, "caught") | dict.fromkeys(equivalent, "equivalent")
    return [
        {
            "network": case.name,
            "fault": mutant.fault,
            "outcome": outcomes.get(mutant.number, "survived"),
            "mismatch": str(caught[mutant.number]) if mutant.number in caught else None,
        }
        for mutant in core.mutants
    ]


def _unlogged(step: Any) -> Any:
    if isinstance(during := getattr(step, "during", None), Beat):
        return replace(step, during=_unlogged(during))
    return replace(step, trace=None) if isinstance(step, Beat) else step


def _try(core: MutatedCore, script: Script, numbers: list[int]) -> dict[int, Mismatch]:
    """The first mismatch of each mutant that has one."""
    folder = core.verilog.parent
    (folder / bench.ORDERS_NAME).write_bytes(pickle.dumps((script, numbers)))
    try:
        simulate(
            [HARNESS, core.verilog],
            top="harness",
            test_module=bench.__name__,
            simulator="verilator",
            workdir=folder,
            defines=harness_defines([core.verilog]),
            # Memories without first contents start as noise, so a fault in clearing them shows.
            plusargs=RANDOM_POWER_UP,
            harness=True,
        )
    except BenchFailed as failure:
        raise EventsimError(
            f"The mutants did not all run. Try another --seed.\n{failure}"
        ) from failure
    found = {n: pickle.loads((folder / bench.findings_name(n)).read_bytes()) for n in numbers}
    return {n: findings.mismatches[0] for n, findings in found.items() if findings.mismatches}
