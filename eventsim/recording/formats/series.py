"""Choosing the lead and its clock among the arrays that a file holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from eventsim.recording.channel import Channel, Request, warn
from eventsim.recording.heuristics import content, headings
from eventsim.recording.heuristics.leads import choose_lead, under_headings
from eventsim.recording.heuristics.timing import Stamps, stamped_rate_hz, timed
from eventsim.recording.recording import Reader

_OPENING = 100_000


@dataclass(frozen=True)
class Series:
    """One array, with what the file says about it."""

    name: str
    length: int
    read: Reader
    rate_hz: float | None = None
    unit: str | None = None
    #: Whether its values were written as dates or times of day.
    of_day: bool = False
    #: The keys and indices that lead to it. A clock belongs to the signals nearest to it.
    place: tuple[str, ...] = ()

    def opening(self) -> np.ndarray:
        return self.read(0, min(self.length, _OPENING))


def read_series(
    found: Sequence[Series], request: Request, file_name: str, lone_name: str | None = None
) -> Channel:
    clocks = [each for each in found if _is_clock(each, found)]
    signals = [each for each in found if not any(each is clock for clock in clocks)]

    def channel_of(series: Series) -> Channel:
        unit = headings.name_and_unit(series.name)[1] or series.unit
        return Channel("", series.rate_hz, unit, series.length, series.read)

    def peek(series: Series) -> Channel:
        clock = _clock_of(series, clocks)
        rate_hz = clock and stamped_rate_hz(Stamps(clock.opening(), clock.name, clock.of_day))
        return replace(channel_of(series), rate_hz=rate_hz or series.rate_hz)

    titled = [(each.name, partial(peek, each)) for each in signals]
    candidates = under_headings(titled, request, lone_name)
    position = choose_lead(candidates, request, file_name)
    series = signals[position]
    namesakes = [at for at, each in enumerate(signals) if each.name == series.name]
    if len(namesakes) > 1 and request.lead is None and headings.is_ecg(series.name):
        warn(
            f"{file_name} holds {len(namesakes)} ECGs, and that at position {position} is used. "
            f"Choose another, up to {namesakes[-1]}, with --lead."
        )
    channel = replace(channel_of(series), lead=candidates[position].name)
    if not (clock := _clock_of(series, clocks)):
        return channel
    stamps = Stamps(clock.read(0, clock.length), clock.name, clock.of_day)
    return timed(channel, stamps, file_name, request.fs)


def _is_clock(series: Series, found: Sequence[Series]) -> bool:
    if series.of_day:
        return True
    if sum(each.length == series.length for each in found) < 2:
        return False
    values = series.opening()
    values = values[np.abs(values) < 1e30]
    if headings.is_time(series.name):
        return content.is_constant(values) or content.counts(values) or content.climbs(values)
    return content.climbs(values) and not content.is_digital(values)


def _clock_of(series: Series, clocks: Sequence[Series]) -> Series | None:
    def rank(clock: Series) -> tuple[int, bool, bool, bool]:
        shared = sum(a == b for a, b in zip(clock.place[:-1], series.place[:-1], strict=False))
        steps = np.diff(clock.read(0, min(clock.length, 1000)))
        named = clock.of_day or headings.is_time(clock.name)
        return shared, bool((steps > 0).any()), named, not (steps == 1).all()

    fitting = [clock for clock in clocks if clock.length == series.length]
    return max(fitting, key=rank, default=None)
