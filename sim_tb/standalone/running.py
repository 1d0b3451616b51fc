"""Runs the self-checking testbench in a simulator, and reads its verdict as findings."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from eventsim.errors import EventsimError
from eventsim.files import write_files
from eventsim.progress import Progress, quiet
from hdl.package.project import TESTBENCH_NAME
from hdl.registers.definition import ALL_REGISTERS, COUNTERS, LAYOUT
from sim_tb.expected.findings import COUNTS, Findings, Mismatch
from sim_tb.simulators.runner import LOG_NAME, SimulatorName, simulate
from sim_tb.simulators.verilator import TRACING
from sim_tb.simulators.watching import keep_waveform, watch
from sim_tb.standalone.testbench import WAVEFORM_NAME, Testbench
from sim_tb.standalone.vectors import Kind, Step

_FAILURE = re.compile(r"^FAIL at line (\d+), beat \d+: (.*)", re.MULTILINE)
_COUNTERS = re.compile(", ".join(rf"{counter.name} (\w+)" for counter in COUNTERS))
_WORD = re.compile(r"word 0x(\w+)")
_KINDS = {
    "the peak": "peak",
    "the class": "class",
    "the family": "family",
    "the spike": "spike",
    "the design does not answer": "hang",
    "a handshake is X": "unknown",
    "a beat gets no result": "peak",
    "there is a result too many": "peak",
}


def run_testbench(
    testbench: Testbench,
    sources: Sequence[Path],
    simulator: SimulatorName,
    progress: Progress = quiet,
) -> Findings:
    """The testbench stops at the first mismatch."""
    log = _simulate(testbench, sources, simulator, progress)
    failure, counters = _FAILURE.search(log), _COUNTERS.search(log)
    if not counters or not (failure or re.search("^PASS$", log, re.MULTILINE)):
        raise EventsimError("The testbench gave no verdict. Generate the Verilog again.")
    findings = Findings()
    played = testbench.steps[: int(failure[1])] if failure else testbench.steps
    for step in played:
        if step.kind == Kind.RESULT and (beat := step.beat):
            findings.beats[beat.stage.name.lower()] += 1
            counts = [*beat.counts.sum(axis=1).tolist(), beat.cycles]
            findings.golden.update(dict(zip(COUNTS, counts, strict=True)))
    read = [int(count) if count.isdigit() else 0 for count in counters.groups()[1:]]
    findings.rtl.update(dict(zip(COUNTS, read, strict=True)))
    if failure:
        findings.mismatch_count = 1
        findings.mismatches.append(_mismatch(played or testbench.steps[:1], failure[2]))
    return findings


def record_waveform(
    target: Path,
    testbench: Testbench,
    beats: range,
    sources: Sequence[Path],
    simulator: SimulatorName,
) -> None:
    """Play up to the end of `beats`, which count on through the stages."""
    ends = [place for place, step in enumerate(testbench.steps, 1) if step.kind == Kind.TAKE]
    # One more access waits for the last beat's learning.
    steps = [*testbench.steps[: ends[beats.stop - 1]], testbench.steps[1]]
    _simulate(replace(testbench, steps=steps), sources, simulator, quiet, (target, beats.start))


def _simulate(
    testbench: Testbench,
    sources: Sequence[Path],
    simulator: SimulatorName,
    progress: Progress,
    waveform: tuple[Path, int] | None = None,
) -> str:
    with TemporaryDirectory(prefix="eventsim-") as scratch:
        folder = Path(scratch)
        write_files({folder / name: text for name, text in testbench.files().items()})
        defines = {"EVENTSIM_COCOTB": 1, "NO_ICE40_DEFAULT_ASSIGNMENTS": 1}
        simulation = partial(
            simulate,
            [folder / TESTBENCH_NAME, *sources],
            top=Path(TESTBENCH_NAME).stem,
            test_module="sim_tb.standalone.bench",
            simulator=simulator,
            workdir=folder,
            defines=defines | ({"WAVEFORM": 1} if waveform else {}),
            plusargs=[f"+waveform_from={waveform[1]}"] if waveform else [],
            build_args=[TRACING] * bool(waveform and simulator == "verilator"),
            harness=True,
        )
        log, beats = folder / LOG_NAME, sum(step.kind == Kind.TAKE for step in testbench.steps)
        watch(simulation, lambda: log.read_bytes().count(b" agrees\n"), beats, progress)
        if waveform:
            keep_waveform(folder / WAVEFORM_NAME, waveform[0])
        return log.read_text(errors="replace")


def _mismatch(played: list[Step], detail: str) -> Mismatch:
    step = played[-1]
    kind = next((kind for start, kind in _KINDS.items() if detail.startswith(start)), "handshake")
    if word := _WORD.match(detail):
        address = int(word[1], 16)
        register = next((each for each in ALL_REGISTERS if each.address == address), None)
        if register:
            kind = "count" if register in COUNTERS else "register"
            name = f"the {register.name} register"
        else:
            assert step.read
            place = np.unravel_index(address - step.read.address, step.read.allowed[0].shape)
            kind, name = "weight", f"{step.read.what}{list(map(int, place))}"
        detail = name + detail[word.end() :]
        if register == LAYOUT:
            detail = "the RTL has other parameters. Name its model with --model"
    number, stage = (step.beat.number, step.beat.stage.name.lower()) if step.beat else (None, None)
    return Mismatch(len(played) - 1, number, stage, kind, detail)
