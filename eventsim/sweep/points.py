"""A point of a sweep, its figures, and which points no other beats."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eventsim.model.family_memory import memory_bounds
from eventsim.model.weights import weight_formats
from eventsim.params.families import Families
from eventsim.params.network import Parameters

#: The classes whose F1 is set against energy.
FRONTS = ("veb", "sveb")


@dataclass
class Point:
    changes: dict[str, Any]
    #: These three are None if the changes make no valid network.
    params: Parameters | None = None
    #: A hash of the parameters, the data and the protocol.
    name: str | None = None
    profile: Path | None = None
    #: From `Evaluation.summary`.
    result: dict[str, Any] | None = None
    error: str | None = None

    @property
    def memory_bits(self) -> int | None:
        """Of everything that the network learns."""
        if self.params is None:
            return None
        formats = weight_formats(self.params).values()
        bits = sum(math.prod(form.shape) * form.greatest.bit_length() for form in formats)
        if isinstance(self.params.front_end, Families):
            _, greatest = memory_bounds(self.params.front_end)
            bits += sum(int(top).bit_length() for top in greatest.weights.flat)
        return bits

    def place(self, front: str) -> tuple[float, float] | None:
        """Its energy and F1, if it has both."""
        if self.result is None:
            return None
        energy_uj, f1 = self.result["energy_uj_per_beat"], self.result[front]["f1"]
        return None if energy_uj is None or f1 is None else (energy_uj, f1)


def pareto_front(places: Sequence[tuple[float, float] | None]) -> list[int]:
    """Indices of the (energy, F1) pairs that no other betters in one and equals in the other.

    They come in order of energy.
    """
    ranked = sorted((place[0], -place[1], index) for index, place in enumerate(places) if place)
    front: list[tuple[float, float, int]] = []
    for entry in ranked:
        if not front or entry[1] < front[-1][1] or entry[:2] == front[-1][:2]:
            front.append(entry)
    return [index for *_, index in front]


def summaries(points: Sequence[Point]) -> list[dict[str, Any]]:
    """Each point as JSON data."""
    fronts = {name: set(pareto_front([each.place(name) for each in points])) for name in FRONTS}
    return [
        {
            "point": point.name,
            "changes": point.changes,
            "profile": point.profile and str(point.profile),
            "memory_bits": point.memory_bits,
            "fronts": [name for name in FRONTS if index in fronts[name]],
            "error": point.error,
            "result": point.result,
        }
        for index, point in enumerate(points)
    ]
