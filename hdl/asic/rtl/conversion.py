"""Amaranth to Verilog-2005 for an ASIC flow, with nothing that relies on a power-up value.

Amaranth has no public way to change a netlist, so this follows the steps of its own `convert`.
"""

from importlib import resources

from amaranth._toolchain.yosys import find_yosys
from amaranth.hdl import Fragment, _ir, _nir
from amaranth.lib import wiring

from hdl.asic.rtl.clock_gates import CLOCK_GATE_MODULE, gate_clocks
from hdl.asic.rtl.memories import lower_memory
from hdl.asic.rtl.rams import RAM_MODULE, wrap_rams
from hdl.targets import AsicPlatform
from hdl.verilog import Finish, builtin_yosys, ports_of, rtlil_of, tidied

_ATTRIBUTES = ("init", "keep", "generator", "top", "src", "amaranth.hierarchy", "amaranth.decoding")
_DROPPED = " ".join(f"-remove {name}" for name in _ATTRIBUTES)


class _Asic(AsicPlatform):
    get_memory = staticmethod(lower_memory)


def asic_verilog(
    component: wiring.Component, name: str, finish: Finish | None = None
) -> dict[str, str]:
    """By file name: `component` as module `name`, and then the two cells that a user replaces."""
    netlist = _netlist(component, name)
    # With `proc_mux` no `always @*` is left, which would need an `initial` block to start it.
    script = [
        f"read_rtlil <<rtlil\n{rtlil_of(netlist)}\nrtlil",
        "proc -norom",
        f"attrmap {_DROPPED}",
        f"attrmap -modattr {_DROPPED}",
        "write_verilog",
    ]
    with builtin_yosys():
        yosys = find_yosys(lambda version: version >= (0, 40))
        text = yosys.run(["-q", "-"], "\n".join(script), ignore_warnings=True)
    cells = [f"{module}.v" for module in (RAM_MODULE, CLOCK_GATE_MODULE)]
    return {f"{name}.v": tidied(text, netlist, finish)} | {
        file: (resources.files(__package__) / file).read_text() for file in cells
    }


def _netlist(component: wiring.Component, name: str) -> _nir.Netlist:
    design = Fragment.get(component, _Asic()).prepare(ports=ports_of(component), hierarchy=(name,))
    netlist = _nir.Netlist()
    _ir._emit_netlist(netlist, design)
    netlist.resolve_all_nets()
    wrap_rams(netlist)
    gate_clocks(netlist)
    _ir._compute_net_flows(netlist)
    _ir._compute_ports(netlist)
    return netlist
