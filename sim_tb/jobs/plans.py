"""What `verify` plays: a script to the core, or the standalone testbench to the whole chip.

Here beats count from 0, on through the stages.
"""

from dataclasses import dataclass, replace
from pathlib import Path

from eventsim.progress import Progress
from sim_tb.core.playing import play
from sim_tb.expected.findings import Findings
from sim_tb.expected.script import Beat, Script
from sim_tb.simulators.runner import SimulatorName
from sim_tb.standalone.running import record_waveform, run_testbench
from sim_tb.standalone.testbench import Testbench
from sim_tb.standalone.vectors import Kind


@dataclass(frozen=True)
class CorePlan:
    script: Script

    @property
    def beats(self) -> int:
        return self.script.beats

    def beats_until(self, step: int) -> int:
        """How many have begun by the end of that step."""
        return replace(self.script, steps=self.script.steps[: step + 1]).beats

    def play(self, sources: list[Path], simulator: SimulatorName, progress: Progress) -> Findings:
        return play(self.script, sources, simulator, progress=progress)

    def record(
        self, vcd: Path, beats: range, sources: list[Path], simulator: SimulatorName
    ) -> None:
        ends = [place for place, step in enumerate(self.script.steps, 1) if isinstance(step, Beat)]
        script = replace(self.script, steps=self.script.steps[: ends[beats[-1]]])
        play(script, sources, simulator, vcd=vcd, vcd_beats=len(beats))


@dataclass(frozen=True)
class ChipPlan:
    testbench: Testbench

    @property
    def beats(self) -> int:
        return self.beats_until(len(self.testbench.steps))

    def beats_until(self, step: int) -> int:
        return sum(each.kind == Kind.RESULT for each in self.testbench.steps[: step + 1])

    def play(self, sources: list[Path], simulator: SimulatorName, progress: Progress) -> Findings:
        return run_testbench(self.testbench, sources, simulator, progress)

    def record(
        self, vcd: Path, beats: range, sources: list[Path], simulator: SimulatorName
    ) -> None:
        record_waveform(vcd, self.testbench, beats, sources, simulator)


Plan = CorePlan | ChipPlan
