"""What the plain values around an array say of it, in JSON, MATLAB and NumPy files."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from eventsim.recording import limits
from eventsim.recording.formats.text.titles import hertz_of
from eventsim.recording.heuristics import headings
from eventsim.recording.heuristics.units import parse_unit

#: The keys and plain values of each object that an array lies in, the nearest first.
Facts = Sequence[dict[str, Any]]

#: A shorter list is a setting or a list of channels, and no signal.
LEAST_SAMPLES = 100

_INTERVAL = re.compile(r"dt|ts|isi|(sampl\w* ?)?(interval|period)( \w+)?")
_NAME = re.compile(r"((lead|channel|signal|sig|ch|sensor|column) ?)?(name|label|type)?s?")


def key_words(key: object) -> str:
    return headings.split_humps(str(key)[:200])


def is_name_key(key: str) -> bool:
    return bool(key and _NAME.fullmatch(headings.spaced(key)))


def is_unit_key(key: str) -> bool:
    return any(map(headings.is_unit_key, headings.words(key)))


def rate_hz(facts: Facts, signal: str, index: int = 0, count: int = 1) -> float | None:
    """Of the signal so named, which is at `index` among the `count` of a table."""
    for level in facts:
        for key in _keys_for(signal, level):
            value = level[key]
            if isinstance(value, list | np.ndarray) and len(value) == count:
                value = value[index].item() if isinstance(value, np.ndarray) else value[index]
            if headings.is_rate(key) and (rate := hertz_of(value)):
                rate *= 1000 if "khz" in key.lower() and not isinstance(value, str) else 1
                if limits.is_ecg_rate(rate) or not _is_vague(key):
                    return rate
            if _INTERVAL.fullmatch(headings.spaced(key)) and _is_positive(value):
                stated = headings.time_unit_s(key)
                for unit_s in [stated] if stated else [1.0, 1e-3]:
                    if limits.is_ecg_rate(1 / value / unit_s):
                        return round(1 / value / unit_s, 6)
    return None


def _is_vague(key: str) -> bool:
    """A bare `rate` or `frequency` may be the heart's."""
    return headings.spaced(key).startswith(("rate", "freq"))


def _keys_for(signal: str, level: dict[str, Any]) -> list[str]:
    """The surest first. For `ecg`, `fs_ecg` outranks `fs`, and `fs_ppg` is no use."""
    own = set(headings.words(signal))

    def names_it(key: str) -> bool:
        return bool(own & set(headings.words(key)))

    fitting = [
        key
        for key in level
        if not headings.names_other_signal(key) or (names_it(key) and not headings.is_ecg(signal))
    ]
    return sorted(fitting, key=lambda key: (not names_it(key), _is_vague(key)))


def _is_positive(value: Any) -> bool:
    return type(value) in (int, float) and 1e-30 < value < 1e30


def unit(facts: Facts, signal: str, index: int = 0, count: int = 1) -> str | None:
    levels = [{key: level[key] for key in _keys_for(signal, level)} for level in facts]
    for key, value in _texts(levels, index, count):
        if is_unit_key(key) and parse_unit(value):
            return value
    return None


def name(facts: Facts, index: int = 0, count: int = 1) -> str | None:
    """A lone `name` may be anything's, so it counts only if it is a signal's."""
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
