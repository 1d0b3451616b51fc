"""Excel workbooks, whose sheet with the ECG is read as the text that it would be saved as."""

import warnings
from contextlib import closing
from datetime import date, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request, reading, warn
from eventsim.recording.formats.text.signal import read_text
from eventsim.recording.heuristics import headings

#: Excel's own limit, which a damaged row number could otherwise take us far past.
_MOST_ROWS = 1 << 20
#: A shorter sheet holds notes.
_LEAST_SAMPLES = 500
_TITLE_ROWS = 20


class _Sheet(NamedTuple):
    #: A file that is named by the sheet's number.
    text: Path
    #: Its filled rows or its columns, whichever are more.
    length: int
    says_ecg: bool


def read_workbook(path: Path, request: Request) -> Channel:
    with TemporaryDirectory() as folder:
        sheets = _write_sheets(path, Path(folder))
        long = [sheet for sheet in sheets if sheet.length >= _LEAST_SAMPLES]
        named = [sheet for sheet in long if sheet.says_ecg]
        chosen = max(named or sheets, key=lambda sheet: sheet.length).text
        if len(named or long) > 1:
            warn(
                f"{path.name} has several long sheets, and sheet {chosen.name} is used. "
                "To use another, save it as a file of its own."
            )
        # Under the workbook's name, so that messages name the user's file.
        return read_text(chosen.rename(chosen.with_name(path.name)), request)


def _write_sheets(path: Path, folder: Path) -> list[_Sheet]:
    sheets = []
    # openpyxl warns of styles and extensions that it drops, and goes by a path's suffix.
    with (
        reading(path, "an Excel workbook"),
        warnings.catch_warnings(action="ignore"),
        path.open("rb") as file,
    ):
        from openpyxl import load_workbook

        with closing(load_workbook(file, read_only=True, data_only=True)) as workbook:
            for number, sheet in enumerate(workbook.worksheets, 1):
                sheets.append(_write_sheet(path, sheet, folder / str(number)))
        if not sheets:
            raise ValueError("there is no sheet")
    return sheets


def _write_sheet(path: Path, sheet: Any, target: Path) -> _Sheet:
    sheet.reset_dimensions()  # Some programs misstate them.
    lines, width, size = [], 1, 0
    for row in sheet.iter_rows(max_row=_MOST_ROWS, values_only=True):
        used = max((at for at, value in enumerate(row, 1) if value is not None), default=0)
        lines.append("\t".join(map(_cell, row[:used])))
        # One shared text can fill any number of cells, and one far cell pads its row.
        width, size = max(width, used), size + len(lines[-1]) + len(row)
        limits.check_unpacked(path, size + width * len(lines), limits.MAX_DOCUMENT_BYTES)
    with target.open("w", encoding="utf-8") as text:
        text.writelines(line + "\t" * (width - 1 - line.count("\t")) + "\n" for line in lines)
    says_ecg = any(map(headings.says_ecg, [sheet.title, *lines[:_TITLE_ROWS]]))
    return _Sheet(target, max(sum(map(bool, lines)), width), says_ecg)


def _cell(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return repr(value.total_seconds())
    return "" if value is None else " ".join(str(value).split())
