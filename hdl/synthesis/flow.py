"""A model as a bitstream for a board, or as a netlist of iCE40 cells."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any

from eventsim.errors import EventsimError
from eventsim.files import write_files
from eventsim.model.model import Model, as_model
from eventsim.progress import Progress, quiet
from hdl.chip.uart import UartChip
from hdl.export import CORE_MODULE, TOP_MODULES, top_verilog
from hdl.shipped import layout_comment
from hdl.synthesis.boards import DESIGN, ICE40, ICEBREAKER, find_board
from hdl.synthesis.mapping import map_to_cells
from hdl.synthesis.routed_netlist import routed_verilog
from hdl.synthesis.routing import NETLIST_NAME, place_and_route
from hdl.verilog import to_verilog
from hdl.yowasp import YOSYS, check_installed, ice40_cell_models, run_tool

_REPORT_NAME, _LOG_NAME, _FAILURE_NAME = "report.json", "synthesis.log", "failure.log"
_SOURCE_NAME = "source.v"
_MAPPING = "Running Yosys"
#: Is given the Verilog of the placed and routed design, and returns its problems in sentences.
Check = Callable[[list[Path]], list[str]]


@dataclass(frozen=True, kw_only=True)
class Synthesis:
    """What a design takes of a board's FPGA, and how fast it is after routing."""

    board: str
    logic_cells: int
    bram: int
    spram: int
    dsp: int
    #: What the FPGA has of those four.
    available: dict[str, int]
    #: None if the design does not fit.
    fmax_mhz: float | None
    clock_mhz: float
    #: None if there are `problems`, which say what ran out.
    bitstream: Path | None
    problems: list[str]

    @property
    def passed(self) -> bool:
        return not self.problems

    def to_dict(self) -> dict[str, Any]:
        """What `eventsim synth --json` prints."""
        return asdict(self) | {"bitstream": self.bitstream and str(self.bitstream)}


def synthesize(
    folder: str | Path,
    model: Model | str | Path | None = None,
    *,
    board: str,
    progress: Progress = quiet,
    check: Check | None = None,
) -> Synthesis:
    """Write a bitstream that holds the model's weights, with a report and the tools' log.

    A design that does not fit, misses timing or fails `check` writes only `failure.log`.
    """
    target = find_board(board)
    if check and target.family is not ICE40:
        raise EventsimError(
            f"The {board}'s netlist cannot be simulated, as Yosys has no model of an ECP5's block "
            "RAM. Leave out --verify, or choose the icebreaker."
        )
    check_installed("amaranth_boards", YOSYS, target.family.package)
    model = as_model(model)
    progress("Writing Verilog", 0, None)
    chip = UartChip(model.params, model.weights, divisor_bits=target.divisor.bit_length())
    verilog = to_verilog(chip, TOP_MODULES["uart"])
    return build_bitstream(verilog, board, Path(folder), progress, check)


def build_bitstream(
    verilog: str, name: str, folder: Path, progress: Progress = quiet, check: Check | None = None
) -> Synthesis:
    """`verilog` holds the UART top."""
    board = find_board(name)
    family, bitstream = board.family, folder / f"{DESIGN}.{board.family.suffix}"
    _check_writable(folder)
    with TemporaryDirectory(prefix="eventsim-") as temporary:
        scratch = Path(temporary)
        sources = {_SOURCE_NAME: verilog} | board.wrapper_files()
        write_files({scratch / file: text for file, text in sources.items()})
        progress(_MAPPING, 0, None)
        read = [f"read_verilog {_SOURCE_NAME}", f"read_rtlil {DESIGN}.il"]
        log = map_to_cells(board, DESIGN, read, [f"write_json {DESIGN}.json"], scratch)
        progress("Placing and routing", 0, None)
        routed = place_and_route(board, scratch, writes_netlist=bool(check))
        if check and not routed.problems:
            netlist = routed_verilog((scratch / NETLIST_NAME).read_text())
            write_files({scratch / file: text for file, text in netlist.items()})
            routed.problems.extend(check([scratch / file for file in netlist]))
        result = Synthesis(
            board=name,
            **routed.used,
            available=routed.available,
            fmax_mhz=routed.fmax_mhz,
            clock_mhz=board.clock_hz / 1e6,
            bitstream=None if routed.problems else bitstream,
            problems=routed.problems,
        )
        if routed.problems:
            write_files({folder / _FAILURE_NAME: log + routed.log})
            return result
        progress("Packing the bitstream", 0, None)
        run_tool(family.package, family.pack, [f"{DESIGN}.{family.routed}", "packed"], scratch)
        report = json.dumps(result.to_dict() | {"bitstream": bitstream.name}, indent=2)
        write_files(
            {
                bitstream: (scratch / "packed").read_bytes(),
                folder / _REPORT_NAME: report + "\n",
                folder / _LOG_NAME: log + routed.log,
            }
        )
    (folder / _FAILURE_NAME).unlink(missing_ok=True)
    return result


def write_netlist(folder: Path, model: Model, progress: Progress = quiet) -> list[Path]:
    """The core alone as iCE40 cells, and Yosys's models of those cells, for `verify --rtl`."""
    check_installed(YOSYS)
    _check_writable(folder)
    name = f"{CORE_MODULE}.v"
    with TemporaryDirectory(prefix="eventsim-") as temporary:
        scratch = Path(temporary)
        (scratch / _SOURCE_NAME).write_text(top_verilog(model, "core"))
        progress(_MAPPING, 0, None)
        # Simulators are far quicker with single wires than with vectors driven bit by bit.
        write = ["splitnets", "opt_clean -purge", f"write_verilog -noattr {name}"]
        map_to_cells(ICEBREAKER, CORE_MODULE, [f"read_verilog {_SOURCE_NAME}"], write, scratch)
        netlist = layout_comment(model) + (scratch / name).read_text()
    files = {folder / name: netlist, folder / "cells_sim.v": ice40_cell_models()}
    write_files(files)
    return list(files)


def _check_writable(folder: Path) -> None:
    """Before minutes of work rather than after."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise EventsimError(
            f"Cannot write to {folder}: {error.strerror}. Name a writable folder."
        ) from error
