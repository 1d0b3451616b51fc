"""The cocotb test that plays a script to the core. It runs inside the simulator."""

import pickle
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import cast

import cocotb
from cocotb.handle import HierarchyObject

from hdl.registers.definition import COMMAND
from sim_tb.core.driver import CoreDriver, can_share
from sim_tb.core.scoreboard import Scoreboard
from sim_tb.expected.findings import FINDINGS_NAME, Findings
from sim_tb.expected.script import (
    PROGRESS_NAME,
    SCRIPT_NAME,
    Beat,
    Pace,
    Read,
    Reset,
    Script,
    Step,
    Write,
)

_PROGRESS_EVERY_S = 0.2


@cocotb.test()
async def follows_the_script(harness: HierarchyObject) -> None:
    """Mismatches are findings for the caller to report, so they do not fail the test itself."""
    script, stop_at_first = pickle.loads(Path(SCRIPT_NAME).read_bytes())
    driver = CoreDriver(harness, script)
    await driver.start()
    began = time.monotonic()
    findings = await play_steps(driver, script, stop_at_first, _progress_file())
    findings.seconds = time.monotonic() - began
    Path(FINDINGS_NAME).write_bytes(pickle.dumps(findings))


async def play_steps(
    driver: CoreDriver, script: Script, stop_at_first: bool, tell: Callable[[int], None]
) -> Findings:
    scoreboard = Scoreboard(script)
    findings = scoreboard.findings
    for scoreboard.step, work in _transactions(script.steps):
        await _play(driver, scoreboard, work)
        tell(findings.beats.total())
        if scoreboard.fatal or (stop_at_first and findings.mismatches):
            break
    return findings


def _transactions(steps: list[Step]) -> Iterator[tuple[int, Step | list[Beat]]]:
    """Each step with its place, but beats in lists of as many as can go together."""
    place = 0
    while place < len(steps):
        first, beats = steps[place], []
        if isinstance(first, Beat):
            beats = [first]
            while (end := place + len(beats)) < len(steps) and can_share(beats, steps[end]):
                beats.append(cast(Beat, steps[end]))
        yield place, beats or first
        place += len(beats) or 1


async def _play(driver: CoreDriver, scoreboard: Scoreboard, step: Step | list[Beat]) -> None:
    match step:
        case list():
            for beat, observed in zip(step, await driver.beats(step), strict=False):
                scoreboard.check_beat(beat, observed)
                scoreboard.step += 1
        case Read(address=address, allowed=allowed):
            scoreboard.check_read(step, await driver.read(address, allowed[0].size))
        case Write(address=address, words=words):
            scoreboard.check_write(step, await driver.write(address, words))
            if address == COMMAND.address and COMMAND.unpack(words[0])["clear_counters"]:
                scoreboard.counters_cleared()
        case Pace():
            driver.pace(step)
        case Reset(during=during, after_clocks=clocks):
            parts = []
            if isinstance(during, Beat):
                parts = [await driver.beat(during, clocks)]
            elif isinstance(during, Write):
                parts = await driver.write(during.address, during.words, clocks)
            scoreboard.check_reset(step, parts)
            if not (parts and parts[-1].was_reset):
                await driver.reset()
            scoreboard.counters_cleared()


def _progress_file() -> Callable[[int], None]:
    told_at = 0.0

    def tell(beats: int) -> None:
        nonlocal told_at
        if time.monotonic() - told_at > _PROGRESS_EVERY_S:
            told_at = time.monotonic()
            Path(PROGRESS_NAME).write_text(str(beats))

    return tell
