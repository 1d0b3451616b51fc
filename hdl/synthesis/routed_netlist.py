"""What nextpnr has placed and routed on an iCE40, as Verilog that can be simulated.

Logic cells and pads are written out, which builds far sooner than thousands of instances would.
Memories and DSP blocks are Yosys's models.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from eventsim.errors import EventsimError
from hdl.yowasp import ice40_cell_models

BOARD_MODULE = "eventsim_board"
_MODELS = {
    "ICESTORM_RAM": "SB_RAM40_4K",
    "ICESTORM_SPRAM": "SB_SPRAM256KA",
    "ICESTORM_DSP": "SB_MAC16",
}
#: An input that is not routed reads 1 if it is one of these, and otherwise 0.
_PULLED_UP = ("CEN", "CE", "RCLKE", "WCLKE", "CLOCK_ENABLE")
#: A pad's PIN_TYPE, if it has no register.
_PLAIN_INPUT, _PLAIN_OUTPUT = 0b000001, 0b101001


def routed_verilog(routed_json: str) -> dict[str, str]:
    """By file name. The module has the ports `clk`, `rx` and `tx`."""
    (design,) = json.loads(routed_json)["modules"].values()
    cells = [_Cell(cell) for cell in design["cells"].values()]
    pins = {
        next(pin for pin in ("clk", "rx", "tx") if pin in name): f"n{port['bits'][0]}"
        for name, port in design["ports"].items()
    }
    lines = [f"module {BOARD_MODULE}(input wire clk, input wire rx, output wire tx);"]
    lines += [f"wire {net};" for net in sorted({net for c in cells for net in c.nets.values()})]
    lines += [f"assign {pins['clk']} = clk, {pins['rx']} = rx, tx = {pins['tx']};"]
    for number, cell in enumerate(cells):
        lines += _statements(cell, f"c{number}", pins["clk"])
    models = re.findall(
        rf"^module (?:{'|'.join(_MODELS.values())})\b.*?^endmodule\n",
        ice40_cell_models(),
        re.M | re.S,
    )
    plain = re.sub(r"`ICE40_DEFAULT_ASSIGNMENT_\w+(\(.*?\))?", "", "".join(models))
    return {f"{BOARD_MODULE}.v": "\n".join([*lines, "endmodule", plain])}


class _Cell:
    def __init__(self, cell: dict[str, Any]) -> None:
        self.kind, self.directions = cell["type"], cell["port_directions"]
        self.nets = {port: f"n{bits[0]}" for port, bits in cell["connections"].items() if bits}
        self.settings = {
            name: int(bits.replace("x", "0"), 2)
            for name, bits in cell["parameters"].items()
            if re.fullmatch("[01x]+", bits)
        }
        self.widths = {name: len(bits) for name, bits in cell["parameters"].items()}

    def __getitem__(self, port: str) -> str:
        return self.nets.get(port, f"1'b{port in _PULLED_UP:d}")

    def drives(self, port: str, value: str) -> list[str]:
        return [f"assign {self.nets[port]} = {value};"] if port in self.nets else []


def _statements(cell: _Cell, name: str, clock: str) -> list[str]:
    if cell.kind == "ICESTORM_LC":
        return list(_logic_cell(cell, name))
    if cell.kind in _MODELS:
        return _block(cell, name)
    if cell.kind == "SB_GB":
        # The buffer beside the clock's pad takes it by a wire that is not in the netlist.
        source = cell.nets.get("USER_SIGNAL_TO_GLOBAL_BUFFER", clock)
        return cell.drives("GLOBAL_BUFFER_OUTPUT", source)
    if cell.kind == "SB_IO" and cell.settings["PIN_TYPE"] == _PLAIN_INPUT:
        return cell.drives("D_IN_0", cell["PACKAGE_PIN"])
    if cell.kind == "SB_IO" and cell.settings["PIN_TYPE"] == _PLAIN_OUTPUT:
        return cell.drives("PACKAGE_PIN", f"{cell['OUTPUT_ENABLE']} & {cell['D_OUT_0']}")
    raise EventsimError(f"The netlist's {cell.kind} cannot be simulated. Leave out --verify.")


def _logic_cell(cell: _Cell, name: str) -> Iterator[str]:
    """A table of four inputs, a carry and a flip-flop, which powers up at 0."""
    settings = cell.settings
    # An input that only the carry uses may be the cell's own output, which would make a loop.
    index = ", ".join(
        cell[f"I{place}"] if _depends(settings["LUT_INIT"], place) else "1'b0"
        for place in (3, 2, 1, 0)
    )
    yield f"wire [15:0] {name}_lut = 16'h{settings['LUT_INIT']:04x} >> {{{index}}};"
    yield from cell.drives("LO", f"{name}_lut[0]")
    if settings["CARRY_ENABLE"]:
        carry = f"1'b{settings['CIN_SET']}" if settings["CIN_CONST"] else cell["CIN"]
        one, other = cell["I1"], cell["I2"]
        yield from cell.drives("COUT", f"{one} & {other} | ({one} | {other}) & {carry}")
    if not settings["DFF_ENABLE"]:
        yield from cell.drives("O", f"{name}_lut[0]")
        return
    edge = f"{'negedge' if settings['NEG_CLK'] else 'posedge'} {cell['CLK']}"
    resets = f"if ({cell['SR']}) {name} <= 1'b{settings['SET_NORESET']}; else"
    takes = f"{name} <= {name}_lut[0];"
    yield f"reg {name} = 0;"
    if settings["ASYNC_SR"] and "SR" in cell.nets:
        yield f"always @({edge} or posedge {cell['SR']}) {resets} if ({cell['CEN']}) {takes}"
    else:
        yield f"always @({edge}) if ({cell['CEN']}) begin {resets} {takes} end"
    yield from cell.drives("O", name)


def _depends(table: int, place: int) -> bool:
    return any((table >> row ^ table >> (row ^ 1 << place)) & 1 for row in range(16))


def _block(cell: _Cell, name: str) -> list[str]:
    """nextpnr has a port for each bit of a bus."""
    settings, wires = dict(cell.settings), []
    if settings.pop("NEG_CLK_R", 0) | settings.pop("NEG_CLK_W", 0):
        raise EventsimError("A RAM on a falling edge cannot be simulated. Leave out --verify.")
    buses: dict[str, dict[int, str]] = defaultdict(dict)
    for port, direction in cell.directions.items():
        bus, _, place = port.partition("_")
        net = cell[port]
        if direction == "output" and port not in cell.nets:
            wires.append(f"wire {(net := f'{name}_{port}')};")
        buses[bus][int(place or 0)] = net
    values = ", ".join(f".{key}({cell.widths[key]}'h{value:x})" for key, value in settings.items())
    ports = ", ".join(
        f".{bus}({{{', '.join(nets.get(place, cell['']) for place in range(max(nets), -1, -1))}}})"
        for bus, nets in buses.items()
    )
    return [*wires, f"{_MODELS[cell.kind]} {f'#({values})' if values else ''} {name} ({ports});"]
