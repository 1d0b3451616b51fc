"""A sweep file, and the points that it spans."""

import itertools
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np

from eventsim.documents import read_document
from eventsim.errors import EventsimError
from eventsim.model.profile_files import profile
from eventsim.params.network import Parameters
from eventsim.params.profiles import FIRST_DEFAULT
from eventsim.params.section import Range, Section
from eventsim.params.seeds import MAX_SEED

MAX_POINTS = 10_000
_RANGE_KEYS = ("from", "to", "points", "log")
_RANGE_DIGITS = 4


@dataclass(frozen=True, kw_only=True)
class Sweep(Section):
    """What every point shares. Each is an option of `evaluate`."""

    data: str
    base: str = FIRST_DEFAULT
    pool: str | None = None
    records: tuple[str | int, ...] | None = None
    lead: str | None = None
    seeds: tuple[Annotated[int, Range(0, MAX_SEED)], ...] = (0,)
    peaks: Literal["annotated", "detect"] = "annotated"
    patient_labels: bool = True


@dataclass(frozen=True)
class Grid:
    sweep: Sweep
    base: Parameters
    #: The values of each parameter that varies, by dotted name.
    axes: dict[str, list[Any]]

    def changes(self) -> Iterator[dict[str, Any]]:
        """Every combination."""
        for values in itertools.product(*self.axes.values()):
            yield dict(zip(self.axes, values, strict=True))


def read_grid(path: Path) -> Grid:
    document = read_document(path, "a sweep file")
    vary = document.pop("vary", None)
    try:
        if "data" not in document:
            raise EventsimError('It names no records. Add a line such as data = "svdb".')
        if not isinstance(vary, dict) or not (axes := dict(_axes(vary))):
            raise EventsimError("Nothing varies. Add [vary], and under it hidden.neurons = [2, 4].")
        if (points := math.prod(map(len, axes.values()))) > MAX_POINTS:
            raise EventsimError(f"{points:,} points are over the limit of {MAX_POINTS:,}.")
        places = {key: _beside(path, document.get(key)) for key in ("data", "base", "pool")}
        sweep = Sweep.from_dict(document | {key: at for key, at in places.items() if at})
        return Grid(sweep, profile(sweep.base), axes)
    except EventsimError as error:
        raise EventsimError(f"{path.name}: {error}") from error


def _beside(file: Path, name: object) -> str | None:
    """A path is looked for beside the sweep file first."""
    if isinstance(name, str) and os.path.exists(file.parent / name):  # noqa: PTH110
        return str(file.parent / name)
    return None


def _axes(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    for key, values in table.items():
        name = prefix + key
        if isinstance(values, dict) and values.keys().isdisjoint(_RANGE_KEYS):
            yield from _axes(values, f"{name}.")
        elif isinstance(values, dict):
            yield name, _spread(name, values)
        elif values == []:
            raise EventsimError(f"{name} has no values. Give one or more.")
        else:
            yield name, values if isinstance(values, list) else [values]


def _spread(name: str, spec: dict[str, Any]) -> list[float]:
    """Evenly spaced values, which are whole if both ends are."""
    low, high, points, log = map(spec.get, _RANGE_KEYS)
    ends: list[Any] = [low, high]
    least = 1e-12 if log else -1e12
    if not (
        spec.keys() <= set(_RANGE_KEYS)
        and all(type(end) in (int, float) and least <= end <= 1e12 for end in ends)
        and type(points) is int
        and 2 <= points <= MAX_POINTS
    ):
        raise EventsimError(
            f"The range of {name} is not like {{ from = 2, to = 16, points = 4 }}. "
            "Add log = true for equal ratios between ends above zero."
        )
    values = (np.geomspace if log else np.linspace)(ends[0], ends[1], points).tolist()
    whole = type(low) is type(high) is int
    rounded = (round(value) if whole else float(f"{value:.{_RANGE_DIGITS}g}") for value in values)
    return list(dict.fromkeys(rounded))
