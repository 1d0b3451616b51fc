"""A list of objects that are samples, or packets of samples, as one list for each key."""

from collections import Counter, defaultdict
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.formats.nested import facts
from eventsim.recording.formats.text.lines import plain
from eventsim.recording.heuristics import headings
from eventsim.recording.heuristics.units import parse_unit

#: A longer list in each object is a whole signal.
_MOST_PACKET_SAMPLES = 2048
_LEAST_PACKETS = 4
_MOST_NAMES = 64

Columns = dict[str, Any]


def columns_of(objects: list[dict[str, Any]], path: Path) -> Columns | None:
    """None if the objects are something else, such as one for each lead."""
    uses = Counter(chain.from_iterable(objects))
    limits.check_channels(path, len(uses))
    # A column for each of many rare keys would take far more memory than the file.
    keys = [key for key in uses if len(uses) <= _MOST_NAMES or uses[key] > len(objects) / 10]
    if kinds := _kinds_apart(objects):
        return kinds
    objects = _packets_alone(objects)
    columns: Columns = {key: [each.get(key) for each in objects] for key in keys}
    if key := next((key for key in keys if _names_leads(key, columns[key])), None):
        names = dict.fromkeys(map(str, columns[key]))
        if len(names) == len(objects):
            return None
        return {name: [each for each in objects if each[key] == name] for name in names}
    if len(keys) == 1 and all(type(value) is dict for value in columns[keys[0]]):
        return columns  # Each only wraps another.
    if sizes := _packet_sizes(columns):
        columns = {key: _unpacked(key, column, sizes) for key, column in columns.items()}
    elif len(objects) < facts.LEAST_SAMPLES:
        return None
    return {key: _folded(key, column, path) for key, column in columns.items()}


def _kinds_apart(objects: list[dict[str, Any]]) -> Columns | None:
    """Kinds of object that share no key, such as a header and the messages of two sensors."""
    kinds = defaultdict(list)
    for each in objects:
        kinds[frozenset(each)].append(each)
    keys = [key for kind in kinds for key in kind]
    if len(kinds) < 2 or not all(kinds) or len(keys) > len(set(keys)):
        return None
    apart: Columns = {}
    for number, alike in enumerate(kinds.values()):
        apart |= alike[0] if len(alike) == 1 else {str(number): alike}
    return apart


def _packets_alone(objects: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Without the other messages that a log has among its packets of samples."""
    sizes: Counter[str] = Counter()
    for each in objects[:1000]:
        sizes.update({key: len(value) for key, value in each.items() if type(value) is list})
    key = max(sizes, key=lambda key: (headings.says_ecg(key), sizes[key]), default="")
    packets = [each for each in objects if type(each.get(key)) is list] if sizes else []
    return (
        packets if len(packets) >= _LEAST_PACKETS and sizes[key] > len(objects[:1000]) else objects
    )


def _names_leads(key: str, column: list[Any]) -> bool:
    """Whether this key tells apart several signals, whose samples may take turns."""
    if not facts.is_name_key(facts.key_words(key)) or not all(type(v) is str for v in column):
        return False
    names = set(column)
    return 1 < len(names) <= _MOST_NAMES and any(map(headings.is_ecg, names))


def _is_lists(column: list[Any]) -> bool:
    return all(type(v) is list or (isinstance(v, np.ndarray) and v.ndim) for v in column)


def _packet_sizes(columns: Columns) -> list[int] | None:
    lists = {key: column for key, column in columns.items() if _is_lists(column)}
    if not lists:
        return None
    key = max(lists, key=lambda key: sum(map(len, lists[key])))
    sizes = list(map(len, lists[key]))
    # `leads: [0.1, 0.2]` is one moment of two leads, and `samples: [0.1, 0.2]` two moments of one.
    in_turn = max(sizes) > 16 or "sample" in key.casefold() or len(set(sizes)) > 1
    packed = len(sizes) >= _LEAST_PACKETS and 1 < max(sizes) <= _MOST_PACKET_SAMPLES
    return sizes if packed and in_turn else None


def _unpacked(key: str, column: list[Any], sizes: list[int]) -> object:
    """With a value for each sample. A packet's time is that of all its samples."""
    if _is_lists(column):
        return list(chain.from_iterable(column))
    if headings.is_time(facts.key_words(key)) or isinstance(column[0], str):
        return [value for value, size in zip(column, sizes, strict=True) for _ in range(size)]
    return None if isinstance(column[0], list | np.ndarray) else column[0]


def _folded(key: str, column: object, path: Path) -> object:
    """A unit, a rate or a name that every sample repeats is one fact."""
    words = facts.key_words(key)
    is_fact = facts.is_unit_key(words) or headings.is_rate(words) or facts.is_name_key(words)
    if not is_fact or not isinstance(column, list):
        return column
    values = {value for value in column if isinstance(value, str | int | float)}
    if facts.is_unit_key(words):
        spellings = {headings.spaced(plain(str(value))) for value in values} - {""}
        values = {parse_unit(spelling) or spelling for spelling in spellings}
        if len(values) > 1:
            raise EventsimError(f"{path.name} has samples in several units. Export the ECG alone.")
    return values.pop() if len(values) == 1 else column
