"""Finding the arrays in nested objects and lists, as JSON, MATLAB and .npz files hold them."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request
from eventsim.recording.formats.nested import facts
from eventsim.recording.formats.nested.facts import LEAST_SAMPLES, Facts
from eventsim.recording.formats.nested.objects import columns_of
from eventsim.recording.formats.series import Series, read_series
from eventsim.recording.formats.text.cells import ONE_COLUMN, Dialect
from eventsim.recording.heuristics import content, headings
from eventsim.recording.recording import read_array

_SPELT = Dialect(ONE_COLUMN)
#: Fewer lists of one length may be the leads of an ECG.
_LEAST_BARE_PACKETS = 20


class _Place(NamedTuple):
    path: Path
    keys: tuple[str, ...] = ()
    facts: Facts = ()

    def within(self, key: object, level: dict[str, Any] | None = None) -> "_Place":
        limits.check_nesting(self.path, len(self.keys) + 1)
        known = (level, *self.facts) if level else self.facts
        return _Place(self.path, (*self.keys, facts.key_words(key)), known)


def read_tree(tree: object, request: Request, path: Path) -> Channel:
    found = []
    for series in _walk(tree, _Place(path)):
        found.append(series)
        limits.check_channels(path, len(found))
    if not found:
        raise EventsimError(
            f"{path.name} holds no list of {LEAST_SAMPLES} or more numbers. "
            "Save the ECG as a plain array of numbers, or as CSV."
        )
    # Arrays with a value a beat, such as the intervals, are far shorter than any signal.
    least = max(series.length for series in found) / 50
    kept = [each for each in found if each.length >= least or headings.says_ecg(each.name)]
    return read_series(kept, request, path.name)


def _walk(node: object, place: _Place) -> Iterator[Series]:
    node = _plain(node)
    if isinstance(node, dict) and (keys := _numbered(node)) is not None:
        yield from _walk_list(list(node.values()), place)
        if np.median(np.diff(keys)) != 1:  # Otherwise they are row numbers.
            of_day, read = ":" in next(iter(node)), partial(read_array, keys)
            yield Series("time", len(keys), read, of_day=of_day, place=place.keys)
    elif isinstance(node, dict):
        level = _facts_of(node, place)
        for key, value in node.items():
            if isinstance(value, dict | list | np.ndarray):
                yield from _walk(value, place.within(key, level))
    elif isinstance(node, np.ndarray) and node.ndim == 2:
        yield from _table(list(node if len(node) <= node.shape[1] else node.T), place)
    elif isinstance(node, np.ndarray):
        yield from _series(node, place) if node.ndim == 1 else ()
    elif isinstance(node, list) and node:
        yield from _walk_list(node, place)


def _numbered(node: dict[str, Any]) -> np.ndarray | None:
    """The keys of an object whose values stand under their row numbers or their times."""
    if len(node) < LEAST_SAMPLES:
        return None
    keys = np.array([_SPELT.value(key) for key in node], np.float64)
    return keys if (np.abs(keys) < 1e30).all() else None


def _joined(lists: list[list[Any]]) -> list[Any] | None:
    """The one signal that these are the packets of, if they are."""
    width = len(lists[0])
    if len(lists) < _LEAST_BARE_PACKETS or width < 8 or len(lists[-1]) > width:
        return None
    if set(map(len, lists[:-1])) != {width}:
        return None
    opening = lists[:-1][: max(100_000 // width, _LEAST_BARE_PACKETS)]
    if set(map(type, chain.from_iterable(opening))) != {float}:
        return None
    return list(chain.from_iterable(lists)) if content.runs_on(np.array(opening)) else None


def _walk_list(items: list[Any], place: _Place) -> Iterator[Series]:
    kinds = set(map(type, items)) - {type(None)}
    if kinds == {dict} and (columns := columns_of([item or {} for item in items], place.path)):
        yield from _walk(columns, place)
    elif set(map(type, items)) == {list} and (joined := _joined(items)):
        yield from _series(joined, place)
    elif set(map(type, items)) == {list} and len(widths := set(map(len, items))) == 1:
        if len(items) >= max(widths.pop(), LEAST_SAMPLES):
            yield from _rows(items, place)
        else:
            yield from _table(items, place)
    elif kinds & {dict, list, np.ndarray}:
        for index, item in enumerate(items):
            if isinstance(item, dict | list | np.ndarray):
                yield from _walk(item, place.within(index))
    else:
        yield from _series(items, place)


def _plain(node: object) -> object:
    """Arrays of records, text, objects or one value, as Python's own types."""
    if not isinstance(node, np.ndarray | np.generic):
        return node
    array: Any = np.squeeze(node)
    if array.dtype.names:
        return {name: array[name] for name in array.dtype.names}
    if array.dtype.kind in "SM":
        array = np.char.decode(array, "latin-1") if array.dtype.kind == "S" else array.astype(str)
    return array if array.dtype.kind in "iuf" and array.ndim else array.tolist()


