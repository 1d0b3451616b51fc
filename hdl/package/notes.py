"""What the Amaranth source says of each Verilog module, its ports and its states."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from amaranth import Signal
from amaranth.hdl import _nir

from hdl.package.docstrings import Docstring, docstring_at
from hdl.package.ports import HANDSHAKES, meaning_of


class ModuleNotes(NamedTuple):
    source: str
    description: str
    ports: dict[str, str]
    #: By signal, the name of each of its values.
    states: dict[str, dict[int, str]]


def notes_of(netlist: _nir.Netlist) -> dict[str, ModuleNotes]:
    """By the module's name in Verilog."""
    notes = {}
    for module in netlist.modules:
        origin = docstring_at(*module.src_loc)
        ports = {
            name: meaning_of(name)
            if module.parent is None
            else _port(netlist, module, origin, name)
            for name in module.ports
        }
        name = re.sub(r"\W", "_", "_".join(module.name))
        notes[name] = ModuleNotes(
            origin.source, origin.description, ports, _states(netlist, module)
        )
    return notes


def _port(netlist: _nir.Netlist, module: _nir.Module, origin: Docstring, name: str) -> str:
    """Amaranth makes a port of any wire that crosses a module's edge, so not all are declared."""
    nets, flow = module.ports[name]
    if name in ("clk", "rst"):
        return meaning_of(name)
    own = next((signal for signal, known in module.signal_names.items() if known == name), None)
    group, _, member = re.sub(r"\$\d+$", "", name).rpartition("__")
    # A numbered name may be another component's port that is called the same.
    sentences = ["" if "$" in name else origin.of_port(name.partition("__")[0])]
    if own is None:
        sentences.append(_carried(netlist, module, nets))
    elif group and member in HANDSHAKES:
        sentences.append(HANDSHAKES[member].format(group))
    if own is not None and (fields := ", ".join(_fields(netlist, own))):
        sentences.append(f"From bit 0 up: {fields}.")
    if flow.value == "input":
        driver = netlist.modules[netlist.cells[nets[0].cell].module_idx]
        sentences.append(f"From {_path(driver)}." if nets[0].cell else "From a port of the top.")
    else:
        sentences.append(f"To {_readers(netlist, module, nets)}.")
    return " ".join(filter(None, sentences))


def _path(module: _nir.Module) -> str:
    return ".".join(module.name[1:]) or "the top"


def _readers(netlist: _nir.Netlist, module: _nir.Module, nets: _nir.Value) -> str:
    """The outermost modules that take these nets in, or else the one in which they end."""

    def flows(other: _nir.Module, way: str) -> bool:
        return any(net in other.net_flow and other.net_flow[net].value == way for net in nets)

    takers = [
        other
        for other in netlist.modules[1:]
        if flows(other, "input") and not flows(netlist.modules[other.parent], "input")
    ]
    while module.parent is not None and flows(module, "output"):
        module = netlist.modules[module.parent]
    return ", ".join(map(_path, takers or [module]))


def _carried(netlist: _nir.Netlist, module: _nir.Module, nets: _nir.Value) -> str:
    """The signal that a port without a name has most of, the nearest first."""
    wanted = set(nets)
    for other in [module, *netlist.modules]:
        held = {
            ".".join(map(str, (name, *path))): set(field.value)
            for signal, name in other.signal_names.items()
            if "$" not in name
            for path, field in netlist.signal_fields[signal].items()
            if not wanted.isdisjoint(field.value)
        }
        if held:
            name = min(held, key=lambda name: len(held[name] ^ wanted))
            place = "" if other is module else f" of {_path(other)}"
            return f"{'Is' if held[name] == wanted else 'Shares bits with'} `{name}`{place}."
    return "The value of an expression."


def _fields(netlist: _nir.Netlist, signal: Signal) -> Iterator[str]:
    for path, field in netlist.signal_fields[signal].items():
        if len(path) == 1 and len(field.value):
            yield f"{path[0]} ({len(field.value)})" if len(field.value) > 1 else str(path[0])


def _states(netlist: _nir.Netlist, module: _nir.Module) -> dict[str, dict[int, str]]:
    states = {}
    for signal, name in module.signal_names.items():
        if not re.fullmatch(r"[A-Za-z]\w*", name):
            continue
        if variants := netlist.signal_fields[signal][()].enum_variants:
            states[name] = dict(variants)
        elif name.endswith("_state") and signal.decoder:
            states[name] = dict(_decoded(signal))
    return states


def _decoded(signal: Signal) -> Iterator[tuple[int, str]]:
    for value in range(1 << len(signal)):
        try:
            yield value, signal.decoder(value).rpartition("/")[0]
        except KeyError:
            return
