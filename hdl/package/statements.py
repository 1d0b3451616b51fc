"""Rewrites a module as Yosys wrote it into an equal one that reads better, and that lints.

Yosys writes a declaration or a statement a line, and one operator in each `assign`.
"""

import re
from collections import Counter

#: An escaped name ends at a space, which belongs to it.
NAME = r"(?:\\\S+ |[A-Za-z_][\w$]*)"
_NAMES = re.compile(rf"\d+'s?[bdh][\da-fxz?]+|({NAME})")
_REFERENCE = rf"{NAME}(?:\[\d+(?::\d+)?\])?"
#: What Yosys calls a wire to which the source gives no name.
_UNNAMED = re.compile(r"\\\$\S+ |_\d+_")
_CONSTANT = r"\d+'[dh][\da-f]+"
_OPERAND = rf"(?:{_CONSTANT}|{_REFERENCE}|\{{ [^{{}}]* \}})"
_OPERANDS = re.compile(rf"{_CONSTANT}|{_REFERENCE}")
_DECLARATION = re.compile(
    rf"^  (wire|reg|input|output) (signed )?(?:\[(\d+):0\] )?({NAME})(?: = [^;]*)?;$", re.MULTILINE
)
_ASSIGN = re.compile(rf"^  assign ({NAME}) = (.*);$", re.MULTILINE)
_BINARY = re.compile(rf"({_OPERAND}) ([-+*&|^]|[=!<>]=|[<>]) ({_OPERAND})")
_REGISTER = re.compile(r"^  always @\(posedge .*\)\n    (\w+) <= (\\\$\d+ |_\d+_);$", re.MULTILINE)
#: The part of a line that is read: a right-hand side, or a condition.
_READ = re.compile(r"^(?! *(?:reg|wire|function|\(\*))(.*?(?: <?= |\bif \(|casez \())(.*)$", re.M)
_CASE = re.compile(r"^( +)casez \((.*)\)\n((?:\1 .*\n)*)\1endcase\n", re.MULTILINE)


def rewritten(module: str, states: dict[str, dict[int, str]]) -> str:
    module = _without_dead_wires(_with_named_wires(_with_next_values(module)))
    module = _with_defaults(_with_equal_widths(module))
    for signal, names in states.items():
        module = _with_named_states(module, signal, names)
    return module


def _widths(module: str) -> dict[str, int]:
    return {name: int(top or 0) + 1 for _, _, top, name in _DECLARATION.findall(module)}


def _renamed(text: str, names: dict[str, str]) -> str:
    return _NAMES.sub(lambda found: names.get(found[1], found[0]), text)


def _with_next_values(module: str) -> str:
    """What a register takes at the clock is called after it."""
    taken = set(_NAMES.findall(module))
    names = {value: f"{name}_next" for name, value in _REGISTER.findall(module)}
    return _renamed(module, {old: new for old, new in names.items() if new not in taken})


def _with_named_wires(module: str) -> str:
    """Yosys reads `\\$7[3:0]` or `word[5]` even where the source's name for that is at hand."""
    signed = {name for _, sign, _, name in _DECLARATION.findall(module) if sign}
    names: dict[str, str] = {}
    for name, value in _ASSIGN.findall(module):
        whole = value.partition("[")[0]
        better = _UNNAMED.fullmatch(whole) or name.startswith(f"\\{whole.strip()}.")
        plain = re.fullmatch(_REFERENCE, value) and not {name, value} & signed
        if better and plain and not _UNNAMED.fullmatch(name):
            names.setdefault(value, name)

    def renamed(line: re.Match[str]) -> str:
        if line[2].removesuffix(";") in names and line[1].startswith("  assign"):
            return line[0]
        return line[1] + _OPERANDS.sub(lambda found: names.get(found[0], found[0]), line[2])

    return _READ.sub(renamed, module)


