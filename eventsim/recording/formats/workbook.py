"""Excel workbooks, whose longest sheet is read as the text that it would be saved as."""

import warnings
from contextlib import closing
from datetime import date, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request, reading, warn
from eventsim.recording.formats.text.signal import read_text

#: Excel's own limit, which a damaged row number could otherwise take us far past.
_MOST_ROWS = 1 << 20
#: A shorter sheet holds notes.
_LEAST_ROWS = 500


def read_workbook(path: Path, request: Request) -> Channel:
    with TemporaryDirectory() as folder:
        sheets = _write_sheets(path, Path(folder))
        longest = max(sheets, key=lambda sheet: sheets[sheet])
        if sum(rows >= _LEAST_ROWS for rows in sheets.values()) > 1:
            warn(
                f"{path.name} has several long sheets, and sheet {longest.name} is used. "
                "To use another, save it as a file of its own."
            )
        # Under the workbook's name, so that messages name the user's file.
        return read_text(longest.rename(longest.with_name(path.name)), request)


def _write_sheets(path: Path, folder: Path) -> dict[Path, int]:
    """Each sheet as a file named by its number, and how many of its rows are filled."""
    sheets = {}
    # openpyxl warns of styles and extensions that it drops, and goes by a path's suffix.
    with (
        reading(path, "an Excel workbook"),
        warnings.catch_warnings(action="ignore"),
        path.open("rb") as file,
    ):
        from openpyxl import load_workbook

        with closing(load_workbook(file, read_only=True, data_only=True)) as workbook:
            for number, sheet in enumerate(workbook.worksheets, 1):
                sheets[folder / str(number)] = _write_sheet(path, sheet, folder / str(number))
        if not sheets:
            raise ValueError("there is no sheet")
    return sheets


def _write_sheet(path: Path, sheet: Any, target: Path) -> int:
    sheet.reset_dimensions()  # Some programs misstate them.
    lines, width, size = [], 1, 0
    for row in sheet.iter_rows(max_row=_MOST_ROWS, values_only=True):
        used = max((at for at, value in enumerate(row, 1) if value is not None), default=0)
        limits.check_channels(path, used)
        lines.append("\t".join(map(_cell, row[:used])))
        # One shared text can fill any number of cells, and one far cell pads its row.
        width, size = max(width, used), size + len(lines[-1]) + len(row)
        limits.check_unpacked(path, size + width * len(lines), limits.MAX_DOCUMENT_BYTES)
    with target.open("w", encoding="utf-8") as text:
        text.writelines(line + "\t" * (width - 1 - line.count("\t")) + "\n" for line in lines)
    return sum(map(bool, lines))


def _cell(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return repr(value.total_seconds())
    return "" if value is None else " ".join(str(value).split())
