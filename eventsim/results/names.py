"""Holding the names that a user gave against the families that were found."""

from collections.abc import Mapping

import numpy as np

from eventsim.errors import EventsimError
from eventsim.model.model import Model
from eventsim.params.ecg import CLASSES
from eventsim.recording.labels.names import Names
from eventsim.results.families import class_counts, numbering_key

_N, _S = CLASSES.index("N"), CLASSES.index("S")
#: A family of at least so many beats has not taken its name if under this share of them have.
_LEAST_BEATS, _LEAST_SHARE = 5, 0.8


def check_names(names: Names, families: np.ndarray, model: Model, record_name: str) -> None:
    if names.key not in (None, numbering_key(families)):
        raise EventsimError(
            f"These names were chosen for other families than those now found in {record_name}. "
            "Give the recording, --model, --lead and --peaks that the report was made with, or "
            "name the families of a new report."
        )
    count = int(families.max(initial=0))
    for family, letter in names.classes.items():
        if not 1 <= family <= count:
            found = f"Its families are numbered 1 to {count}" if count else "It has no beats"
            raise EventsimError(
                f"{record_name} has no family {family}. {found}. "
                "Classify it without names to see them."
            )
        if CLASSES.index(letter) >= model.params.output.classes:
            raise EventsimError(
                f"This model has no output for {letter}. Give family {family} another class."
            )


def not_as_named(names: Mapping[int, str], families: np.ndarray, classes: np.ndarray) -> list[int]:
    """The families that have not taken their names. One named N may hold S."""
    counts, missed = class_counts(families, classes), []
    for family, letter in names.items():
        beats = counts[family].sum()
        agreed = counts[family, [_N, _S] if letter == "N" else CLASSES.index(letter)].sum()
        if beats >= _LEAST_BEATS and agreed < _LEAST_SHARE * beats:
            missed.append(family)
    return missed
