"""Gating the clocks of an Amaranth netlist, from its leaves to its top.

Registers that are written under the same conditions share a gate, and lose the multiplexer that
fed their value back. A module gets a gate for all that it holds if it calls `awake_while`, or if
nothing in it needs every clock. So while a whole design waits, its clock reaches one gate.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from amaranth.hdl import _nir as nir

from hdl.asic.rtl.rams import RAM_MODULE
from hdl.sleep import AWAKE

CLOCK_GATE_MODULE = "eventsim_clock_gate"
#: A gate leaks and switches about as much as the multiplexers and clock pins of two flip-flops.
_LEAST_BITS_GATED = 3
_LEAST_PINS_UNDER_A_MODULE_GATE = 4
_ALWAYS = nir.Net.from_const(1)


class _Sink(NamedTuple):
    """A register, a RAM or a gate."""

    cell: nir.FlipFlop | nir.Instance
    #: It needs a clock only when one of these is high. None if it needs every clock.
    enables: tuple[nir.Net, ...] | None

    @property
    def pins(self) -> int:
        return len(self.cell.data) if isinstance(self.cell, nir.FlipFlop) else 1

    @property
    def clock(self) -> nir.Net:
        cell = self.cell
        return cell.clk if isinstance(cell, nir.FlipFlop) else cell.ports_i["clk"][0]

    def connect(self, clock: nir.Net) -> None:
        if isinstance(self.cell, nir.FlipFlop):
            self.cell.clk = clock
        else:
            self.cell.ports_i["clk"] = nir.Value(clock)


def gate_clocks(netlist: nir.Netlist) -> None:
    """The design must have one clock."""
    _gate_module(netlist, 0)


def _gate_module(netlist: nir.Netlist, module: int) -> list[_Sink]:
    """Returns what is left on the clock of the module above."""
    sinks, awake = [], None
    groups = defaultdict(list)
    for index in list(netlist.modules[module].cells):
        cell = netlist.cells[index]
        if isinstance(cell, nir.Instance) and cell.type == RAM_MODULE:
            enables = (cell.ports_i["read"][0], cell.ports_i["write"][0])
            sinks.append(_Sink(cell, _unless_always(netlist, enables)))
        elif isinstance(cell, nir.FlipFlop) and len(cell.data):
            register = _Sink(cell, _write_conditions(netlist, index))
            if AWAKE in cell.attributes:
                awake = register.enables
            else:
                groups[frozenset(register.enables or ())].append(register)
    sinks += _gate_registers(netlist, module, groups.values())
    for submodule in netlist.modules[module].submodules:
        sinks += _gate_module(netlist, submodule)

    can_wait = all(sink.enables for sink in sinks)
    if not awake and can_wait and sum(s.pins for s in sinks) >= _LEAST_PINS_UNDER_A_MODULE_GATE:
        awake = tuple(enable for sink in sinks for enable in sink.enables or ())
    return [_add_gate(netlist, module, "sleep_gate", awake, sinks)] if awake and sinks else sinks


def _gate_registers(
    netlist: nir.Netlist, module: int, groups: Iterable[list[_Sink]]
) -> Iterator[_Sink]:
    numbers = count()
    for group in groups:
        enables = group[0].enables
        if enables and sum(register.pins for register in group) >= _LEAST_BITS_GATED:
            yield _add_gate(netlist, module, f"clock_gate_{next(numbers)}", enables, group)
            for register in group:
                _drop_feedback(netlist.cells[register.cell.data[0].cell])
        else:
            yield from group


def _write_conditions(netlist: nir.Netlist, index: int) -> tuple[nir.Net, ...] | None:
    data = netlist.cells[index].data
    source = netlist.cells[data[0].cell] if data[0].is_cell else None
    held = nir.Value(nir.Net.from_cell(index, bit) for bit in range(len(data)))
    if not isinstance(source, nir.AssignmentList) or source.default != held:
        return None
    return _unless_always(netlist, tuple(each.cond for each in source.assignments))


def _unless_always(
    netlist: nir.Netlist, enables: tuple[nir.Net, ...]
) -> tuple[nir.Net, ...] | None:
    return None if any(_is_always(netlist, enable) for enable in enables) else enables


def _is_always(netlist: nir.Netlist, net: nir.Net) -> bool:
    """Sees through `m.If(1)`, which is what a read port without an enable gives."""
    cell = netlist.cells[net.cell] if net.is_cell else None
    if isinstance(cell, nir.PriorityMatch) and net.bit == 0:
        return _is_always(netlist, cell.en) and _is_always(netlist, cell.inputs[0])
    if isinstance(cell, nir.Matches) and cell.patterns == ("1",):
        return _is_always(netlist, cell.value[0])
    return bool(net == _ALWAYS)


def _add_gate(
    netlist: nir.Netlist, module: int, name: str, enables: Iterable[nir.Net], sinks: list[_Sink]
) -> _Sink:
    """Give `sinks` a clock that pulses when one of `enables` is high."""
    either = nir.Value(_on_a_wire(netlist, enable) for enable in dict.fromkeys(enables))
    enable = netlist.add_value_cell(
        1, nir.Operator(module, operator="r|", inputs=[either], src_loc=None)
    )
    gate = nir.Instance(
        module,
        type=CLOCK_GATE_MODULE,
        name=name,
        parameters={},
        attributes={},
        ports_i={"clk": sinks[0].clock, "enable": enable},
        ports_o={"gated": (0, 1)},
        ports_io={},
        src_loc=None,
    )
    gated = netlist.add_value_cell(1, gate)[0]
    for sink in sinks:
        sink.connect(gated)
    return _Sink(gate, (enable[0],))


def _on_a_wire(netlist: nir.Netlist, net: nir.Net) -> nir.Net:
    """The condition of an `m.If` is otherwise written only as a branch."""
    if not (net.is_cell and isinstance(branches := netlist.cells[net.cell], nir.PriorityMatch)):
        return net
    one = nir.Assignment(cond=net, start=0, value=_ALWAYS, src_loc=None)
    wire = nir.AssignmentList(
        branches.module_idx, default=nir.Value.zeros(), assignments=[one], src_loc=None
    )
    return netlist.add_value_cell(1, wire)[0]


def _drop_feedback(writes: nir.AssignmentList) -> None:
    """A bit that every condition writes never keeps its value once its clock is gated."""
    written: dict[nir.Net, dict[int, nir.Net]] = defaultdict(dict)
    for each in writes.assignments:
        written[each.cond] |= dict(enumerate(each.value, each.start))
    first = next(iter(written.values()))
    writes.default = nir.Value(
        first[bit] if all(bit in bits for bits in written.values()) else held
        for bit, held in enumerate(writes.default)
    )
