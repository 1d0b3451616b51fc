"""What a column of time stamps does to a lead: its rate, its order and its gaps."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, warn
from eventsim.recording.heuristics import headings
from eventsim.recording.heuristics.clock import Clock, fit_clock
from eventsim.recording.heuristics.jumps import with_jumps
from eventsim.recording.heuristics.order import repeated_rows, restored_order
from eventsim.recording.recording import read_array

_DAY_S = 86_400
_UNITS_S = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
#: Stamps this large count from an epoch such as 1970, which bears out their unit.
_LEAST_EPOCH_S = 1e8
#: With many more rows to a whole stamp, the stamps may be seconds.
_MOST_PACKET_ROWS = 90


class Stamps(NamedTuple):
    values: np.ndarray
    heading: str = ""
    #: Whether they were written as dates or times of day, and so are in seconds.
    of_day: bool = False


def stamped_rate_hz(stamps: Stamps) -> float | None:
    """The rate alone, with no message."""
    values = _unwrapped(stamps)
    clock = fit_clock(values) or fit_clock(values[::-1])
    unit_s = clock and _unit_s(stamps, clock, _start(values, clock))[0]
    return clock.rate_hz(unit_s) if clock and unit_s else None


def timed(channel: Channel, stamps: Stamps, file_name: str, fs: float | None) -> Channel:
    """The channel in order of time, with the rate and the gaps that its stamps show."""
    values = _unwrapped(stamps)
    if not (values[1:] >= values[:-1]).all():
        channel, values = _in_order(channel, values, file_name)
    clock = fit_clock(values)
    if clock is None:
        if len(values) > 1 and values[-1] < values[0]:
            raise EventsimError(f"Time runs backwards in {file_name}. Sort its rows by time.")
        if fs is None and channel.rate_hz is None:
            raise EventsimError(
                f"The time column of {file_name} does not advance, perhaps because it was "
                "rounded. Give the sampling rate with --fs."
            )
        return channel

    start = _start(values, clock)
    unit_s, assumed = _unit_s(stamps, clock, start)
    if unit_s:
        rate_hz = clock.rate_hz(unit_s)
        if assumed and fs is None and rate_hz != channel.rate_hz:
            warn(f"{file_name} has times without a unit, taken as {assumed}. If not, give --fs.")
        channel = replace(channel, rate_hz=rate_hz, start_s=start * unit_s)
    return with_jumps(channel, clock.jumps, fs or channel.rate_hz or limits.MIN_RATE_HZ, file_name)


def _in_order(channel: Channel, stamps: np.ndarray, file_name: str) -> tuple[Channel, np.ndarray]:
    samples = channel.read(0, channel.length)
    if (repeated := repeated_rows(stamps, samples)).any():
        warn(f"{repeated.sum():,} rows of {file_name} repeat earlier ones, and are left out.")
        stamps, samples = stamps[~repeated], samples[~repeated]
    if (order := restored_order(stamps)) is not None:
        moved = np.count_nonzero(order != np.arange(len(order)))
        warn(f"{moved:,} rows of {file_name} were out of order, and are sorted by their times.")
        stamps, samples = stamps[order], samples[order]
    return replace(channel, length=len(samples), read=partial(read_array, samples)), stamps


def _start(values: np.ndarray, clock: Clock) -> float:
    first_row = int(np.argmax(np.isfinite(values)))
    return float(values[first_row]) - first_row * clock.period


def _unit_s(stamps: Stamps, clock: Clock, start: float) -> tuple[float | None, str | None]:
    """The stamps' unit, None if they may count rows, and its name if it is a bold guess."""
    if stated := 1.0 if stamps.of_day else headings.time_unit_s(stamps.heading):
        return stated, None
    by_ones = abs(clock.period - 1) < 1e-6 and start * 1e-3 < _LEAST_EPOCH_S
    # A number that rises by one every few rows counts packets, unless it is headed as a time.
    counts_packets = 1 / _MOST_PACKET_ROWS < clock.period < 1 and start * 1e-3 < _LEAST_EPOCH_S
    counts_packets &= not headings.is_time(stamps.heading) and _is_whole(stamps.values)
    if by_ones or counts_packets or headings.is_counter(stamps.heading):
        return None, None
    # The rates of an ECG span less than 1000 to 1, so at most one unit can fit.
    for name, unit_s in _UNITS_S.items():
        if limits.is_ecg_rate(clock.rate_hz(unit_s)):
            return unit_s, name if unit_s != 1 and start * unit_s < _LEAST_EPOCH_S else None
    return 1.0 if headings.is_time(stamps.heading) else None, None


def _is_whole(values: np.ndarray) -> bool:
    return np.array_equal(values, np.rint(values), equal_nan=True)


def _unwrapped(stamps: Stamps) -> np.ndarray:
    """The stamps, carried on past midnight or past the top of a counter."""
    values = stamps.values
    if not (values[1:] < values[:-1]).any() or not (np.abs(values) < 1e30).all():
        return values
    steps = np.diff(values, prepend=values[:1])
    if stamps.of_day:
        modulus, slack = float(_DAY_S), 3600.0
    elif modulus := _modulus(values, steps):
        slack = modulus / 4  # A packet may be late or lost just there.
    else:
        return values
    turns = (np.abs(steps + modulus) <= slack).astype(int) - (np.abs(steps - modulus) <= slack)
    return values + modulus * np.cumsum(turns)


def _modulus(values: np.ndarray, steps: np.ndarray) -> float:
    """The round number at which the stamps start again, or 0 if there is none."""
    if values.min() < 0 or not (steps > 0).any():
        return 0.0
    top, step = float(values.max()), float(np.median(steps[steps > 0]))
    # Seconds of the minute, and seconds or milliseconds of the hour or the day.
    moduli = [60.0, 3600.0, 60_000.0, 3_600_000.0, float(_DAY_S), _DAY_S * 1000.0]
    if top >= 7 and _is_whole(values):
        moduli += [2.0 ** np.ceil(np.log2(top + 1)), 10.0 ** np.ceil(np.log10(top + 1))]
    falls = steps[steps < 0]
    fitting = (m for m in moduli if top <= m and (np.abs(falls + m - step) < 1.01 * step).any())
    return next(fitting, 0.0)
