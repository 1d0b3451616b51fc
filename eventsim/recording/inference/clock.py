"""The sampling rate and the jumps that a column of time stamps shows."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from eventsim.recording.channel import Channel, Piece, read_pieces, warn
from eventsim.recording.limits import is_ecg_rate

#: Steps are averaged over this many stamps, which evens out rounding and packets.
_LAG = 256
#: A jump shifts this many stamps after it; one late or mistyped stamp does not.
_NEIGHBOURS = 32
#: Gaps keep their length until they add up to this; a longer one is a clock being set.
_MOST_GAPS_S = 86_400
_UNITS_S = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
#: Stamps this large count from an epoch such as 1970, which bears out their unit.
_LEAST_EPOCH_S = 1e8


class Jump(NamedTuple):
    """Before `row`, the time of `skipped` samples passed. Negative if the clock went back."""

    row: int
    skipped: int


class Clock(NamedTuple):
    """A steady clock, in the unit of its stamps."""

    period: float
    #: How far the period may be from the truth.
    doubt: float
    jumps: list[Jump]

    def rate_hz(self, seconds_per_unit: float) -> float:
        """The rate, as a whole number if the stamps cannot tell it from one."""
        rate_hz = 1 / self.period / seconds_per_unit
        whole = float(np.rint(rate_hz))
        return whole if abs(rate_hz - whole) <= rate_hz * self.doubt / self.period else rate_hz


def fit_clock(stamps: np.ndarray) -> Clock | None:
    """The clock behind stamps that may be rounded, repeated, uneven or NaN; None if it stalls."""
    rows = np.flatnonzero(np.abs(stamps) < 1e30)
    if len(rows) < 2:
        return None
    # A stamp that is repeated tells the time only where it first appears.
    changed = stamps[rows[1:]] != stamps[rows[:-1]]
    rows = rows[np.concatenate([changed[:1], changed])]
    if len(rows) < 2:
        return None
    times = stamps[rows] - stamps[rows[0]]
    lag = min(_LAG, max(1, len(rows) // 8))
    rough = float(np.median((times[lag:] - times[:-lag]) / (rows[lag:] - rows[:-lag])))
    if rough < 1e-12:
        return None

    lateness = times - rows * rough
    surprise = np.abs(np.diff(lateness))
    jitter = float(np.quantile(surprise, 0.99, method="lower"))
    tolerance = max(0.6 * rough, 1.5 * jitter)
    breaks = [
        step + 1
        for step in np.flatnonzero(surprise > tolerance).tolist()
        if abs(_shift(lateness, step + 1)) > tolerance / 2
    ]

    firsts, lasts = np.array([0, *breaks]), np.array([*breaks, len(rows)]) - 1
    steady_rows = int((rows[lasts] - rows[firsts]).sum())
    period = float((times[lasts] - times[firsts]).sum()) / max(steady_rows, 1)
    if period < 1e-12:
        return None
    jumps = []
    for at in breaks:
        skipped = round((times[at] - times[at - 1]) / period) - int(rows[at] - rows[at - 1])
        jumps.append(Jump(int(rows[at]), skipped))
    doubt = max(2 * jitter * math.sqrt(len(firsts)) / steady_rows, period * 1e-9)
    return Clock(period, doubt, jumps)


def _shift(lateness: np.ndarray, at: int) -> float:
    before, after = lateness[max(0, at - _NEIGHBOURS) : at], lateness[at : at + _NEIGHBOURS]
    return float(np.median(after) - np.median(before))


def infer_unit_s(clock: Clock, start: float, file_name: str, named_time: bool) -> float | None:
    """The one unit of time that makes the rate an ECG's. None if the stamps may count rows."""
    if abs(clock.period - 1) < 1e-6 and start * 1e-3 < _LEAST_EPOCH_S:
        return None
    for name, unit_s in _UNITS_S.items():
        if is_ecg_rate(clock.rate_hz(unit_s)):
            if unit_s != 1 and start * unit_s < _LEAST_EPOCH_S:
                warn(f"{file_name} has times without a unit, taken as {name}. If not, give --fs.")
            return unit_s
    return 1.0 if named_time else None


def with_jumps(channel: Channel, jumps: list[Jump], rate_hz: float) -> Channel:
    """The channel with a gap for the time that each jump skipped.

    A jump back, or too far ahead, takes no time: the sample after it is made missing instead.
    """
    if not jumps:
        return channel
    allowance = _MOST_GAPS_S * rate_hz
    pieces, gaps = [], []
    row = position = 0
    for jump in jumps:
        pieces.append(Piece(position, position + jump.row - row, channel.read, row))
        position += jump.row - row
        if 0 < jump.skipped <= allowance:
            allowance -= jump.skipped
            row, gap = jump.row, jump.skipped
        else:
            row, gap = jump.row + 1, 1
        gaps.append((position, position + gap))
        position += gap
    length = position + channel.length - row
    pieces.append(Piece(position, length, channel.read, row))
    read = partial(read_pieces, pieces)
    return replace(channel, length=length, read=read, clock_jumps=tuple(gaps))
