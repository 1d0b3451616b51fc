"""Finding the table in a text file, under whatever titles it has."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.text import headings
from eventsim.recording.text.cells import BLANKS, SPREADSHEET_ERROR, Dialect, find_dialect
from eventsim.recording.text.lines import line_blocks

_HEAD_LINES = 4 * limits.MAX_TITLE_ROWS
_SAMPLE_LINES = 400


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
        steps = [b - a for a, b in pairwise(self.values or []) if b != a]
        return bool(steps) and sum(step > 0 for step in steps) >= 0.97 * len(steps)


@dataclass(frozen=True)
class Table:
    path: Path
    dialect: Dialect
    #: Every line above the data, headings included.
    titles: list[str]
    columns: list[Column]

    def blocks(self) -> Iterator[tuple[int, list[str]]]:
        """The lines of data in blocks, each with the number of its first line."""
        passed = 0
        for lines in line_blocks(self.path):
            skip = max(0, len(self.titles) - passed)
            if skip < len(lines):
                yield passed + skip + 1, lines[skip:]
            passed += len(lines)
            if passed > limits.MAX_TEXT_ROWS:
                raise EventsimError(
                    f"{self.path.name} is over the limit of {limits.MAX_TEXT_ROWS:,} rows. "
                    "Split it, or convert it to WFDB or EDF."
                )

    def is_aside(self, line: str) -> bool:
        """Whether a line among the data is a comment or repeats a title."""
        return _is_comment(line) or line in self.titles


def _is_comment(line: str) -> bool:
    text = line.lstrip(' "')
    return text.startswith(("#", "//", "%", "```")) and not SPREADSHEET_ERROR.match(text)


def find_table(path: Path) -> Table:
    head = list(islice(chain.from_iterable(line_blocks(path)), _HEAD_LINES))
    numeric = [line for line in head if any(map(str.isdigit, line))]
    # Titles lie at the top, so the lower lines show best what the data is like.
    lower = numeric[min(len(numeric) // 3, limits.MAX_TITLE_ROWS) :]
    sample = [line for line in lower if not _is_comment(line)]
    if not sample:
        raise _no_table(path)
    stride = -(-len(sample) // _SAMPLE_LINES)
    limits.check_channels(path, len(find_dialect(sample[-1:]).split(sample[-1])))
    dialect = find_dialect(sample[::stride])
    rows = [dialect.split(line) for line in sample[::stride]]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    limits.check_channels(path, width)
    columns = [_column(dialect, rows, index) for index in range(width)]

    first = _first_data_line(head, dialect, columns)
    if first is None:
        raise _no_table(path)
    if first >= 2 and _is_damaged_first_row(head[first - 2], head[first - 1], dialect, columns):
        first -= 1
    names = _headings(path, head[:first], dialect, columns)
    columns += [Column("", [], [])] * (len(names) - width)
    named = [Column(name, c.cells, c.values) for name, c in zip(names, columns, strict=True)]
    return Table(path, dialect, head[:first], named)


def _no_table(path: Path) -> EventsimError:
    return EventsimError(
        f"{path.name} has no table of numbers in its first {limits.MAX_TITLE_ROWS} lines. Write "
        "one row for each sample or beat, with commas, semicolons, tabs or blanks between cells."
    )


def _column(dialect: Dialect, rows: list[list[str]], index: int) -> Column:
    cells = [row[index] for row in rows if index < len(row)]
    parsed = [dialect.value(cell) for cell in cells]
    values = [value for value in parsed if value is not None and math.isfinite(value)]
    return Column("", cells, values if len(values) >= parsed.count(None) else None)


def _first_data_line(head: list[str], dialect: Dialect, columns: list[Column]) -> int | None:
    filled = [index for index, column in enumerate(columns) if column.values]
    for number, line in enumerate(head[: limits.MAX_TITLE_ROWS + 1]):
        row = dialect.split(line)
        if not filled or filled[0] >= len(row) or _is_comment(line):
            continue
        if len(row) < len(columns) / 2 or (len(row) == 1 and len(filled) > 1):
            continue
        cells = [(row[index], columns[index]) for index in filled if index < len(row)]
        fits = all(
            (column.is_clock == (":" in cell) or not cell) and dialect.value(cell) is not None
            for cell, column in cells
        )
        has_value = any(any(map(str.isdigit, cell)) or cell.lower() == "nan" for cell, _ in cells)
        if fits and has_value:
            return number
    return None


def _is_damaged_first_row(above: str, line: str, dialect: Dialect, columns: list[Column]) -> bool:
    """Whether a line that is partly like the data stands right under the headings."""
    names, row = dialect.split(above), dialect.split(line)
    if (
        not names
        or _is_comment(line)
        or any(dialect.value(name) is not None for name in names if name)
    ):
        return False
    like_data = any(
        cell and (dialect.value(cell) is not None or cell in column.cells)
        for cell, column in zip(row, columns, strict=False)
    )
    lacks_time = headings.is_time(names[0]) and any(row) and not row[0] and not _is_unit_row(row)
    return (like_data or lacks_time) and headings.names_a_column(names[0]) and len(row) > 1


def _headings(path: Path, titles: list[str], dialect: Dialect, columns: list[Column]) -> list[str]:
    """A heading for each column, with its unit if a second row gives one; blank if it has none."""
    width = len(columns)
    rows = [_heading_cells(title, dialect, width) for title in titles]
    rows = [row for row in rows if any(cell.strip("-=") for cell in row)]
    names = rows.pop() if rows else []
    if names and headings.is_unit_key(names[0]) and not columns[0].rises:
        return [""] * width
    if rows and len(rows[-1]) == len(names) > 0 and _is_unit_row(names):
        units = [unit.strip("()[]") for unit in names]
        names = [f"{a} ({b})" if b else a for a, b in zip(rows[-1], units, strict=True)]
    while len(names) > width and not names[-1]:
        names.pop()

    filled = [column for column in columns if column.values != []]
    if len(filled) == 1 and not filled[0].rises and sum(map(bool, names)) > 1:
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


def _is_unit_row(cells: list[str]) -> bool:
    others = [cell for cell in cells if not headings.is_unit(cell)]
    return len(others) < len(cells) and not any(map(headings.is_ecg, others))


def _counts_rows(column: Column) -> bool:
    return len(set(column.cells)) == len(column.cells) and all(map(str.isdigit, column.cells))