def _facts_of(node: dict[Any, Any], place: _Place) -> dict[str, Any]:
    """An object's plain values, and then those of the objects in it that hold no signal."""
    own: dict[str, Any] = {}
    inner: dict[str, Any] = {}
    for key, value in node.items():
        words, value = facts.key_words(key), _plain(value)
        if isinstance(value, dict):
            if len(value) < LEAST_SAMPLES and not any(map(_is_long, value.values())):
                nested = _facts_of(value, place.within(key))
                own |= {words: nested["value"]} if "value" in nested else {}
                inner |= nested
        elif not _is_long(value):
            own[words] = value
    return own | {key: value for key, value in inner.items() if key not in own}


def _is_long(value: object) -> bool:
    size = value.size if isinstance(value, np.ndarray) else isinstance(value, list) and len(value)
    return size >= LEAST_SAMPLES


def _rows(rows: list[list[Any]], place: _Place) -> Iterator[Series]:
    limits.check_channels(place.path, len(rows[0]))
    if rows[0] and all(isinstance(c, str) and _SPELT.value(c) is None for c in rows[0]):
        rows, place = rows[1:], place._replace(facts=({"columns": rows[0]}, *place.facts))
    yield from _table([list(column) for column in zip(*rows, strict=True)], place)


def _table(columns: Sequence[Any], place: _Place) -> Iterator[Series]:
    limits.check_channels(place.path, len(columns))
    for index, column in enumerate(columns):
        if isinstance(column, list) and set(map(type, column)) & {dict, list, np.ndarray}:
            yield from _walk(column, place.within(index))
        else:
            yield from _series(column, place.within(index), index, len(columns))


def _series(
    values: list[Any] | np.ndarray, place: _Place, index: int = 0, count: int = 1
) -> Iterator[Series]:
    if len(values) < LEAST_SAMPLES:
        return
    of_day = False
    if isinstance(values, list):
        of_day = any(isinstance(value, str) and ":" in value for value in values[:10])
        if (numbers := _numbers(values, place)) is None:
            return
        values = numbers
    name = _name(place, index, count)
    asked = place.facts, name, index, count
    rate_hz, unit = facts.rate_hz(*asked), facts.unit(*asked)
    yield Series(name, len(values), partial(read_array, values), rate_hz, unit, of_day, place.keys)


def _numbers(values: list[Any], place: _Place) -> np.ndarray | None:
    """None for a list of words, of truth values or of nothing."""
    if not set(map(type, values)) <= {int, float, type(None)}:
        spelt = [_number(value) for value in values]
        faults = spelt.count(None)
        if faults > (len(values) - values.count(None)) / 2:
            return None
        if faults:
            raise EventsimError(
                f"Value {spelt.index(None) + 1} of a list in {place.path.name} is not a plain "
                "number. Mend or remove it; a missing sample is null."
            )
        values = spelt
    array = np.array(values, np.float64)
    return None if np.isnan(array).all() else array


def _number(value: object) -> float | None:
    if isinstance(value, str):
        return _SPELT.value(value.strip())
    if isinstance(value, bool) or not isinstance(value, int | float | np.number | None):
        return None
    return math.nan if value is None else float(value.real)


def _name(place: _Place, index: int, count: int) -> str:
    """Its own key, unless that says nothing and a name or an outer key does."""
    keys = [key for key in place.keys if not key.isdecimal()]
    own = keys[-1] if keys else ""
    if count > 1 and (listed := facts.name(place.facts, index, count)):
        return listed
    name, unit = headings.name_and_unit(own)
    if headings.is_time(own) or (headings.is_ecg(name) and name.casefold() != "v"):
        return own
    if not headings.is_neutral(name.casefold().removesuffix("s")):
        return own
    outer = (key for key in keys[-2::-1] if headings.is_ecg(key) or headings.is_other_signal(key))
    better = facts.name(place.facts[:2]) or next(outer, None)
    return own if better is None else f"{better} [{unit}]" if unit else better
