"""The cocotb test that plays a script to the detector or a whole chip, inside the simulator."""

import pickle
from pathlib import Path

import cocotb
from cocotb.handle import HierarchyObject
from cocotb.triggers import Timer

from sim_tb.checks.chip.hosts.axi import AxiHost
from sim_tb.checks.chip.hosts.detector import DetectorHost
from sim_tb.checks.chip.hosts.host import Host, MismatchError
from sim_tb.checks.chip.hosts.uart import UartHost
from sim_tb.checks.chip.script import ChipScript, ChipStep, Feed, MidStreamReset
from sim_tb.expected.findings import FINDINGS_NAME, Findings, Mismatch
from sim_tb.expected.script import SCRIPT_NAME, Pace, Read, Write

HOSTS: dict[str, type[Host]] = {"detector": DetectorHost, "axi": AxiHost, "uart": UartHost}


@cocotb.test()
async def follows_the_script(harness: HierarchyObject) -> None:
    findings = await play_steps(harness, pickle.loads(Path(SCRIPT_NAME).read_bytes()))
    Path(FINDINGS_NAME).write_bytes(pickle.dumps(findings))


async def play_steps(harness: HierarchyObject, script: ChipScript) -> Findings:
    """Up to the first mismatch."""
    await Timer(50, "ns")
    host = HOSTS[script.top](harness, script)
    findings = Findings(cover_hits=host.cover_hits)
    for place, step in enumerate(script.steps):
        try:
            await _play(host, step)
        except MismatchError as error:
            beat, name = findings.beats.total(), f"step {place}, {type(step).__name__}"
            findings.mismatches.append(Mismatch(place, beat, name, error.kind, error.detail))
            findings.mismatch_count = 1
            break
        findings.beats[script.top] += len(step.peaks) if isinstance(step, Feed) else 0
    return findings


async def _play(host: Host, step: ChipStep) -> None:
    match step:
        case Feed():
            await host.feed(step)
        case MidStreamReset():
            await host.cut(step)
        case Read():
            await host.read(step)
        case Write():
            await host.write(step)
        case Pace():
            await host.pace(step)
