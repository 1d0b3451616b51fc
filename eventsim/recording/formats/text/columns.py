"""The columns of a table, and which of the rows above them holds their headings."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording.formats.text.cells import BLANKS, Dialect
from eventsim.recording.formats.text.titles import (
    described_headings,
    is_setting,
    listed_headings,
    paired_headings,
)
from eventsim.recording.heuristics import content, headings


@dataclass(frozen=True)
class Column:
    heading: str
    #: Some of its cells, from near the top.
    cells: list[str]
    #: The values among them that are not missing; None for a column of words.
    values: list[float] | None

    @property
    def is_clock(self) -> bool:
        return bool(self.values) and sum(":" in cell for cell in self.cells) > len(self.cells) / 2

    @property
    def rises(self) -> bool:
        """Whether it climbs as only a clock or a counter does."""
        return content.climbs(np.array(self.values or []))

    @property
    def is_time(self) -> bool:
        """By its cells, or by its heading unless it goes up and down like a signal."""
        rising = [b > a for a, b in pairwise(self.values or []) if b != a]
        wavers = min(rising.count(True), rising.count(False)) > max(10, len(rising) / 4)
        return self.is_clock or (headings.is_time(self.heading) and (self.rises or not wavers))


def column_of(dialect: Dialect, rows: list[list[str]], index: int) -> Column:
    cells = [row[index] for row in rows if index < len(row)]
    parsed = [dialect.value(cell) for cell in cells]
    values = [value for value in parsed if value is not None and math.isfinite(value)]
    return Column("", cells, values if len(values) >= parsed.count(None) else None)


def headings_of(
    path: Path, titles: list[str], dialect: Dialect, columns: list[Column]
) -> list[str]:
    """A heading for each column, with its unit if a second row gives one; blank if it has none."""
    width = len(columns)
    rows = [_heading_cells(title, dialect, width) for title in titles]
    # A separator at the end of each row makes an empty last column.
    filled_width = width - (columns[-1].values == [])
    described = described_headings(titles)
    if len(described) not in (width, filled_width):
        keyed = [row[:filled_width] for row in rows if columns[0].rises]
        described = listed_headings(keyed, filled_width)
    if not described and (paired := paired_headings(titles)):
        # Before them may stand a time, under a heading such as `min`.
        described = {0: paired, 1: [*rows[-1][:1], *paired]}.get(filled_width - len(paired), [])
    if described:
        return described + [""] * (width - len(described))
    rows = [row for row in rows if any(cell.strip("-=") for cell in row) and not is_setting(row)]
    names = rows.pop() if rows else []
    if names and headings.is_unit_key(names[0]) and not columns[0].rises:
        return [""] * width
    if rows and len(rows[-1]) == len(names) > 0 and is_unit_row(names):
        units = [unit.strip("()[]-") for unit in names]
        names = [f"{a} ({b})" if b else a for a, b in zip(rows[-1], units, strict=True)]
    while len(names) > width and not names[-1]:
        names.pop()

    filled = [column for column in columns if column.values != []]
    if len(filled) == 1 and not filled[0].rises and sum(map(bool, names)) > 1 and names[0]:
        return [""] * width  # A title such as `Lead,Lead I` above a bare column.
    if not any(map(headings.names_a_column, names)) and len(names) != width:
        return [""] * width
    if len(names) == width - 1 and len(names) > 1 and _counts_rows(columns[0]):
        return ["index", *names]  # R leaves its row numbers without a heading.
    if len(names) > 1 and any(column.values for column in columns[len(names) :]):
        raise EventsimError(
            f"{path.name} has {len(names)} headings over {width} columns. If its commas are both "
            "separators and decimal marks, export it again with semicolons between the columns."
        )
    if len(names) == 1 < len(filled):
        return [""] * width
    return names + [""] * (width - len(names))


def _heading_cells(line: str, dialect: Dialect, width: int) -> list[str]:
    if line.lstrip().startswith("#") and not line.lstrip(" #").startswith(dialect.separator):
        line = line.lstrip(" #")
    cells = dialect.split(line)
    if dialect.separator != BLANKS:
        return cells
    # Between blanks, a heading of several words falls apart: `Sample #`, `Elapsed time (s)`.
    joined: list[str] = []
    for cell in cells:
        follows = cell == "#" or (cell[:1] in "([" and len(cells) > width)
        if joined and (follows or joined[-1].casefold() in ("elapsed", "lead")):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def is_unit_row(cells: list[str]) -> bool:
    others = [cell for cell in cells if not headings.is_unit(cell)]
    return len(others) < len(cells) and not any(map(headings.is_ecg, others))


def is_fraction_of(column: Column, before: Column) -> bool:
    """Whether these are the 395 and 067 of 395,067. No whole number is written so."""
    whole = all(cell.lstrip("-").isdigit() for cell in before.cells + column.cells)
    padded = any(len(cell) > 1 and cell[0] == "0" for cell in column.cells)
    plain = any(len(cell) < len(max(before.cells, key=len)) for cell in before.cells)
    return whole and padded and plain and not before.rises


def _counts_rows(column: Column) -> bool:
    return len(set(column.cells)) == len(column.cells) and all(map(str.isdigit, column.cells))
