"""All that the adaptive front end has learnt of one patient."""

from typing import Any, NamedTuple

import numpy as np

from eventsim.errors import EventsimError
from eventsim.params import tables
from eventsim.params.families import FAMILY_NEURON, LAST_TICK, LATENCY_CELLS, Families
from eventsim.params.family_words import FAMILY_WORDS, patient_words


class FamilyMemory(NamedTuple):
    #: [latency cell, neuron], and a last row with the sum of each neuron's efficacies.
    weights: np.ndarray
    #: [word of `FAMILY_WORDS`, neuron]
    statistics: np.ndarray
    #: As `patient_words` lists them.
    patient: np.ndarray

    def copy(self) -> "FamilyMemory":
        return FamilyMemory(*(np.array(part, dtype=np.int64) for part in self))

    def to_dict(self) -> dict[str, Any]:
        return {name: part.tolist() for name, part in self._asdict().items()}


def blank_memory(params: Families) -> FamilyMemory:
    """As after reset or the restart command."""
    return FamilyMemory(
        np.array(tables.first_family_weights(params), np.int64),
        np.zeros((len(FAMILY_WORDS), params.neurons), np.int64),
        np.zeros(len(patient_words(params)), np.int64),
    )


def memory_bounds(params: Families) -> tuple[FamilyMemory, FamilyMemory]:
    """The least and the greatest value of each word. Within them, no sum of the chip overflows."""
    weights = [(0, FAMILY_NEURON.weight_max)] * LATENCY_CELLS + [(0, LATENCY_CELLS * LAST_TICK)]
    by_neuron = [
        np.repeat(np.array(rows).T[..., None], params.neurons, axis=2)
        for rows in (weights, list(FAMILY_WORDS.values()))
    ]
    patient = np.array(list(patient_words(params).values())).T
    least, greatest = zip(*by_neuron, patient, strict=True)
    return FamilyMemory(*least), FamilyMemory(*greatest)


def checked_memory(params: Families, parts: Any) -> FamilyMemory:
    """A copy of a `FamilyMemory`, or of its `to_dict`. Compiled code checks no index."""
    parts = parts.to_dict() if isinstance(parts, FamilyMemory) else parts
    arrays = []
    for name, least, greatest in zip(FamilyMemory._fields, *memory_bounds(params), strict=True):
        values = np.array(parts.get(name) if isinstance(parts, dict) else None, object)
        whole = values.shape == least.shape and all(type(value) is int for value in values.flat)
        if not whole or ((values < least) | (values > greatest)).any():
            raise EventsimError(
                f"The families' {name} words do not fit this network. "
                "Use those that a chip or a classification with the same parameters gave."
            )
        arrays.append(values.astype(np.int64))
    return FamilyMemory(*arrays)
