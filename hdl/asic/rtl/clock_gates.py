"""Gating the clocks of an Amaranth netlist.

A module that calls `awake_while` gets one gate, on the clock of the module above it. Below that,
registers that are written under the same conditions share a gate, and lose the multiplexer that
fed their value back.
"""

from collections import defaultdict
from itertools import count
from typing import NamedTuple

from amaranth.hdl import _nir as nir

from hdl.asic.rtl.rams import RAM_MODULE
from hdl.sleep import AWAKE

CLOCK_GATE_MODULE = "eventsim_clock_gate"
#: A gate leaks and switches about as much as the multiplexers and clock pins of two flip-flops.
_LEAST_BITS_GATED = 3
_ALWAYS = nir.Net.from_const(1)


class _Register(NamedTuple):
    flip_flop: nir.FlipFlop
    #: What makes its next value. None if it is written in every clock.
    writes: nir.AssignmentList | None


def gate_clocks(netlist: nir.Netlist) -> None:
    # A module comes before its submodules, so its clock is known by then.
    clocks: dict[int | None, nir.Net | None] = {None: None}
    for index, module in enumerate(netlist.modules):
        clocks[index] = _gate_module(netlist, index, clocks[module.parent])


def _gate_module(netlist: nir.Netlist, module: int, clock: nir.Net | None) -> nir.Net | None:
    """`clock` is that of the nearest module above that sleeps. Returns that for the submodules."""
    registers, rams = [], []
    for index in list(netlist.modules[module].cells):
        cell = netlist.cells[index]
        if isinstance(cell, nir.Instance) and cell.type == RAM_MODULE:
            rams.append(cell)
        elif isinstance(cell, nir.FlipFlop) and len(cell.data):
            register = _Register(cell, _conditional_writes(netlist, index))
            if AWAKE not in cell.attributes:
                registers.append(register)
            elif register.writes:
                clock = _add_gate(netlist, "sleep_gate", clock or cell.clk, register.writes)
    groups = defaultdict(list)
    for flip_flop, writes in registers:
        flip_flop.clk = clock or flip_flop.clk
        if writes:
            groups[frozenset(each.cond for each in writes.assignments)].append((flip_flop, writes))
    for ram in rams if clock else []:
        ram.ports_i["clk"] = nir.Value(clock)

    numbers = count()
    for group in groups.values():
        if sum(len(flip_flop.data) for flip_flop, _ in group) >= _LEAST_BITS_GATED:
            gated = _add_gate(netlist, f"clock_gate_{next(numbers)}", group[0][0].clk, group[0][1])
            for flip_flop, writes in group:
                flip_flop.clk = gated
                _drop_feedback(writes)
    return clock


def _conditional_writes(netlist: nir.Netlist, index: int) -> nir.AssignmentList | None:
    data = netlist.cells[index].data
    source = netlist.cells[data[0].cell] if data[0].is_cell else None
    held = nir.Value(nir.Net.from_cell(index, bit) for bit in range(len(data)))
    if not isinstance(source, nir.AssignmentList) or source.default != held:
        return None
    return None if any(each.cond == _ALWAYS for each in source.assignments) else source


def _add_gate(
    netlist: nir.Netlist, name: str, clock: nir.Net, writes: nir.AssignmentList
) -> nir.Net:
    """A clock that pulses when one of `writes` is made."""
    module = writes.module_idx
    ones = [
        nir.Assignment(cond=each.cond, start=0, value=_ALWAYS, src_loc=None)
        for each in writes.assignments
    ]
    any_write = nir.AssignmentList(
        module, default=nir.Value.zeros(), assignments=ones, src_loc=None
    )
    gate = nir.Instance(
        module,
        type=CLOCK_GATE_MODULE,
        name=name,
        parameters={},
        attributes={},
        ports_i={"clk": clock, "enable": netlist.add_value_cell(1, any_write)},
        ports_o={"gated": (0, 1)},
        ports_io={},
        src_loc=None,
    )
    return netlist.add_value_cell(1, gate)[0]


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
