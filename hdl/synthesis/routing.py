"""Placing and routing with nextpnr, and what its log says of size and speed."""

import re
from pathlib import Path
from typing import NamedTuple

from hdl.synthesis.boards import DESIGN, Board
from hdl.yowasp import ToolFailed, run_tool

NETLIST_NAME = "routed.json"
#: By their keys in the report.
RESOURCES = {
    "logic_cells": "logic cells",
    "bram": "block RAMs",
    "spram": "SPRAMs",
    "dsp": "DSP blocks",
}
_UTILISATION = re.compile(r"^Info:\s+(\w+):\s+(\d+)/\s*(\d+)\s+\d+%", re.MULTILINE)
_FMAX = re.compile(r"Max frequency for clock .*: ([\d.]+) MHz")
_ERROR = re.compile(r"^ERROR: (.*)", re.MULTILINE)


class Routed(NamedTuple):
    used: dict[str, int]
    available: dict[str, int]
    #: None if it was not routed.
    fmax_mhz: float | None
    #: What ran out, in sentences.
    problems: list[str]
    log: str


def place_and_route(board: Board, folder: Path, *, writes_netlist: bool = False) -> Routed:
    """Writing the netlist, to `NETLIST_NAME`, leaves the bitstream as it would be."""
    family = board.family
    # The seed is fixed, so that one model always gives one bitstream.
    options = [*board.nextpnr_options.split(), "--seed", "1", "--timing-allow-fail"]
    for kind in ("json", family.pins, family.routed):
        options += [f"--{kind}", f"{DESIGN}.{kind}"]
    options += ["--write", NETLIST_NAME] * writes_netlist
    error = None
    try:
        log = run_tool(family.package, f"nextpnr_{family.name}", options, folder)
    except ToolFailed as failure:
        log, error = failure.log, _ERROR.search(failure.log)
        if not (error and _UTILISATION.search(log)):
            raise

    cells = {name: (int(used), int(most)) for name, used, most in _UTILISATION.findall(log)}
    words = {cell: RESOURCES[key] for key, cell in family.resources.items()}
    problems = [
        f"The design needs {used:,} {words.get(cell, cell)}, and the FPGA has {most:,}."
        for cell, (used, most) in cells.items()
        if used > most
    ]
    fmax_mhz, clock_mhz = None if error else float(_FMAX.findall(log)[-1]), board.clock_hz / 1e6
    if error and not problems:
        problems.append(f"The FPGA is too full to place and route the design: {error[1]}")
    if fmax_mhz is not None and fmax_mhz < clock_mhz:
        problems.append(
            f"The design misses timing: it reaches {fmax_mhz:g} MHz, and the clock is "
            f"{clock_mhz:g} MHz."
        )
    counts = {key: cells.get(family.resources.get(key, ""), (0, 0)) for key in RESOURCES}
    used, available = ({key: pair[k] for key, pair in counts.items()} for k in range(2))
    return Routed(used, available, fmax_mhz, problems, log)
