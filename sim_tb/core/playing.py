"""Runs a script against the core's Verilog in a simulator, and brings back the findings."""

import pickle
import shutil
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from eventsim.errors import EventsimError
from eventsim.files import atomic_path
from eventsim.progress import Progress, quiet
from sim_tb.expected.findings import FINDINGS_NAME, Findings
from sim_tb.expected.script import PROGRESS_NAME, SCRIPT_NAME, Script
from sim_tb.simulators.builds import read_source
from sim_tb.simulators.runner import BenchFailed, SimulatorName, simulate
from sim_tb.simulators.verilator import COUNTING_LINES, TRACING

HARNESS = Path(__file__).with_name("harness.v")
# Yosys's models of iCE40 cells need this to be plain Verilog.
_DEFINES = {"NO_ICE40_DEFAULT_ASSIGNMENTS": 1}
_POLL_S = 0.2


def harness_defines(sources: Sequence[Path]) -> dict[str, int]:
    """The harness connects the ports of a family layer only if the core has them."""
    has_families = any(b"trace__family__valid" in read_source(source)[1] for source in sources)
    return _DEFINES | ({"FAMILIES": 1} if has_families else {})


def play(
    script: Script,
    sources: Sequence[Path],
    simulator: SimulatorName = "verilator",
    *,
    stop_at_first: bool = False,
    vcd: Path | None = None,
    vcd_beats: int = 1,
    line_counts: Path | None = None,
    progress: Progress = quiet,
) -> Findings:
    """`sources` must hold the module `eventsim_core`. `vcd` gets the last `vcd_beats`.

    `line_counts` gets Verilator's coverage file.
    """
    with TemporaryDirectory(prefix="eventsim-") as scratch, ThreadPoolExecutor(1) as thread:
        folder = Path(scratch)
        (folder / SCRIPT_NAME).write_bytes(pickle.dumps((script, stop_at_first)))
        running = thread.submit(
            simulate,
            [HARNESS, *sources],
            top="harness",
            test_module="sim_tb.core.bench",
            simulator=simulator,
            workdir=folder,
            defines=harness_defines(sources) | ({"WAVEFORM": 1} if vcd else {}),
            plusargs=[f"+waveform_of={script.beats - vcd_beats + 1}"] * bool(vcd),
            build_args=[TRACING] * bool(vcd and simulator == "verilator")
            + [COUNTING_LINES] * bool(line_counts),
            harness=True,
        )
        task, beats = f"Building and simulating in {simulator.capitalize()}", script.beats
        progress(task, 0, beats)
        while not wait([running], _POLL_S).done:
            with suppress(OSError, ValueError):
                progress(task, int((folder / PROGRESS_NAME).read_text()), beats)
        try:
            running.result()
        except BenchFailed as failure:
            raise EventsimError(
                f"The simulation did not reach its end. Generate the Verilog again.\n{failure}"
            ) from failure
        progress(task, beats, beats)
        if vcd and not (folder / "beat.vcd").exists():
            raise EventsimError("The testbench stopped before those beats. Choose earlier ones.")
        if vcd:
            with atomic_path(vcd) as partial:
                shutil.copyfile(folder / "beat.vcd", partial)
        if line_counts:
            shutil.copyfile(folder / "coverage.dat", line_counts)
        return pickle.loads((folder / FINDINGS_NAME).read_bytes())
