"""An ECG in delimited text: which column is the lead, which the clock, and what they mean."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel
from eventsim.recording.formats.text import headings
from eventsim.recording.formats.text.columns import Column
from eventsim.recording.formats.text.rows import read_columns
from eventsim.recording.formats.text.table import Table, find_table
from eventsim.recording.inference.clock import fit_clock, infer_unit_s, with_jumps
from eventsim.recording.inference.leads import choose_lead, is_ecg
from eventsim.recording.recording import read_array

_DAY_S = 86_400


def read_text(path: Path, lead: str | None, fs: float | None) -> Channel:
    limits.check_size(path, limits.MAX_TEXT_BYTES, "Split it, or convert it to WFDB or EDF.")
    table = find_table(path)
    clocks = _clock_columns(table)
    index, name, unit = _choose_column(table, clocks, lead)
    values = read_columns(table, [index, *clocks[:1]], clocked=bool(clocks))
    channel = Channel(
        lead=name,
        rate_hz=headings.stated_rate_hz(table.titles),
        unit=unit or headings.stated_unit(table.titles),
        length=len(values),
        read=partial(read_array, np.ascontiguousarray(values[:, 0])),
    )
    return _timed(channel, table, table.columns[clocks[0]], values[:, 1], fs) if clocks else channel


def _clock_columns(table: Table) -> list[int]:
    """The columns that tell time or count rows, the most exact first."""
    numeric = [index for index, column in enumerate(table.columns) if column.values is not None]
    clocks = []
    for index in numeric:
        column = table.columns[index]
        unnamed_first = index == numeric[0] and not headings.is_familiar(column.heading)
        counts = column.rises and (unnamed_first or headings.is_counter(column.heading))
        if column.is_time or (counts and len(numeric) > 1):
            clocks.append(index)

    def merit(index: int) -> tuple[bool, bool, int, bool]:
        column = table.columns[index]
        return column.rises, column.is_time, len(set(column.values or [])), not column.is_clock

    return sorted(clocks, key=merit, reverse=True)


def _choose_column(
    table: Table, clocks: list[int], lead: str | None
) -> tuple[int, str, str | None]:
    """The position, name and unit of the lead."""
    signals: list[tuple[int, str, str | None]] = []
    for index, column in enumerate(table.columns):
        name, unit = headings.name_and_unit(column.heading)
        if index in clocks or not _may_be_signal(column, name):
            continue
        if lead is not None and lead.casefold() in (name.casefold(), column.heading.casefold()):
            name = lead
        elif not name or not headings.is_impersonal(name):
            name = f"signal {len(signals)}" + (" (ECG)" if is_ecg(name) else "")
        signals.append((index, name, unit))
    if len(signals) == 1 and signals[0][1].startswith("signal 0") and signals[0][1] != lead:
        index, _, unit = signals[0]
        signals = [(index, headings.stated_lead(table.titles) or "ECG", unit)]
    return signals[choose_lead([name for _, name, _ in signals], lead, table.path.name)]


def _may_be_signal(column: Column, name: str) -> bool:
    if column.values is None:  # An ECG in an odd notation must be refused, not passed over.
        return is_ecg(name) and any(cell.lstrip("(-")[:1].isdigit() for cell in column.cells)
    return bool(column.values or column.heading)


def _timed(
    channel: Channel, table: Table, column: Column, stamps: np.ndarray, fs: float | None
) -> Channel:
    """The channel with the rate and the jumps that its time column shows."""
    if column.is_clock:
        stamps = _past_midnight(stamps)
    clock = fit_clock(stamps)
    if clock is None:
        if len(stamps) > 1 and stamps[-1] < stamps[0]:
            raise EventsimError(f"Time runs backwards in {table.path.name}. Sort its rows by time.")
        if fs is None and channel.rate_hz is None:
            raise EventsimError(
                f"The time column of {table.path.name} does not advance, perhaps because it was "
                "rounded. Give the sampling rate with --fs."
            )
        return channel

    first_row = int(np.argmax(np.isfinite(stamps)))
    start = float(stamps[first_row]) - first_row * clock.period
    unit_s = 1.0 if column.is_clock else headings.time_unit_s(column.heading)
    if unit_s is None and not headings.is_counter(column.heading):
        unit_s = infer_unit_s(clock, start, table.path.name, column.is_time)
    if unit_s:
        channel = replace(channel, rate_hz=clock.rate_hz(unit_s), start_s=start * unit_s)
    return with_jumps(channel, clock.jumps, fs or channel.rate_hz or limits.MIN_RATE_HZ)


def _past_midnight(seconds: np.ndarray) -> np.ndarray:
    """Times of day, with a day added wherever they start again."""
    wraps = np.abs(np.diff(seconds, prepend=seconds[:1]) + _DAY_S) < 3600
    return seconds + _DAY_S * np.cumsum(wraps)
