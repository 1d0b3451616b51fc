"""Verilog for people to read: a header, and comments from the Amaranth source."""

import re
import textwrap
import unicodedata

from amaranth.hdl import _nir

from hdl.package.notes import ModuleNotes, notes_of
from hdl.package.statements import NAME, rewritten

_MODULE = re.compile(r"^module (\w+)\((.*?)\);\n(.*?^endmodule\n)", re.MULTILINE | re.DOTALL)
_PORT = re.compile(rf"^(?:  \(\*.*\n)*  (?:input|output) (?:signed )?(?:\[\S+ )?({NAME});", re.M)
_COLUMNS = 100
_IN_ASCII = str.maketrans(
    {"−": "-", "–": "-", "·": "*", "×": "x", "⁺": "+", "⁻": "-", "′": "'", "≥": ">=", "≤": "<="}
)

#: Verilator's warnings that remain under -Wall, and why each is harmless.
WAIVERS = {
    "DECLFILENAME": "The top and its submodules share one file.",
    "PROCASSINIT": "On an FPGA a register is declared with its value at power-up, and reset "
    "repeats that where it matters.",
    "UNUSEDSIGNAL": "Amaranth keeps every carry and lets the reader drop it, and a port or a word "
    "may have bits that this network does not need.",
    "WIDTHEXPAND": "Signed operands and shifts are left to Verilog's own extension, which is what "
    "Amaranth means.",
    "WIDTHTRUNC": "A shift selects a word from a wider vector, and the rest is meant to go.",
    "CASEOVERLAP": "A chain of ifs is written as casez items in order of priority.",
    "UNOPTFLAT": "One slice of a vector may drive another. Amaranth refuses a true loop.",
}


def reviewable(verilog: str, netlist: _nir.Netlist, header: str) -> str:
    """`verilog` is what Yosys wrote for `netlist`."""
    notes = notes_of(netlist)
    modules = [
        _module(name, ports, body, notes[name]) for name, ports, body in _MODULE.findall(verilog)
    ]
    waivers = [
        f"{_comment(reason)}/* verilator lint_off {rule} */\n" for rule, reason in WAIVERS.items()
    ]
    opening = f"{_comment(header)}\n/* verilator lint_save */\n{''.join(waivers)}"
    return "\n".join([opening, *modules, "/* verilator lint_restore */\n"])


def _module(name: str, ports: str, body: str, notes: ModuleNotes) -> str:
    listed = ",\n".join(f"  {port}" for port in re.findall(NAME, ports))
    # Yosys copies a case's attribute into the comparisons that it makes of it.
    body = re.sub(r"(?<=\S) \(\* full_case = 1 \*\)", "", body)
    text = rewritten(f"module {name}(\n{listed}\n);\n{body}", notes.states)

    def commented(port: re.Match[str]) -> str:
        meaning = notes.ports.get(port[1].strip("\\ "))
        return _comment(meaning, "  ") + port[0] if meaning else port[0]

    about = f"{notes.description}\n\nAmaranth source: {notes.source}"
    return _comment(about) + _PORT.sub(commented, text)


def _comment(text: str, margin: str = "") -> str:
    """In ASCII, which every tool reads. A table keeps its lines."""
    start, lines = f"{margin}// ", []
    for paragraph in _ascii(text).strip().split("\n\n"):
        wrapped = textwrap.wrap(paragraph, _COLUMNS - len(start), break_on_hyphens=False)
        lines += ["", *(paragraph.splitlines() if paragraph.startswith(("|", " ")) else wrapped)]
    # A comment that begins with one of these words is an order to some tool.
    lines = [re.sub(r"(?i)^(?=verilator|synthesis|synopsys|pragma)", "... ", x) for x in lines]
    return "".join(f"{start}{line}".rstrip() + "\n" for line in lines[1:])


def _ascii(text: str) -> str:
    def spelt(letter: re.Match[str]) -> str:
        return unicodedata.name(letter[0], "?").split()[-1].lower()

    return re.sub(r"[^\x00-\x7f]", spelt, text.translate(_IN_ASCII))
