"""Plays a recording through a board's netlist after place and route, over its UART."""

from pathlib import Path
from typing import Any

from eventsim.model.model import Model
from eventsim.progress import Progress, quiet
from eventsim.recording.lookup import Record, open_record
from hdl.synthesis.boards import find_board
from hdl.synthesis.routed_netlist import BOARD_MODULE
from sim_tb.expected.stimulus import first_seconds
from sim_tb.simulators.runner import check_installed
from sim_tb.standalone.running import run_testbench
from sim_tb.standalone.testbench import DEFAULT_SECONDS, Target, make_testbench

#: The board holds itself in reset for 15 µs, until its block RAM is awake.
_STARTING_CLOCKS = 1000


class RoutedCheck:
    """A `check` for `hdl.synthesize`. Making it finds any fault in its inputs, before synthesis."""

    def __init__(
        self,
        record: Record,
        model: Model,
        board: str,
        seconds: float = DEFAULT_SECONDS,
        progress: Progress = quiet,
    ) -> None:
        check_installed("verilator")
        recording = open_record(record)
        stimulus = first_seconds(recording, model.params, seconds)
        target = Target("uart", BOARD_MODULE, True, find_board(board).divisor, _STARTING_CLOCKS)
        self._testbench = make_testbench(model, stimulus, target, learn=True)
        self._name, self._progress = recording.name, progress
        #: As JSON data, once it has run.
        self.summary: dict[str, Any] | None = None

    def __call__(self, sources: list[Path]) -> list[str]:
        findings = run_testbench(self._testbench, sources, "verilator", self._progress)
        self.summary = {
            "record": self._name,
            "stages": dict(findings.beats),
            "mismatches": findings.mismatch_count,
        }
        return [
            f"The routed netlist differs from the golden model. {mismatch}."
            for mismatch in findings.mismatches
        ]
