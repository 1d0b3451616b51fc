"""Finds a design's Verilog files, and tells what they were written for."""

import re
from collections.abc import Sequence
from pathlib import Path

from eventsim.errors import EventsimError
from hdl.asic.rtl.clock_gates import CLOCK_GATE_MODULE
from hdl.package.project import TESTBENCH_NAME
from sim_tb.simulators.builds import read_source


def verilog_in(folder: Path, module: str) -> list[Path]:
    sources = sorted(
        path for path in folder.glob("*.v") if path.is_file() and path.name != TESTBENCH_NAME
    )
    declaration = re.compile(rb"\bmodule\s+" + module.encode() + rb"\b")
    if not any(declaration.search(source.read_bytes()) for source in sources):
        raise EventsimError(
            f"No .v file in {folder} holds the module {module}. "
            "Give --rtl a folder that `eventsim verilog` wrote, with the same --top."
        )
    return sources


def is_for_asic(sources: Sequence[Path]) -> bool:
    """Such Verilog holds no weights, and may rely on no value that it powers up with."""
    return any(CLOCK_GATE_MODULE.encode() in read_source(source)[1] for source in sources)
