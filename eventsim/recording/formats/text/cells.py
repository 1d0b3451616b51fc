"""Splitting a line into cells, and reading a cell as a number or a time."""

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise

#: Runs of blanks separate cells, or nothing does.
BLANKS, ONE_COLUMN = " ", "\n"
_PADDING = " \t'\""
_MISSING = {"", "-", "--", "?", "!", "na", "n/a", "nan", "null", "none", "missing"}
SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])")
_TIME_OF_DAY = re.compile(
    r"(?:(\d{1,4}):)?(\d{1,5}):(\d\d(?:[.,]\d+)?)(?::(\d{3}))?\s*([ap]m)?", re.I
)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{decimal}]\d*)?")
    for mark, decimal in ((",", "."), (".", ","), (" ", ".,"), ("'", ".,"))
}


@dataclass(frozen=True)
class Dialect:
    separator: str
    #: The mark between thousands, if the file shows one. Any other point or comma is decimal.
    thousands: str = ""

    def split(self, line: str) -> list[str]:
        if self.separator == BLANKS:
            cells = line.split()
        elif '"' in line and self.separator != ONE_COLUMN:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        else:
            cells = line.split(self.separator)
        # A lone double quote is a WFDB mark.
        return [cell if cell == '"' else cell.strip(_PADDING) for cell in cells]

    def number(self, cell: str) -> float | None:
        """The cell's value: NaN if it stands for a missing one, None if it is no number."""
        for mark in (self.thousands, " ", "'"):
            if mark and mark in cell and _GROUPED[mark].fullmatch(cell):
                cell = cell.replace(mark, "")
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            if "," in cell and "." in cell:
                mark = min(",.", key=cell.index)
                if _GROUPED[mark].fullmatch(cell):
                    return self.number(cell.replace(mark, ""))
            return math.nan if cell.lower() in _MISSING or SPREADSHEET_ERROR.match(cell) else None

    def value(self, cell: str) -> float | None:
        """Like `number`, but a clock time is read too, as seconds."""
        return clock_seconds(cell) if ":" in cell else self.number(cell)


def clock_seconds(cell: str) -> float | None:
    """Seconds since 1970 for an ISO date and time, else since midnight: 01/02 is ambiguous."""
    if cell[4:5] == "-":
        try:
            moment = datetime.fromisoformat(cell.upper())
            return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
        except ValueError:
            pass
    found = _TIME_OF_DAY.search(cell, 0, 64)
    if not found or sum(map(str.isalpha, cell)) > 12:
        return None
    hours, minutes, seconds, milliseconds, half = found.groups()
    hour = int(hours or 0)
    if half:
        hour = hour % 12 + (12 if half.lower() == "pm" else 0)
    fraction = int(milliseconds or 0) / 1000
    return hour * 3600 + int(minutes) * 60 + float(seconds.replace(",", ".")) + fraction


def find_dialect(lines: Sequence[str]) -> Dialect:
    """The dialect of some lines, most of which are data."""
    separator = _find_separator(lines)
    rows = [Dialect(separator).split(line) for line in lines]
    return Dialect(separator, _find_thousands(rows))


def _find_separator(lines: Sequence[str]) -> str:
    for separator in (";", "\t", "|", ",", BLANKS):
        dialect = Dialect(separator)
        split = [row for line in lines if len(row := dialect.split(line)) > 1]
        if len(split) <= len(lines) / 2:
            continue
        # A tab may only set off a remark, and a comma may be decimal, between blank-separated
        # cells. Then cutting there leaves no number.
        if sum(any(_is_value(dialect, cell) for cell in row) for row in split) < len(split) / 2:
            continue
        if separator == "," and _commas_are_in_numbers(lines):
            continue
        return separator
    return ONE_COLUMN


def _is_value(dialect: Dialect, cell: str) -> bool:
    return bool(cell) and cell.count(" ") < 3 and dialect.value(cell) is not None


def _commas_are_in_numbers(lines: Sequence[str]) -> bool:
    """Whether `-395,267` is one number and not two, and likewise `0,25 -395,267`."""
    spaced = sum(bool(re.search(r"\d,\d+\s+[-+\w]|\d\s+[-+]?\d+,\d", line)) for line in lines)
    if spaced > len(lines) / 2:
        return True
    found = [re.fullmatch(r"([-+]?\d+)(?:,(\d+)([eE][-+]?\d+)?)?", line.strip()) for line in lines]
    pairs = [match for match in found if match]
    if len(pairs) <= len(lines) / 2:
        return False
    wholes = [float(pair[1]) for pair in pairs]
    if sum(b > a for a, b in pairwise(wholes)) > 0.9 * len(pairs):
        return False  # The first number counts the rows.
    fractions = {pair[2] for pair in pairs if pair[2]}
    # No whole number is written as 067 or -0.
    padded = any(len(digits) > 1 and digits[0] == "0" for digits in fractions)
    tenths = fractions | {"0"} == set("0123456789")
    return padded or tenths or any(pair[1] == "-0" for pair in pairs)


def _find_thousands(rows: Sequence[list[str]]) -> str:
    """A mark groups thousands if, in some column, it does so in every cell that has it."""
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    columns = [
        [cell for cell in column if cell[-1:].isdigit()]
        for column in zip(*(row for row in rows if len(row) == width), strict=True)
    ]
    for numbers in columns:
        for mark in ",.":
            marked = [cell for cell in numbers if mark in cell]
            if marked and all(_GROUPED[mark].fullmatch(cell) for cell in marked):
                # 1.024 alone is a decimal. Beside 945, or as 1.024,5, it is not.
                plain = sum(mark not in cell and len(cell) > 1 for cell in numbers)
                if plain > len(numbers) / 20 or len(re.findall("[.,]", marked[-1])) > 1:
                    return mark
    # Where values vary and none has a comma, a later 1,234 cannot be a decimal.
    without_commas = all(len(set(cells)) > 1 and "," not in "".join(cells) for cells in columns)
    return "," if without_commas else ""
