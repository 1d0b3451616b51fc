"""The cells and SRAM macros of IHP's SG13G2 process that the chip is mapped to."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

from hdl.asic.library.cells import Cell, CellReader, Pin
from hdl.asic.library.liberty import damaged, read_liberty
from hdl.asic.library.logic import truth_table

CORNER = "_typ_1p20V_25C.lib"
STANDARD_CELLS = f"sg13g2_stdcell{CORNER}"
#: The weakest drive of each function, which is enough at a watch crystal's rate.
_GATES = (
    *("inv", "buf", "xor2", "xnor2", "mux2", "mux4", "nand2b", "nand3b", "nor2b"),
    *("a21o", "a21oi", "a22oi", "a221oi", "o21ai"),
    *(f"{function}{inputs}" for function in ("and", "or", "nand", "nor") for inputs in (2, 3, 4)),
)

T = TypeVar("T")


class Macro(NamedTuple):
    cell: Cell
    #: The prefixes of its ports' pins: "A", or "AB".
    ports: str
    depth: int
    width: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Library:
    folder: Path
    supply_v: float
    gates: dict[str, Cell]
    flip_flop: Cell
    clock_gate: Cell
    clock_buffer: Cell
    macros: list[Macro]


def read_library(files: Mapping[str, Path]) -> Library:
    """`files` are by name, as `find_files` gives them."""
    macros = [
        _read(path, lambda reader, name=name: _macro(reader, name.removesuffix(CORNER)))  # type: ignore[misc]
        for name, path in files.items()
        if name != STANDARD_CELLS
    ]

    def standard_cells(reader: CellReader) -> Library:
        gates = [_gate(reader.cell(f"sg13g2_{name}_1")) for name in _GATES]
        return Library(
            folder=files[STANDARD_CELLS].parent,
            supply_v=reader.supply_v,
            gates={gate.name: gate for gate in gates},
            flip_flop=_clocked(reader.cell("sg13g2_dfrbpq_1"), "D", "Q"),
            clock_gate=_clocked(reader.cell("sg13g2_lgcp_1"), "GATE", "GCLK"),
            clock_buffer=_gate(reader.cell("sg13g2_buf_4")),
            macros=macros,
        )

    return _read(files[STANDARD_CELLS], standard_cells)


def _read(path: Path, take: Callable[[CellReader], T]) -> T:
    try:
        return take(CellReader(read_liberty(path)))
    except ValueError as error:
        raise damaged(path, f"lacks something that is needed: {error}") from error


def _gate(cell: Cell) -> Cell:
    if sum(pin.is_output for pin in cell.pins.values()) != 1:
        raise ValueError(f"the cell {cell.name} has no single output")
    if not (function := cell.pins[cell.output].function):
        raise ValueError(f"the cell {cell.name} has no function")
    truth_table(function, cell.inputs)
    _need_tables(cell, cell.output, cell.inputs)
    return cell


def _clocked(cell: Cell, data: str, output: str) -> Cell:
    for pin in ("CLK", data):
        _need_tables(cell, pin, [None])
    _need_tables(cell, output, ["CLK"])
    return cell


def _macro(reader: CellReader, name: str) -> Macro:
    cell = reader.cell(name)
    ports, depth, width = map(int, re.findall(r"(\d)P_(\d+)x(\d+)", name)[0])
    for port in "AB"[:ports]:
        widths = {"DIN": width, "DOUT": width, "ADDR": (depth - 1).bit_length()}
        for bus, bits in widths.items():
            _pin(cell, f"{port}_{bus}[{bits - 1}]")
        controls = [f"{port}_{pin}" for pin in ("MEN", "WEN", "REN")]
        for pin in controls:
            _need_tables(cell, pin, [None])
        edges = [power for power in _pin(cell, f"{port}_CLK").powers if power.rising]
        for access, state in {"write": 0b011, "read": 0b101}.items():
            if not any(truth_table(edge.when or "1", controls)[state] for edge in edges):
                raise ValueError(f"the cell {name} has no rise_power table for a {access}")
    return Macro(cell, "AB"[:ports], depth, width)


def _pin(cell: Cell, name: str) -> Pin:
    if name not in cell.pins:
        raise ValueError(f"the cell {cell.name} has no pin {name}")
    return cell.pins[name]


def _need_tables(cell: Cell, pin: str, related_pins: Iterable[str | None]) -> None:
    have = {(power.related_pin, power.rising) for power in _pin(cell, pin).powers}
    for related in related_pins:
        for rising, table in enumerate(("fall_power", "rise_power")):
            if (related, bool(rising)) not in have:
                cause = f" from {related}" if related else ""
                raise ValueError(f"the cell {cell.name} has no {table} table for pin {pin}{cause}")
