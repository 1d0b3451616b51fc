"""What a Liberty file says of a cell's area, leakage and energy, in µm², nW, pF and pJ."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hdl.asic.library.liberty import Group
from hdl.asic.library.logic import truth_table, variables

#: Every edge is assumed to take this long.
SLEW_NS = 0.1
_PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0}


class Energy(NamedTuple):
    """A table of the energy of one edge, at the assumed slew."""

    loads_pf: np.ndarray
    energies_pj: np.ndarray

    def at(self, load_pf: float) -> float:
        return float(np.interp(load_pf, self.loads_pf, self.energies_pj))


class InternalPower(NamedTuple):
    rising: bool
    #: For an output, the input whose edge caused this one.
    related_pin: str | None
    #: Tables with different conditions are alternatives. One without is for all other states.
    when: str | None
    energy: Energy


class Pin(NamedTuple):
    is_output: bool
    capacitance_pf: float
    function: str | None
    powers: list[InternalPower]


@dataclass(frozen=True, eq=False)
class Cell:
    name: str
    area_um2: float
    leakage_nw: float
    #: A bus has a pin for each bit, as in `A_ADDR[0]`.
    pins: dict[str, Pin]

    @property
    def inputs(self) -> list[str]:
        return [name for name, pin in self.pins.items() if not pin.is_output]

    @property
    def output(self) -> str:
        return next(name for name, pin in self.pins.items() if pin.is_output)

    def bus(self, name: str) -> list[str]:
        """Its pins, from bit 0 up."""
        width = sum(pin.startswith(f"{name}[") for pin in self.pins)
        return [f"{name}[{bit}]" for bit in range(width)]


class CellReader:
    """Reads the cells of one `library` group. Whatever is missing or wrong raises ValueError."""

    def __init__(self, library: Group) -> None:
        self._templates = {group.name: group for group in library.each("power_lut_template")}
        self._types = {group.name: group for group in library.each("type")}
        self._cells = {group.name: group for group in library.each("cell")}
        self._pf = _unit(library, "capacitive_load_unit", "f") / 1e-12
        self._nw = _unit(library, "leakage_power_unit", "w") / 1e-9
        self._ns = _unit(library, "time_unit", "s") / 1e-9
        volts = _unit(library, "voltage_unit", "v")
        self._pj = self._pf * volts**2
        self.supply_v = _number(library, "nom_voltage") * volts

    def cell(self, name: str) -> Cell:
        if name not in self._cells:
            raise ValueError(f"it has no cell {name}")
        group = self._cells[name]
        try:
            pins = {pin.name: self._pin(pin) for pin in self._pins_of(group)}
            for pin in pins.values():
                for when in filter(None, (power.when for power in pin.powers)):
                    truth_table(when, [each for each in variables(when) if each in pins])
            leakage_nw = _number(group, "cell_leakage_power") * self._nw
            return Cell(name, _number(group, "area"), leakage_nw, pins)
        except ValueError as error:
            raise ValueError(f"in the cell {name}, {error}") from error

    def _pins_of(self, cell: Group) -> Iterator[Group]:
        yield from (pin for pin in cell.each("pin") if pin.get("direction") != "internal")
        for bus in cell.each("bus"):
            if (bus_type := self._types.get(bus.get("bus_type") or "")) is None:
                raise ValueError(f"the bus {bus.name} has no type")
            for bit in range(int(_number(bus_type, "bit_width"))):
                pin = Group("pin", f"{bus.name}[{bit}]", dict(bus.attributes), list(bus.groups))
                for part in bus.each("pin"):
                    ends = [int(end) for end in re.findall(r"[\[:](\d+)", part.name)]
                    if ends and min(ends) <= bit <= max(ends):
                        pin.attributes |= part.attributes
                        pin.groups += part.groups
                yield pin

    def _pin(self, pin: Group) -> Pin:
        is_output = pin.get("direction") == "output"
        powers = [
            InternalPower(table.kind == "rise_power", group.get("related_pin"), when, energy)
            for group in pin.each("internal_power")
            for table in group.each("rise_power", "fall_power")
            for when, energy in [(group.get("when"), self._energy(pin, table))]
        ]
        capacitance_pf = 0.0 if is_output else _number(pin, "capacitance") * self._pf
        return Pin(is_output, capacitance_pf, pin.get("function"), powers)

    def _energy(self, pin: Group, table: Group) -> Energy:
        template = self._templates.get(table.name, Group("template", table.name))
        slews, loads, load_first = np.zeros(1), np.zeros(1), False
        for axis in "12":
            if variable := template.get(f"variable_{axis}"):
                key = f"index_{axis}"
                index = _numbers(table if key in table.attributes else template, key)
                if "capacitance" in variable:
                    loads, load_first = index * self._pf, axis == "1"
                else:
                    slews = index * self._ns
        values = _numbers(table, "values") * self._pj
        ordered = all((np.diff(index) > 0).all() for index in (slews, loads))
        if len(values) != len(slews) * len(loads) or not ordered:
            raise ValueError(f"a {table.kind} table of pin {pin.name} does not fit its indices")
        by_load = values.reshape(len(loads), -1) if load_first else values.reshape(len(slews), -1).T
        return Energy(loads, np.array([np.interp(SLEW_NS, slews, row) for row in by_load]))


def _numbers(group: Group, key: str) -> np.ndarray:
    words = re.findall(r"[^\s,\\]+", " ".join(group.attributes.get(key, [])))
    if not words:
        raise ValueError(f"{group.kind} {group.name} has no {key}")
    for word in words:
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word, re.ASCII):
            raise ValueError(f"{key} of {group.kind} {group.name} holds {word!r}, not a number")
    return np.array(words, float)


def _number(group: Group, key: str) -> float:
    first, *more = _numbers(group, key).tolist()
    if more or not 0 <= first < math.inf:
        raise ValueError(f"{key} of {group.kind} {group.name} is not one number of 0 or more")
    return first


def _unit(library: Group, key: str, symbol: str) -> float:
    """In SI, from a spelling such as `1pW` or `(1, pf)`."""
    spelt = "".join(library.attributes.get(key, [])).lower().replace(" ", "")
    if not (match := re.fullmatch(rf"(\d+\.?\d*)([fpnum]?){symbol}", spelt)):
        raise ValueError(f"it states no {key}")
    return float(match[1]) * _PREFIXES[match[2]]
