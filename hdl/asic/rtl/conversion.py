"""Amaranth to Verilog-2005 for an ASIC flow, with nothing that relies on a power-up value.

Amaranth has no public way to change a netlist, so this follows the steps of its own `convert`.
"""

from importlib import resources
from typing import Any

from amaranth._toolchain.yosys import find_yosys
from amaranth.back import rtlil
from amaranth.hdl import Fragment, Value, _ir, _nir
from amaranth.lib import wiring

from hdl.asic.rtl.clock_gates import CLOCK_GATE_MODULE, gate_clocks
from hdl.asic.rtl.memories import lower_memory
from hdl.asic.rtl.rams import RAM_MODULE, wrap_rams
from hdl.verilog import builtin_yosys, tidied

_DROPPED = " ".join(
    f"-remove {name}"
    for name in ("init", "generator", "top", "src", "amaranth.hierarchy", "amaranth.decoding")
)


class _Asic:
    """The platform that `elaborate` is given."""

    gates_clocks = True
    get_memory = staticmethod(lower_memory)


def asic_verilog(component: wiring.Component, name: str) -> dict[str, str]:
    """By file name: `component` as module `name`, and then the two cells that a user replaces."""
    # With `proc_mux` no `always @*` is left, which would need an `initial` block to start it.
    script = [
        f"read_rtlil <<rtlil\n{_rtlil(_netlist(component, name))}\nrtlil",
        "proc -norom",
        f"attrmap {_DROPPED}",
        f"attrmap -modattr {_DROPPED}",
        "write_verilog -norename",
    ]
    with builtin_yosys():
        yosys = find_yosys(lambda version: version >= (0, 40))
        text = yosys.run(["-q", "-"], "\n".join(script), ignore_warnings=True)
    cells = [f"{module}.v" for module in (RAM_MODULE, CLOCK_GATE_MODULE)]
    return {f"{name}.v": tidied(text, name)} | {
        file: (resources.files(__package__) / file).read_text() for file in cells
    }


def _netlist(component: wiring.Component, name: str) -> _nir.Netlist:
    directions = {wiring.In: _ir.PortDirection.Input, wiring.Out: _ir.PortDirection.Output}
    ports = {
        "__".join(map(str, path)): (Value.cast(value), directions[member.flow])
        for path, member, value in component.signature.flatten(component)
    }
    design = Fragment.get(component, _Asic()).prepare(ports=ports, hierarchy=(name,))
    netlist = _nir.Netlist()
    _ir._emit_netlist(netlist, design)
    netlist.resolve_all_nets()
    wrap_rams(netlist)
    gate_clocks(netlist)
    _ir._compute_net_flows(netlist)
    _ir._compute_ports(netlist)
    return netlist


def _rtlil(netlist: _nir.Netlist) -> Any:
    design, empty = rtlil.Design(emit_src=False), rtlil.EmptyModuleChecker(netlist)
    for index, module in enumerate(netlist.modules):
        if not empty.is_empty(index):
            builder = design.module(".".join(module.name), src_loc=module.src_loc)
            names = _ir._ast.SignalDict()
            rtlil.ModuleEmitter(builder, netlist, module, names, empty_checker=empty).emit()
    return design
