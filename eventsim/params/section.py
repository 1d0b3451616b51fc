"""A frozen group of parameters that checks itself, and goes to and from plain data."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin, get_type_hints

from eventsim.errors import EventsimError


@dataclasses.dataclass(frozen=True)
class Range:
    """The least and greatest value of a number, as in `Annotated[int, Range(1, 64)]`."""

    low: float
    high: float


@dataclasses.dataclass(frozen=True)
class Section:
    def __post_init__(self) -> None:
        for name, hint in _hints(type(self)).items():
            value = getattr(self, name)
            if not _allows(hint, value):
                raise EventsimError(
                    f"{type(self).__name__}.{name} is {value!r:.60}. Make it {_describe(hint)}."
                )
        self._check()

    def _check(self) -> None:
        """Refuse values that are each in range but do not go together."""

    def to_dict(self) -> dict[str, Any]:
        """Every value as JSON data. A section that is one of several kinds names its `kind`."""
        plain = {}
        for name, hint in _hints(type(self)).items():
            value = getattr(self, name)
            if isinstance(value, Section):
                kind = {"kind": _kind(type(value))} if len(_sections(hint)) > 1 else {}
                value = kind | value.to_dict()
            plain[name] = list(value) if isinstance(value, tuple) else value
        return plain

    @classmethod
    def from_dict(cls, plain: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. What is left out takes its default."""
        hints = _hints(cls)
        for name in plain:
            if name not in hints:
                raise EventsimError(
                    f"{cls.__name__} has no parameter {name!r:.60}. It has {', '.join(hints)}."
                )
        return cls(**{name: _parse(hints[name], value) for name, value in plain.items()})

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with values replaced by dotted name, as in `{"hidden.neurons": 8}`."""
        plain = self.to_dict()
        for dotted, value in changes.items():
            *parents, name = dotted.split(".")
            section = plain
            for parent in parents:
                if not isinstance(section.get(parent), dict):
                    known = [key for key, inner in section.items() if isinstance(inner, dict)]
                    raise EventsimError(
                        f"Cannot set {dotted!r:.60}: there is no section {parent!r:.60} here. "
                        f"The sections are: {', '.join(known) or 'none'}."
                    )
                section = section[parent]
            section[name] = value
        return self.from_dict(plain)


def _field_hints(section: type) -> dict[str, Any]:
    hints = get_type_hints(section, include_extras=True)
    return {field.name: hints[field.name] for field in dataclasses.fields(section)}


_hints: Callable[[type], dict[str, Any]] = cache(_field_hints)


def _options(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _sections(hint: Any) -> list[type[Section]]:
    plain = [option for option in _options(hint) if get_origin(option) is None]
    return [option for option in plain if issubclass(option, Section)]


def _kind(section: type[Section]) -> str:
    return section.__name__.lower()


def _parse(hint: Any, value: object) -> object:
    if isinstance(value, list):
        return tuple(value)
    sections = _sections(hint)
    if not sections or not isinstance(value, dict):
        return value
    rest = dict(value)
    kind = rest.pop("kind", _kind(sections[0]))
    for section in sections:
        if kind == _kind(section):
            return section.from_dict(rest)
    raise EventsimError(f"Unknown kind {kind!r:.60}. Use {' or '.join(map(_kind, sections))}.")


def _allows(hint: Any, value: Any) -> bool:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return any(_allows(option, value) for option in arguments)
    if origin is Annotated:
        return _allows(arguments[0], value) and arguments[1].low <= value <= arguments[1].high
    if origin is Literal:
        return any(type(value) is type(choice) and value == choice for choice in arguments)
    if origin is tuple:
        if not isinstance(value, tuple):
            return False
        items = arguments[:1] * len(value) if arguments[-1] is ... else arguments
        return len(value) == len(items) and all(map(_allows, items, value))
    if hint is float:
        return type(value) is int or (isinstance(value, float) and math.isfinite(value))
    return type(value) is hint


def _describe(hint: Any) -> str:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return " or ".join(map(_describe, arguments))
    if origin is Annotated:
        return f"{_describe(arguments[0])} from {arguments[1].low} to {arguments[1].high}"
    if origin is Literal:
        return "one of " + ", ".join(map(repr, arguments))
    if origin is tuple:
        count = "" if arguments[-1] is ... else f"{len(arguments)} "
        return f"a list of {count}values, each {_describe(arguments[0])}"
    names = {int: "a whole number", float: "a number", bool: "true or false", NoneType: "none"}
    return names.get(hint, f"a {hint.__name__} section")
