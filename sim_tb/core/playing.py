"""Runs a script against the core's Verilog in a simulator, and brings back the findings."""

import pickle
import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from eventsim.progress import Progress, quiet
from sim_tb.expected.findings import FINDINGS_NAME, Findings
from sim_tb.expected.script import PROGRESS_NAME, SCRIPT_NAME, Script
from sim_tb.simulators.builds import read_source
from sim_tb.simulators.runner import SimulatorName, simulate
from sim_tb.simulators.verilator import COUNTING_LINES, TRACING
from sim_tb.simulators.watching import keep_waveform, watch

HARNESS = Path(__file__).with_name("harness.v")
# Yosys's models of iCE40 cells need this to be plain Verilog.
_DEFINES = {"NO_ICE40_DEFAULT_ASSIGNMENTS": 1}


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
    with TemporaryDirectory(prefix="eventsim-") as scratch:
        folder = Path(scratch)
        (folder / SCRIPT_NAME).write_bytes(pickle.dumps((script, stop_at_first)))
        simulation = partial(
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
        watch(simulation, lambda: int((folder / PROGRESS_NAME).read_text()), script.beats, progress)
        if vcd:
            keep_waveform(folder / "beat.vcd", vcd)
        if line_counts:
            shutil.copyfile(folder / "coverage.dat", line_counts)
        return pickle.loads((folder / FINDINGS_NAME).read_bytes())
