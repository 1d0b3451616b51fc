"""Finding the table in a text file, under whatever titles it has."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.formats.text.cells import SPREADSHEET_ERROR, Dialect, find_dialect
from eventsim.recording.formats.text.columns import (
    Column,
    column_of,
    headings_of,
    is_fraction_of,
    is_unit_row,
)
from eventsim.recording.formats.text.lines import line_blocks
from eventsim.recording.formats.text.titles import paired_headings
from eventsim.recording.heuristics import headings

_HEAD_LINES = 4 * limits.MAX_TITLE_ROWS
_SAMPLE_LINES = 400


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

    def is_aside(self, line: str) -> bool:
        """Whether a line among the data is a comment or repeats a title."""
        return _is_comment(line) or line in self.titles


def _is_comment(line: str) -> bool:
    text = line.lstrip(' "')
    return text.startswith(("#", "//", "%", "```")) and not SPREADSHEET_ERROR.match(text)


def _check_rows(path: Path) -> None:
    """Counting line ends takes a fraction of the time that reading too many rows would."""
    if path.stat().st_size <= limits.MAX_TEXT_ROWS:
        return
    feeds = returns = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            codes = np.frombuffer(block, np.uint8)
            feeds += int(np.count_nonzero(codes == ord("\n")))
            returns += int(np.count_nonzero(codes == ord("\r")))
            if max(feeds, returns) > limits.MAX_TEXT_ROWS:
                raise EventsimError(
                    f"{path.name} is over the limit of {limits.MAX_TEXT_ROWS:,} rows. "
                    "Split it, or convert it to WFDB or EDF."
                )


def find_table(path: Path) -> Table:
    _check_rows(path)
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
    columns = [column_of(dialect, rows, index) for index in range(width)]

    first = _first_data_line(head, dialect, columns)
    if first is None:
        raise _no_table(path)
    if first >= 2 and _is_damaged_first_row(head[first - 2], head[first - 1], dialect, columns):
        first -= 1
    names = headings_of(path, head[:first], dialect, columns)
    if paired_headings(head[:first]) and _is_row_of_lengths(dialect.split(head[first])):
        first += 1
    if not any(names) and any(map(is_fraction_of, columns[1:], columns)):
        raise EventsimError(
            f"The numbers in {path.name} were split at their decimal commas, as a spreadsheet "
            "does. Use the file as it was exported."
        )
    columns += [Column("", [], [])] * (len(names) - width)
    named = [Column(name, c.cells, c.values) for name, c in zip(names, columns, strict=True)]
    return Table(path, dialect, head[:first], named)


def _is_row_of_lengths(row: list[str]) -> bool:
    """AcqKnowledge gives each signal's number of samples under its heading."""
    return all(cell.isdecimal() and len(cell) > 2 for cell in row if cell)


def _no_table(path: Path) -> EventsimError:
    return EventsimError(
        f"{path.name} has no table of numbers in its first {limits.MAX_TITLE_ROWS} lines. Write "
        "one row for each sample or beat, with commas, semicolons, tabs or blanks between cells."
    )


def _first_data_line(head: list[str], dialect: Dialect, columns: list[Column]) -> int | None:
    filled = [index for index, column in enumerate(columns) if column.values]
    for number, line in enumerate(head[: limits.MAX_TITLE_ROWS + 1]):
        row = dialect.split(line)
        if not filled or filled[0] >= len(row) or _is_comment(line):
            continue
        if len(row) < len(columns) / 2 or (len(row) == 1 and len(filled) > 1):
            continue
        if any(row[: filled[0]]) and not any(any(c.cells) for c in columns[: filled[0]]):
            continue  # A title's key stands in the margin, and its value over the data.
        if row == ["", *map(str, range(len(row) - 1))] and columns[0].rises:
            continue  # pandas numbers the columns that have no name.
        cells = [(row[index], columns[index]) for index in filled if index < len(row)]
        fits = all(
            (column.is_clock == (":" in cell) or not cell) and dialect.value(cell) is not None
            for cell, column in cells
        )
        if fits and any(any(map(str.isalnum, cell)) for cell, _ in cells):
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
    like_data = any(map(str.isdigit, line)) and any(
        cell and (dialect.value(cell) is not None or cell in column.cells)
        for cell, column in zip(row, columns, strict=False)
    )
    lacks_time = headings.is_time(names[0]) and any(row) and not row[0] and not is_unit_row(row)
    return (like_data or lacks_time) and headings.names_a_column(names[0]) and len(row) > 1
