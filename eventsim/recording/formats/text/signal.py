"""An ECG in delimited text: which column is the lead, which the clock, and what they mean."""

import math
from functools import cache, partial
from pathlib import Path

import numpy as np

from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request
from eventsim.recording.formats.text import titles
from eventsim.recording.formats.text.columns import Column
from eventsim.recording.formats.text.one_line import read_one_line
from eventsim.recording.formats.text.rows import read_columns, read_opening
from eventsim.recording.formats.text.table import Table, find_table
from eventsim.recording.heuristics import headings
from eventsim.recording.heuristics.leads import choose_lead, under_headings
from eventsim.recording.heuristics.timing import Stamps, stamped_rate_hz, timed
from eventsim.recording.recording import read_array

_PEEKED_ROWS = 10_000


def read_text(path: Path, request: Request) -> Channel:
    limits.check_size(path, limits.MAX_TEXT_BYTES, "Split it, or convert it to WFDB or EDF.")
    if one_line := read_one_line(path, request):
        return one_line
    table = find_table(path)
    stated_hz = titles.stated_rate_hz(table.titles)
    clocks = _clock_columns(table, rate_known=bool(request.fs or stated_hz))
    signals = [
        index
        for index, column in enumerate(table.columns)
        if index not in clocks and _may_be_signal(column)
    ]

    @cache
    def whole(index: int) -> np.ndarray:
        return read_columns(table, [index, *clocks[:1]], clocked=bool(clocks))

    def stamps(values: np.ndarray) -> Stamps:
        column = table.columns[clocks[0]]
        return Stamps(values[:, -1], column.heading, column.is_clock)

    def rate_of(values: np.ndarray) -> float | None:
        return (stamped_rate_hz(stamps(values)) if clocks else None) or stated_hz

    @cache
    def opening() -> tuple[np.ndarray, float | None]:
        values = read_opening(table, [*signals, *clocks[:1]])
        return values, rate_of(values)

    def peek(position: int) -> Channel:
        # A signal that is sure to be used is read once, whole.
        if len(signals) == 1 or headings.says_ecg(table.columns[signals[position]].heading):
            table_values = whole(signals[position])
            values, rate_hz = table_values[:, 0], rate_of(table_values[:_PEEKED_ROWS])
        else:
            values, rate_hz = opening()[0][:, position], opening()[1]
        return Channel("", rate_hz, None, len(values), partial(read_array, values))

    titled = [(table.columns[index].heading, partial(peek, at)) for at, index in enumerate(signals)]
    candidates = under_headings(titled, request, titles.stated_lead(table.titles))
    position = choose_lead(candidates, request, path.name)
    values = whole(signals[position])
    channel = Channel(
        lead=candidates[position].name,
        rate_hz=stated_hz,
        unit=headings.name_and_unit(titled[position][0])[1] or titles.stated_unit(table.titles),
        length=len(values),
        read=partial(read_array, np.ascontiguousarray(values[:, 0])),
    )
    return timed(channel, stamps(values), path.name, request.fs) if clocks else channel


def _clock_columns(table: Table, rate_known: bool) -> list[int]:
    """The columns that tell time or count rows, the most exact first."""
    numeric = [index for index, column in enumerate(table.columns) if column.values is not None]
    clocks = []
    for index in numeric:
        column = table.columns[index]
        unnamed_first = index == numeric[0] and not headings.is_familiar(column.heading)
        counts = column.rises and (unnamed_first or headings.is_counter(column.heading))
        if column.is_time or (counts and len(numeric) > 1):
            clocks.append(index)
    if not rate_known and len(numeric) > 1 and not any(table.columns[i].is_time for i in clocks):
        # A time without a heading need not come first.
        clocks += [i for i in numeric if i not in clocks and _is_bare_time(table.columns[i])]

    def rank(index: int) -> tuple[bool, bool, int, bool, float]:
        column = table.columns[index]
        values = column.values or [0]
        # Row numbers are whole, and smaller than any other whole stamps of the same rows.
        unlike_rows = math.inf if any(value % 1 for value in values) else values[-1]
        tie_break = 0 if column.is_time else unlike_rows
        return column.rises, column.is_time, len(set(values)), not column.is_clock, tie_break

    return sorted(clocks, key=rank, reverse=True)


def _is_bare_time(column: Column) -> bool:
    return not column.heading and column.rises and len(set(column.values or [])) > 20


def _may_be_signal(column: Column) -> bool:
    if column.values is None:  # An ECG in an odd notation must be refused, not passed over.
        named = headings.is_ecg(headings.name_and_unit(column.heading)[0])
        return named and any(cell.lstrip("(-")[:1].isdigit() for cell in column.cells)
    return bool(column.values or column.heading)