def _without_dead_wires(module: str) -> str:
    uses, values = Counter(_NAMES.findall(module)), dict(_ASSIGN.findall(module))
    dead: set[str] = set()
    # A wire that nothing reads is named twice: where it is declared, and where it is assigned.
    while found := [name for name in values if uses[name] == 2 and name not in dead]:
        dead.update(found)
        for name in found:
            uses.subtract(_NAMES.findall(values[name]))
    kept: list[str] = []
    for line in module.splitlines(keepends=True):
        declared, assigned = _DECLARATION.match(line), _ASSIGN.match(line)
        if declared and declared[4] in dead:
            while kept[-1].startswith("  (*"):
                kept.pop()
        elif not (assigned and assigned[1] in dead):
            kept.append(line)
    return "".join(kept)


def _with_equal_widths(module: str) -> str:
    """Spells out how Verilog extends unsigned operands."""
    widths = _widths(module)
    signed = {name for _, sign, _, name in _DECLARATION.findall(module) if sign}

    def width(operand: str) -> int:
        if operand.startswith("{"):
            return sum(map(width, _OPERANDS.findall(operand)))
        if re.fullmatch(_CONSTANT, operand):
            return int(operand.partition("'")[0])
        if bits := re.search(r"\[(\d+)(?::(\d+))?\]$", operand):
            return int(bits[1]) - int(bits[2] or bits[1]) + 1
        return widths[operand]

    def extended(operand: str, bits: int) -> str:
        if re.fullmatch(_CONSTANT, operand):
            return str(bits) + operand.lstrip("0123456789")
        missing = bits - width(operand)
        return f"{{ {missing}'h0, {operand} }}" if missing else operand

    def mended(line: re.Match[str]) -> str:
        name, value = line.groups()
        if (inverted := re.fullmatch(rf"! ({_OPERAND})", value)) and width(inverted[1]) > 1:
            value = f"~| {inverted[1]}"
        elif (binary := _BINARY.fullmatch(value)) and not {binary[1], binary[3]} <= signed:
            left, operator, right = binary.groups()
            bits = max(width(left), width(right), widths[name] * (operator in "+-*&|^"))
            value = f"{extended(left, bits)} {operator} {extended(right, bits)}"
        return f"  assign {name} = {value};"

    return _ASSIGN.sub(mended, module)


def _with_defaults(module: str) -> str:
    """A case that Yosys leaves open follows an assignment of the default value."""

    def closed(case: re.Match[str]) -> str:
        margin, subject, items = case.groups()
        before = case.string[: case.start()].rpartition("\n  always")[2]
        items = _CASE.sub(closed, items)
        if not re.search(rf"^{margin}  default:", items, re.M) and "full_case" not in before[-24:]:
            items += f"{margin}  default: ;\n"
        return f"{margin}casez ({subject})\n{items}{margin}endcase\n"

    return _CASE.sub(closed, module)


def _with_named_states(module: str, signal: str, names: dict[int, str]) -> str:
    widths = _widths(module)
    if signal not in widths:
        return module
    prefix = signal.removesuffix("_state").upper()
    constants = {value: re.sub(r"\W", "_", f"{prefix}_{name}") for value, name in names.items()}
    literal = rf"{widths[signal]}'h([\da-f]+)"

    def named(found: re.Match[str]) -> str:
        return found[1] + constants.get(int(found[2], 16), found[0][len(found[1]) :])

    def labelled(case: re.Match[str]) -> str:
        margin, subject, items = case.groups()
        items = _CASE.sub(labelled, items)
        if subject == signal:
            items = re.sub(rf"^({margin}  ){literal}(?=:)", named, items, flags=re.MULTILINE)
        return f"{margin}casez ({subject})\n{items}{margin}endcase\n"

    module = _CASE.sub(labelled, module)
    if 0 in constants:
        module = re.sub(rf"= (?:~\||!) {signal};", f"= {signal} == {constants[0]};", module)
    module = re.sub(rf"((?<![\w$.\\]){signal}(?:_next)? (?:[=!]?=) ){literal}(?=;)", named, module)
    used = set(_NAMES.findall(module))
    declared = "".join(
        f"  localparam [{widths[signal] - 1}:0] {constant} = {widths[signal]}'d{value};\n"
        if constant in used
        else f"  // {signal} is {value} in {constant}.\n"
        for value, constant in sorted(constants.items())
    )
    return module.replace(");\n", f");\n{declared}", 1)
