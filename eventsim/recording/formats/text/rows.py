"""Reading columns of numbers from every row of a table."""

import math
from contextlib import suppress

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording.channel import warn
from eventsim.recording.conditioning.unreadable import true_runs
from eventsim.recording.formats.text.cells import BLANKS, ONE_COLUMN
from eventsim.recording.formats.text.table import Table

_MOST_FOOTER_ROWS = 20
#: Fewer blank rows together are layout. This many, in a file without a clock, are a gap.
_LEAST_BLANK_GAP = 10
_LEAST_SCATTERED_BLANKS = 5
_OPENING_ROWS, _OPENING_CELLS = 100_000, 1_000_000


def read_columns(table: Table, indices: list[int], *, clocked: bool) -> np.ndarray:
    """An array with a row for each row of data and a column for each index; NaN where missing."""
    reader = _RowReader(table, indices)
    values = np.concatenate([reader.read(number, lines) for number, lines in table.blocks()])
    if reader.strays:
        warn(f"{table.path.name} is read up to line {reader.strays[0]}, where its table ends.")
    values[np.isinf(values)] = np.nan
    if not reader.blanks:
        return values
    blank = np.zeros(len(values), bool)
    blank[reader.blanks] = True
    runs = [] if clocked else [run for run in true_runs(blank) if run[1] < len(values)]
    short = [start for start, stop in runs if stop - start < _LEAST_BLANK_GAP and start]
    for start, stop in runs:
        blank[start:stop] = stop - start < _LEAST_BLANK_GAP
    if _LEAST_SCATTERED_BLANKS <= len(short) < len(values) / 4:  # More are double spacing.
        warn(
            f"{table.path.name} has blank rows in {len(short):,} places, which take no time. "
            "If they are lost samples, write NaN in them."
        )
    return values[~blank]


def read_opening(table: Table, indices: list[int]) -> np.ndarray:
    """Likewise for enough rows to judge the columns by. What is no number counts as missing."""
    reader = _RowReader(table, indices)
    most_rows = min(_OPENING_ROWS, _OPENING_CELLS // len(indices))
    parts: list[np.ndarray] = []
    for _, lines in table.blocks():
        parts.append(reader.read_leniently(lines))
        if sum(map(len, parts)) >= most_rows:
            break
    return np.concatenate(parts)


class _RowReader:
    def __init__(self, table: Table, indices: list[int]) -> None:
        self.table = table
        self.indices = indices
        self.rows = 0
        #: The rows that were blank, and the numbers of the lines that were not numbers.
        self.blanks: list[int] = []
        self.strays: list[int] = []
        columns = table.columns
        has_clock = any(columns[index].is_clock for index in indices)
        self.is_plain = table.dialect.thousands != "." and not has_clock
        self.leading = next(index for index, column in enumerate(columns) if column.values)
        self.width = sum(bool(column.cells) for column in columns)

    def read(self, first_number: int, lines: list[str]) -> np.ndarray:
        values = self._read_quickly(lines) if self.is_plain and not self.strays else None
        if values is None:
            values = self._read_carefully(first_number, lines)
        self.rows += len(values)
        return values

    def read_leniently(self, lines: list[str]) -> np.ndarray:
        if self.is_plain and (values := self._read_quickly(lines)) is not None:
            return values
        dialect = self.table.dialect
        rows = [
            [dialect.value(cells[i]) if i < len(cells) else None for i in self.indices]
            for cells in map(dialect.split, lines)
            if any(cells)
        ]
        return np.array(rows, np.float64).reshape(-1, len(self.indices))

    def _read_quickly(self, lines: list[str]) -> np.ndarray | None:
        """NumPy's parser, for a block in which every row is complete and has only numbers."""
        dialect = self.table.dialect
        separator = dialect.separator
        text = "\n".join(lines)
        if '"' in text or not text.strip() or self._is_footer(dialect.split(lines[-1])):
            return None
        if "," not in (separator, dialect.thousands):
            lines = text.replace(",", ".").split("\n")
        is_marked = separator not in (BLANKS, ONE_COLUMN)
        if is_marked and text.count(separator) != len(lines) * (self.width - 1):
            return None
        with suppress(ValueError):
            delimiter = {BLANKS: None, ONE_COLUMN: "\0"}.get(separator, separator)
            values = np.loadtxt(
                lines, delimiter=delimiter, usecols=self.indices, comments=None, ndmin=2
            )
            if len(values) == len(lines):
                return values
        return None

    def _read_carefully(self, first_number: int, lines: list[str]) -> np.ndarray:
        dialect = self.table.dialect
        readers = [
            (index, dialect.value if self.table.columns[index].is_clock else dialect.number)
            for index in self.indices
        ]
        rows: list[list[float | None]] = []
        for number, line in enumerate(lines, first_number):
            cells = dialect.split(line)
            # An empty quoted cell is how a lone missing value is written.
            if not any(cells) and line != '""':
                self.blanks.append(self.rows + len(rows))
                rows.append([math.nan] * len(readers))
                continue
            row = [read(cells[i]) if i < len(cells) else math.nan for i, read in readers]
            too_wide = any(cells[len(self.table.columns) :])
            if None not in row and not too_wide and not self._is_footer(cells):
                if self.strays:
                    raise self._damage()
                rows.append(row)
            elif not self.table.is_aside(line):
                self.strays.append(number)
                if len(self.strays) > _MOST_FOOTER_ROWS:
                    raise self._damage()
        return np.array(rows, np.float64).reshape(-1, len(readers))

    def _is_footer(self, cells: list[str]) -> bool:
        """Whether a row opens with a word such as Total, whatever follows."""
        cell = cells[min(self.leading, len(cells) - 1)] if cells else ""
        return not cell[-1:].isdigit() and self.table.dialect.value(cell) is None

    def _damage(self) -> EventsimError:
        return EventsimError(
            f"Line {self.strays[0]} of {self.table.path.name} is not a row of plain numbers. "
            "Mend or remove it; a missing sample is an empty cell or NaN."
        )
