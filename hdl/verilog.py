"""Amaranth to Verilog-2005 that stands alone and is the same on every run."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from amaranth.back import rtlil, verilog
from amaranth.hdl import Fragment, Value, _ir, _nir
from amaranth.lib import wiring

from eventsim.errors import EventsimError

#: `Memory(..., attrs=NO_INIT)` is exported without initial contents, as iCE40 SPRAM requires.
NO_INIT = {"no_init": 1}

#: Gives the last touches to the Verilog of an Amaranth netlist, its lint waivers included.
Finish = Callable[[str, _nir.Netlist], str]

# Yosys leaves operands to Verilog's own extension rules, writes an if-chain as overlapping
# `casez` items after a default assignment, and may drive one slice of a vector from another.
_LINT_WAIVERS = ("WIDTHEXPAND", "WIDTHTRUNC", "CASEINCOMPLETE", "CASEOVERLAP", "UNOPTFLAT")

_ESCAPED_MODULE = re.compile(r"^module \\(\S+) ", re.MULTILINE)
_WAKE_REGISTER = re.compile(r"\\\$auto\$verilog_backend\S+ ")
# Yosys drives the rest of a vector so, when a process drives part of it.
_BARE_ALWAYS = re.compile(r"  always @\*\n(    .*\n)")
# A struct's field of no bits is declared, as two, and never used.
_EMPTY_FIELD = re.compile(r"  wire \[-1:0\] \\\S+\.\w+ ;\n")
_NO_INIT_MEMORY = re.compile(
    r"  \(\* no_init = \S+ \*\)\n((?:  \(\*.*\n)*  reg .*\n)  initial begin\n(?:    .*\n)*  end\n"
)


def to_verilog(component: wiring.Component, name: str, finish: Finish | None = None) -> str:
    """The text of `component` as module `name`, with submodules called `name_sub_sub`.

    A nested port such as `samples.valid` is called `samples__valid`.
    """
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        raise EventsimError(
            f"{name!r} cannot name a Verilog module. "
            "Use letters, digits and underscores, and do not start with a digit."
        )
    # These are the steps of Amaranth's own `convert`, which does not give out its netlist.
    netlist = _ir.build_netlist(Fragment.get(component, None), ports_of(component), name=name)
    with builtin_yosys():
        text = verilog._convert_rtlil_text(rtlil_of(netlist), strip_internal_attrs=True)
    return tidied(text, netlist, finish)


def ports_of(component: wiring.Component) -> dict[str, tuple[Value, _ir.PortDirection]]:
    directions = {wiring.In: _ir.PortDirection.Input, wiring.Out: _ir.PortDirection.Output}
    return {
        "__".join(map(str, path)): (Value.cast(value), directions[member.flow])
        for path, member, value in component.signature.flatten(component)
    }


def rtlil_of(netlist: _nir.Netlist) -> str:
    design, empty = rtlil.Design(emit_src=False), rtlil.EmptyModuleChecker(netlist)
    for index, module in enumerate(netlist.modules):
        if not empty.is_empty(index):
            builder = design.module(".".join(module.name), src_loc=module.src_loc)
            names = _ir._ast.SignalDict()
            rtlil.ModuleEmitter(builder, netlist, module, names, empty_checker=empty).emit()
    return str(design)


def tidied(text: str, netlist: _nir.Netlist, finish: Finish | None = None) -> str:
    """What Yosys wrote for `netlist`, made fit for other tools."""
    (name,) = netlist.modules[0].name
    if f"module \\{name} " in text:
        raise EventsimError(f"{name!r} is a Verilog keyword. Give the module another name.")
    text = text[text.index("\n") + 1 :]  # The first line names the build of Yosys.
    text = _EMPTY_FIELD.sub("", _NO_INIT_MEMORY.sub(r"\1", text))
    text = _wake_at_time_zero(_plain_module_names(text, name))
    return finish(text, netlist) if finish else _with_lint_waivers(text)


@contextmanager
def builtin_yosys() -> Iterator[None]:
    """Another Yosys on PATH would write other bytes."""
    before = os.environ.get("AMARANTH_USE_YOSYS")
    os.environ["AMARANTH_USE_YOSYS"] = "builtin"
    try:
        yield
    finally:
        if before is None:
            del os.environ["AMARANTH_USE_YOSYS"]
        else:
            os.environ["AMARANTH_USE_YOSYS"] = before


def _plain_module_names(text: str, top: str) -> str:
    taken = {top, *re.findall(r"^module (\w+)", text, re.MULTILINE)}
    for escaped in _ESCAPED_MODULE.findall(text):
        plain = re.sub(r"[^A-Za-z0-9_]", "_", escaped)
        while plain in taken:
            plain += "_"
        taken.add(plain)
        text = text.replace(f"\nmodule \\{escaped} ", f"\nmodule {plain}")
        text = text.replace(f"\n  \\{escaped} ", f"\n  {plain}")
    return text


def _wake_at_time_zero(text: str) -> str:
    """Make every `always @*` run once at the start, in SystemVerilog simulators too.

    Yosys has each such block read a register with an initialiser, which is an event in
    Verilog-2005 alone. An `initial` assignment is an event in both languages.
    """
    text = _WAKE_REGISTER.sub("_wake_", text)
    text = _BARE_ALWAYS.sub(r"  always @* begin\n    if (_wake_) begin end\n\1  end\n", text)
    return re.sub(r"  reg _wake_ += 0;", "  reg _wake_;\n  initial _wake_ = 0;", text)


def _with_lint_waivers(text: str) -> str:
    waivers = "".join(f"/* verilator lint_off {rule} */\n" for rule in _LINT_WAIVERS)
    return (
        "// Generated by eventsim from its Amaranth source.\n"
        f"/* verilator lint_save */\n{waivers}{text}/* verilator lint_restore */\n"
    )
