"""Beat labels in text: the output of `rdann`, or a table of time and label."""

import math
import re
from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording.annotations import CLASS_OF_SYMBOL
from eventsim.recording.channel import Channel, warn
from eventsim.recording.formats.text.columns import Column
from eventsim.recording.formats.text.table import Table, find_table
from eventsim.recording.heuristics import headings

_SYMBOLS = {*CLASS_OF_SYMBOL, *"[]!x()ptu`'^|~+sT*D=\"@"}
_SYMBOL_OF_WORD = {
    **dict.fromkeys(("normal", "sinus"), "N"),
    **dict.fromkeys(("supraventricular", "sveb", "sve", "pac", "apc", "apb"), "S"),
    **dict.fromkeys(("ventricular", "veb", "ve", "pvc", "vpc"), "V"),
    "fusion": "F",
    **dict.fromkeys(("unknown", "paced"), "Q"),
}
_LABEL_HEADING = re.compile(r"symbol|label|type|class|annotation", re.I)


def read_text_annotations(
    path: Path, channel: Channel, rate_hz: float
) -> tuple[np.ndarray, list[str]]:
    """The sample, perhaps fractional, and the WFDB symbol of each mark."""
    table = find_table(path)
    label = _label_column(table)
    time, sample = _position_columns(table, label)
    indices = [index for index in (time, sample) if index is not None]
    positions, symbols = _read_rows(table, indices, label)
    samples = positions[:, -1]
    if time is None:
        return samples, symbols

    column = table.columns[time]
    seconds = positions[:, 0] * (
        1 if column.is_clock else headings.time_unit_s(column.heading) or 1
    )
    # Sample numbers are the more exact, unless they count at some other rate than this one.
    if sample is not None and abs(np.ptp(samples) / rate_hz - np.ptp(seconds)) < 0.01:
        return samples, symbols
    if seconds.min() >= channel.start_s:
        seconds = seconds - channel.start_s
    return seconds * rate_hz, symbols


def _symbol(cell: str) -> str | None:
    if cell in _SYMBOLS or cell.upper() in CLASS_OF_SYMBOL:
        return cell
    return _SYMBOL_OF_WORD.get(cell.casefold())


def _label_column(table: Table) -> int:
    worded = [index for index, column in enumerate(table.columns) if column.values is None]
    for index in worded:
        cells = table.columns[index].cells
        if sum(_symbol(cell) is not None for cell in cells) > len(cells) / 2:
            return index
    for index in worded:
        if _LABEL_HEADING.search(table.columns[index].heading):
            return index
    raise EventsimError(
        f"{table.path.name} has no column of beat labels. Give --labels a file with a time and "
        "one of N, S, V, F and Q, or a WFDB symbol, in each row."
    )


def _position_columns(table: Table, label: int) -> tuple[int | None, int | None]:
    """Which column has each mark's time and which its sample number. One may be lacking."""
    numeric = {index: column for index, column in enumerate(table.columns) if column.values}
    times = [i for i, c in numeric.items() if c.is_clock or headings.is_time(c.heading)]
    samples = [i for i, c in numeric.items() if "sampl" in c.heading.lower() and i not in times]
    unnamed = [i for i, c in numeric.items() if not c.heading and i not in times]
    if not samples and label - 1 in unnamed and times and _is_whole(numeric[label - 1]):
        samples = [label - 1]  # rdann without headings
    if times or samples:
        return next(iter(times), None), next(iter(samples), None)
    if len(numeric) == 1:
        ((index, column),) = numeric.items()
        if not _is_whole(column):
            return index, None
        warn(f"The whole numbers in {table.path.name} are taken as sample numbers, not as times.")
        return None, index
    raise EventsimError(
        f"{table.path.name} does not say where its beats are. Head one column time_s or sample."
    )


def _is_whole(column: Column) -> bool:
    return all(cell.isdigit() for cell in column.cells)


def _read_rows(table: Table, indices: list[int], label: int) -> tuple[np.ndarray, list[str]]:
    positions, symbols = [], []
    for first_number, lines in table.blocks():
        for number, line in enumerate(lines, first_number):
            cells = table.dialect.split(line)
            if not any(cells) or table.is_aside(line):
                continue
            cells += [""] * len(table.columns)
            row = [table.dialect.value(cells[index]) for index in indices]
            if any(value is None or not math.fabs(value) < 1e30 for value in row):
                raise EventsimError(
                    f"Line {number} of {table.path.name} has no time or sample number. "
                    "Mend or remove it."
                )
            symbol = _symbol(cells[label])
            if symbol is None:
                raise EventsimError(
                    f"Line {number} of {table.path.name} has an unknown label. "
                    "Use N, S, V, F or Q, or a WFDB symbol."
                )
            positions.append(row)
            symbols.append(symbol)
    return np.array(positions, np.float64), _in_wfdb_case(symbols, table.path)


def _in_wfdb_case(symbols: list[str], path: Path) -> list[str]:
    """Case matters to WFDB, whose `n` is an S beat. A file with no capital has lost its case."""
    if any(map(str.isupper, symbols)):
        if "v" in symbols and "n" in symbols:
            raise EventsimError(
                f"{path.name} mixes capital and small letters, but to WFDB n and N are different "
                "beats. Write N, S, V, F and Q in capitals."
            )
        return [symbol if symbol in _SYMBOLS else symbol.upper() for symbol in symbols]
    if any(map(str.islower, symbols)):
        warn(f"The labels in {path.name} are all in small letters, and are read as capitals.")
    return [symbol.upper() for symbol in symbols]
