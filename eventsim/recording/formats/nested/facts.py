"""What the plain values around an array say of it, in JSON, MATLAB and NumPy files."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from eventsim.recording import limits
from eventsim.recording.formats.text.titles import stated_rate_hz
from eventsim.recording.inference import headings
from eventsim.recording.inference.units import parse_unit

#: The keys and plain values of each object that an array lies in, the nearest first.
Facts = Sequence[dict[str, Any]]

#: A shorter list is a setting or a list of channels, and no signal.
LEAST_SAMPLES = 100

_INTERVAL = re.compile(r"dt|ts|isi|(sampl\w* ?)?(interval|period)( \w+)?")
_NAME = re.compile(r"((lead|channel|signal|sig|ch|sensor|column) ?)?(name|label|type)?s?")


def key_words(key: Any) -> str:
    """`samplingFrequency` as words, but `mV` and `aVR` as they are."""
    return re.sub(r"(?<=[a-z]{2})(?<!_mc)(?<!\bmc)(?=[A-Z])", " ", str(key)[:200])


def is_name_key(key: str) -> bool:
    return bool(key and _NAME.fullmatch(headings.spaced(key)))


def is_unit_key(key: str) -> bool:
    return any(map(headings.is_unit_key, headings.words(key)))


def rate_hz(facts: Facts) -> float | None:
    for level in facts:
        # `sampling rate` outranks a bare `rate` or `frequency`, which may be the heart's.
        for key in sorted(level, key=lambda key: headings.spaced(key).startswith(("rate", "freq"))):
            value = level[key]
            if headings.is_rate(key) and (rate := _hertz(key, value)):
                return rate
            if _INTERVAL.fullmatch(headings.spaced(key)) and _is_positive(value):
                stated = headings.time_unit_s(key)
                for unit_s in [stated] if stated else [1.0, 1e-3]:
                    if limits.is_ecg_rate(1 / value / unit_s):
                        return round(1 / value / unit_s, 6)
    return None


def _hertz(key: str, value: Any) -> float | None:
    if isinstance(value, str):
        return stated_rate_hz([f"fs {value}"])
    return float(value) * (1000 if "khz" in key.lower() else 1) if _is_positive(value) else None


def _is_positive(value: Any) -> bool:
    return type(value) in (int, float) and 1e-30 < value < 1e30


def unit(facts: Facts, index: int = 0, count: int = 1) -> str | None:
    """Of the signal at `index` among the `count` of a table."""
    for key, value in _texts(facts, index, count):
        if is_unit_key(key) and parse_unit(value):
            return value
    return None


def name(facts: Facts, index: int = 0, count: int = 1) -> str | None:
    """Likewise. A lone `name` may be anything's, so it counts only if it is a signal's."""
    for key, value in _texts(facts, index, count, shared=count == 1):
        known = headings.is_ecg(value) or headings.is_other_signal(value)
        if is_name_key(key) and (known or count > 1):
            return value
    return None


def _texts(facts: Facts, index: int, count: int, shared: bool = True) -> Iterator[tuple[str, str]]:
    for level in facts:
        for key, value in level.items():
            if isinstance(value, list) and len(value) == count and isinstance(value[index], str):
                yield key, value[index].strip()
            elif isinstance(value, str) and shared:
                yield key, value.strip()
