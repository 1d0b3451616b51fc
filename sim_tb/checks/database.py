"""Every beat of a database through the RTL, and one patient's whole training."""

import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from eventsim.jobs.classification import Classification
from eventsim.jobs.evaluation import make_protocol
from eventsim.jobs.training import plan_training
from eventsim.model.model import Model
from eventsim.model.weights import initial_weights
from eventsim.parallel import Workers
from eventsim.params.network import Parameters
from eventsim.progress import Progress, quiet
from eventsim.recording.lookup import SYNTHETIC
from eventsim.training.plan import TrainingPlan
from eventsim.training.pool import default_pool
from eventsim.training.trainer import Epoch
from hdl.export import write_verilog
from sim_tb.core.playing import play
from sim_tb.expected.findings import Findings
from sim_tb.expected.script import Script
from sim_tb.expected.script_writer import ScriptWriter
from sim_tb.expected.stimulus import first_beats
from sim_tb.simulators.runner import check_installed


def check_database(
    folder: str | Path,
    params: Parameters,
    *,
    pool: str | Path | None = None,
    records: Sequence[str] | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress = quiet,
) -> dict[str, Any]:
    """Each record runs with the model that `evaluate` trains for it. Returns what `--json` prints.

    The first record's model is also trained in the RTL, from its random start.
    """
    check_installed("verilator")
    began, workers = time.monotonic(), Workers(jobs)
    pool = pool or (SYNTHETIC if folder == SYNTHETIC else default_pool(folder))
    protocol = make_protocol(folder, pool=pool, records=records, seed=seed, progress=progress)
    results = protocol.run(params, workers, progress)[seed]
    plan = plan_training(results[0].recording, profile=params, pool=pool, seed=seed)

    with TemporaryDirectory(prefix="eventsim-") as scratch:
        # One build serves every patient, whose weights go in over the bus.
        sources = write_verilog(scratch, Model(params, initial_weights(params, 0)))[:1]

        def attempt(task: TrainingPlan | Classification) -> Findings:
            findings = play(_script(task), sources)
            if findings.mismatches:
                # A signature cannot say which spike differs, so that beat is played again in full.
                script = _script(task, traced_beat=findings.mismatches[0].beat)
                again = play(script, sources, stop_at_first=True)
                findings.mismatches = again.mismatches or findings.mismatches
            return findings

        tasks: list[TrainingPlan | Classification] = [plan, *results]
        training, *tests = workers.map(attempt, tasks, "Simulating records", progress)

    rows = [
        _row(result.recording.name, findings) | {"test_beats": len(result.samples)}
        for result, findings in zip(results, tests, strict=True)
    ]
    everything = [training, *tests]
    return {
        "passed": not any(findings.mismatch_count for findings in everything),
        "test_beats": sum(row["test_beats"] for row in rows),
        "beats": sum(findings.beats.total() for findings in everything),
        "mismatches": sum(findings.mismatch_count for findings in everything),
        "golden": dict(sum((findings.golden for findings in everything), Counter())),
        "rtl": dict(sum((findings.rtl for findings in everything), Counter())),
        "seconds": time.monotonic() - began,
        "cycles_per_second": sum(findings.rtl["cycles"] for findings in everything)
        / sum(findings.seconds for findings in everything),
        "training": _row(results[0].recording.name, training),
        "records": rows,
    }


def _script(task: TrainingPlan | Classification, traced_beat: int | None = None) -> Script:
    return (
        _training(task, traced_beat)
        if isinstance(task, TrainingPlan)
        else _testing(task, traced_beat)
    )


def _testing(result: Classification, traced_beat: int | None) -> Script:
    """The first five minutes go through too, because a front end may remember them."""
    params = result.model.params
    stimulus = first_beats(result.recording, params, result.peaks)
    writer = ScriptWriter(params, result.model.weights, traced_beat=traced_beat)
    writer.load_weights(result.model.weights)
    writer.load_families(result.model.families)
    writer.show(stimulus.words, in_full=False)
    writer.check_weights()
    writer.check_families()
    return writer.script


def _training(plan: TrainingPlan, traced_beat: int | None) -> Script:
    journal: list[Epoch] = []
    plan.run(journal=journal)
    writer = ScriptWriter(plan.params, plan.initial_weights, traced_beat=traced_beat)
    writer.load_weights(plan.initial_weights)
    for control, (levels, labels) in journal:
        # An epoch mixes patients, so each beat comes as the levels that its own record gave it.
        writer.control(control, bypass=True)
        writer.show(levels, labels, first_number=writer.script.beats, in_full=False)
        writer.check_weights()
    return writer.script


def _row(name: str, findings: Findings) -> dict[str, Any]:
    return {
        "record": name,
        "beats": findings.beats.total(),
        "cycles": findings.rtl["cycles"],
        "mismatch": str(findings.mismatches[0]) if findings.mismatches else None,
    }
