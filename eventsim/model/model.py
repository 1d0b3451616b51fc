"""A trained network, and its file: versioned JSON with a checksum."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from eventsim.documents import checksum, normalised, read_document
from eventsim.errors import EventsimError
from eventsim.files import write_files
from eventsim.model.family_memory import FamilyMemory, checked_memory
from eventsim.model.weights import WeightFormat, Weights, weight_formats
from eventsim.params.families import Families
from eventsim.params.network import Parameters

FORMAT = "eventsim-model"
VERSION = 2
#: The models that come with eventsim, by name.
SHIPPED_MODELS = {
    "adaptive": Path(__file__).with_name("adaptive.json"),
    "lean": Path(__file__).with_name("lean.json"),
}
DEFAULT_MODEL = "adaptive"
#: Another name for the default model.
SHIPPED = "shipped"
#: By version. A model is written in the first version that can hold it.
_PARTS = {
    1: ("training", "parameters", "weights"),
    2: ("training", "parameters", "weights", "families"),
}


@dataclass(frozen=True, eq=False)
class Model:
    """A network's parameters, what it has learnt, and from what."""

    params: Parameters
    weights: Weights = field(repr=False)
    #: How it was trained, as JSON data.
    training: dict[str, Any] = field(default_factory=dict)
    #: The beat families that a recording starts from. None: it starts from reset.
    families: FamilyMemory | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name, form in weight_formats(self.params).items():
            values = getattr(self.weights, name)
            if values.shape != form.shape or ((values < 0) | (values > form.greatest)).any():
                raise _misfit(name, form)
        if self.families is not None:
            _families(self.params, self.families)

    def save(self, path: str | Path) -> None:
        """Write the model file. The same training always gives the same bytes."""
        write_files({Path(path): self.to_json()})

    def to_json(self) -> str:
        """The text of the model file."""
        weights = {name: values.tolist() for name, values in self.weights._asdict().items()}
        families = {} if self.families is None else self.families.to_dict()
        version = 2 if isinstance(self.params.front_end, Families) else 1
        contents = (self.training, self.params.to_dict(), weights, families)
        parts = dict(zip(_PARTS[version], contents, strict=False))
        document = {"format": FORMAT, "version": version, "sha256": checksum(parts), **parts}
        return _laid_out(document) + "\n"


def load_model(path: str | Path | None = None) -> Model:
    """Open a model file, or by its name a model that comes with eventsim, such as "lean".

    None and "shipped" give the default model. A file comes before a model of the same name.
    """
    named = SHIPPED_MODELS | {SHIPPED: SHIPPED_MODELS[DEFAULT_MODEL]}
    if path is None:
        path = named[SHIPPED]
    elif isinstance(path, str) and not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        if path.isalnum() and path not in named:
            raise EventsimError(
                f"{path} is not a file. Name a model file, or a model that comes with eventsim: "
                f"{', '.join(SHIPPED_MODELS)}."
            )
        path = named.get(path, path)
    return parse_model(read_document(Path(path), "a model file"), Path(path).name)


def as_model(model: Model | str | Path | None) -> Model:
    """`model` itself, or what `load_model` makes of it."""
    return model if isinstance(model, Model) else load_model(model)


def shipped_models() -> dict[str, Model]:
    """By name, with the default first."""
    names = sorted(SHIPPED_MODELS, key=lambda name: name != DEFAULT_MODEL)
    return {name: load_model(SHIPPED_MODELS[name]) for name in names}


def parse_model(document: dict[str, Any], file_name: str) -> Model:
    if document.get("format") != FORMAT:
        raise EventsimError(f"{file_name} is not a model file. Make one with `eventsim train`.")
    document = normalised(document)
    version = document.get("version")
    if type(version) is int and version > VERSION:
        raise EventsimError(
            f"{file_name} was written by a newer eventsim, and this one reads model files up to "
            f"version {VERSION}. Upgrade eventsim."
        )
    names = _PARTS.get(version, ()) if type(version) is int else ()
    parts: dict[str, Any] = {name: document.get(name) for name in names}
    whole = parts and all(isinstance(part, dict) for part in parts.values())
    if not whole or document.get("sha256") != checksum(parts):
        raise EventsimError(
            f"{file_name} is damaged or was edited: its content does not match its checksum. "
            "Copy it again, or train a new model."
        )
    try:
        params = Parameters.from_dict(parts["parameters"])
        arrays = {
            name: _array(name, parts["weights"].get(name), form)
            for name, form in weight_formats(params).items()
        }
        families = _families(params, parts["families"]) if parts.get("families") else None
        return Model(params, Weights(**arrays), parts["training"], families)
    except EventsimError as error:
        raise EventsimError(
            f"{file_name} holds a network that this eventsim cannot run, so upgrade eventsim or "
            f"train a new model. {error}"
        ) from error


def _families(params: Parameters, words: Any) -> FamilyMemory:
    if not isinstance(params.front_end, Families):
        raise EventsimError("This network learns no beat families. Leave them out.")
    return checked_memory(params.front_end, words)


def _array(name: str, rows: Any, form: WeightFormat) -> np.ndarray:
    values = np.array(rows, object)
    if rows == [] and not all(form.shape):  # JSON has no way to give the width of no rows.
        values = values.reshape(0, *form.shape[1:])
    if values.shape != form.shape or any(
        type(value) is not int or not 0 <= value <= form.greatest for value in values.flat
    ):
        raise _misfit(name, form)
    return values.astype(np.int64)


def _misfit(name: str, form: WeightFormat) -> EventsimError:
    shape = " by ".join(map(str, form.shape))
    return EventsimError(
        f"The {name} weights must be {shape} whole numbers from 0 to {form.greatest}."
    )


def _laid_out(value: object, margin: str = "") -> str:
    """JSON with a line for each key and for each row of a matrix."""
    inner = margin + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(str(key))}: {_laid_out(value[key], inner)}" for key in value]
        return "{\n" + ",\n".join(lines) + f"\n{margin}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + _laid_out(row, inner) for row in value) + f"\n{margin}]"
    return json.dumps(value)
