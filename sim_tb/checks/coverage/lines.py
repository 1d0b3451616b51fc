"""Which lines of a design's Verilog ran, from Verilator's counts."""

import re
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

_COUNT = re.compile(r"^C '(.*)' (\d+)$", re.MULTILINE)
#: Not logic: first contents of memories, and the empty `if` that wakes a block at time 0.
_SCAFFOLDING = re.compile(r"\s*(initial\b|if \(_wake_|\S+ ?\[\d+\] = \d+'h\w+;)")


def line_coverage(source: Path, counts: Path, spared: Sequence[str] = ()) -> dict[str, Any]:
    """A line is hit only if every block and branch on it ran, an unwritten `else` included.

    The submodules that are `spared` do not count, nor do theirs.
    """
    text = source.read_text().splitlines()
    modules = [*accumulate(text, _module_after, initial="")]
    hit: dict[int, bool] = {}
    for keys, count in _COUNT.findall(counts.read_text()):
        point = dict(pair.split("\2") for pair in keys.split("\1")[1:])
        if Path(point["f"]).name == source.name:
            for line in _numbers(point.get("S", point["l"])):
                is_spared = not {*spared}.isdisjoint(modules[line].split("_"))
                if not is_spared and not _SCAFFOLDING.match(text[line - 1]):
                    hit[line] = hit.get(line, True) and int(count) > 0
    missed = [
        {"module": modules[line], "line": line, "text": text[line - 1].strip()}
        for line in sorted(hit)
        if not hit[line]
    ]
    return {"lines": len(hit), "percent": 100 * (1 - len(missed) / len(hit)), "missed": missed}


def _numbers(ranges: str) -> list[int]:
    """As in `3,7-9`."""
    ends = [[int(end) for end in part.split("-")] for part in ranges.split(",")]
    return [number for part in ends for number in range(part[0], part[-1] + 1)]


def _module_after(module: str, line: str) -> str:
    return line.removeprefix("module ").partition("(")[0] if line.startswith("module ") else module
