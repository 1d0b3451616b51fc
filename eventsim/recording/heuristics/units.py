"""From a file's unit to millivolts."""

import math
from functools import partial

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording.channel import Channel, printable, warn
from eventsim.recording.recording import Reader

COUNTS = "counts"
MV_PER_UNIT = {"V": 1e3, "mV": 1.0, "µV": 1e-3, "nV": 1e-6}
_SPELLINGS = {
    "V": ("v", "volt", "volts"),
    "mV": ("mv", "millivolt", "millivolts"),
    "µV": ("uv", "μv", "mcv", "âμv", "microvolt", "microvolts", "mikrovolt"),
    "nV": ("nv", "nanovolt", "nanovolts"),
    COUNTS: ("counts", "count", "adc", "adu", "adus", "lsb"),
}
_UNIT_OF_SPELLING = {word: unit for unit, words in _SPELLINGS.items() for word in words}

_MITDB_GAIN, _MITDB_ZERO = 200, 1024
#: The span of any real ECG. It is under 1000 to 1, so at most one unit can fit.
_LEAST_SPAN_MV, _MOST_SPAN_MV = 0.04, 30.0
#: An offset past this is removed, lest it saturate the chip's samples.
_MOST_OFFSET_MV = 20.0
_OPENING_S = 10
_OPENING_SEARCH_S = 600


def parse_unit(text: str) -> str | None:
    """The usual spelling of a unit, or None if it is not one."""
    return _UNIT_OF_SPELLING.get(text.strip().casefold())


def in_millivolts(
    channel: Channel, rate_hz: float, name: str, unit: str | None, gain: float | None
) -> tuple[str, Reader]:
    """The channel's unit, given the user's options, and a reader of it in mV."""
    opening = _opening(channel, rate_hz)
    known, asked_gain = _stated_unit(channel, name, unit, gain), gain
    if known in (None, COUNTS) and gain is None and _is_like_mitdb(opening):
        options = "--gain" if unit else "--gain or --unit"
        known, gain = COUNTS, _MITDB_GAIN
        warn(
            f"{name} states no gain. Its values look like MIT-BIH's ADC counts, so {_MITDB_GAIN} "
            f"per mV and zero at {_MITDB_ZERO} are assumed. If not, give {options}."
        )
    known = known or _guess_unit(opening, name)

    if known != COUNTS:
        units_per_mv = 1 / MV_PER_UNIT[known]
    elif gain is not None:
        units_per_mv = gain
    else:
        raise EventsimError(f"{name} holds ADC counts. Give the counts per mV with --gain.")

    zero = 0.0
    if opening.size:
        if known == COUNTS and _is_like_mitdb(opening):
            zero = _MITDB_ZERO
        elif abs(median := float(np.median(opening))) > _MOST_OFFSET_MV * units_per_mv:
            zero = median
        span_mv = _span(opening) / units_per_mv
        if not _LEAST_SPAN_MV / 4 <= span_mv <= _MOST_SPAN_MV * 4:
            warn(
                f"Read in {known}, the start of {name} spans {span_mv:.3g} mV, unlike an ECG. "
                + _scale_remedy(channel, unit, asked_gain)
            )
    if zero == 0 and units_per_mv == 1:
        return known, channel.read
    return known, partial(read_scaled, channel.read, zero, units_per_mv)


def _scale_remedy(channel: Channel, unit: str | None, gain: float | None) -> str:
    if unit or gain:
        return f"Check that the signal is one, and that the {'gain' if gain else 'unit'} is right."
    return "If it is one, give its true unit with --unit." if channel.unit else "Check the signal."


def read_scaled(read: Reader, zero: float, per_mv: float, start: int, stop: int) -> np.ndarray:
    with np.errstate(over="ignore"):
        return (read(start, stop) - zero) / per_mv


def _stated_unit(channel: Channel, name: str, unit: str | None, gain: float | None) -> str | None:
    in_file = parse_unit(channel.unit or "")
    given = None if unit is None else parse_unit(unit)
    if unit is not None and given is None:
        raise EventsimError(f"--unit {printable(unit)!r} is unknown. Use V, mV, uV or counts.")
    if given and in_file and given != in_file:
        warn(f"{name} states its values in {in_file}, but --unit {given} is used.")
    known = given or in_file
    if gain is not None:
        if not (math.isfinite(gain) and gain > 0):
            raise EventsimError(f"--gain {gain:g} is not above zero. Give the ADC counts per mV.")
        if known not in (None, COUNTS):
            raise EventsimError(f"--gain is for ADC counts, but {name} is in {known}. Omit it.")
        return COUNTS
    if known is None and channel.unit:
        raise EventsimError(
            f"{printable(channel.lead)} of {name} is in {printable(channel.unit)!r}, not a "
            "voltage. Read a signal that is an ECG, or give the true unit with --unit."
        )
    return known


def _guess_unit(opening: np.ndarray, name: str) -> str:
    if not opening.size:
        return "mV"  # A flat line is the same in every unit.
    # Whole numbers could be counts of any gain.
    if not _is_whole(opening):
        for unit in ("mV", "V", "µV"):
            if _LEAST_SPAN_MV <= _span(opening) * MV_PER_UNIT[unit] <= _MOST_SPAN_MV:
                warn(
                    f"{name} states no unit. The size of its values suggests {unit}, which is "
                    "assumed. If not, give --unit or --gain."
                )
                return unit
    raise EventsimError(
        f"{name} states no unit. Give --unit V, mV or uV, or for ADC counts give the counts "
        "per mV with --gain."
    )


def _opening(channel: Channel, rate_hz: float) -> np.ndarray:
    """The readable samples of the first ten seconds that are not flat; empty if none is found."""
    step = round(_OPENING_S * rate_hz)
    for start in range(0, min(channel.length, round(_OPENING_SEARCH_S * rate_hz)), step):
        values = channel.read(start, min(start + step, channel.length))
        values = values[np.abs(values) < 1e100]
        if values.size and _span(values) > 0:
            return values
    return np.empty(0)


def _span(values: np.ndarray) -> float:
    ordered = np.sort(values)
    outliers = len(ordered) // 200
    return float(ordered[-1 - outliers] - ordered[outliers])


def _is_whole(values: np.ndarray) -> bool:
    return bool((values == np.rint(values)).all())


def _is_like_mitdb(values: np.ndarray) -> bool:
    """Whether these could be 11-bit counts around the middle of their range."""
    if not values.size or not _is_whole(values):
        return False
    in_range = values.min() >= 0 and values.max() < 2 * _MITDB_ZERO
    return bool(in_range and abs(np.median(values) - _MITDB_ZERO) <= 1.5 * _MITDB_GAIN)
