"""What version 0.1.0 offers, as nested tables that may gain entries but lose or change none."""

import json
from pathlib import Path

PINS = Path(__file__).with_name("pins")


def pinned(name):
    return json.loads((PINS / f"{name}.json").read_text("utf-8"))


def losses(then, now, place=""):
    """In sentences, each entry of `then` that `now` lacks or has changed."""
    if not (isinstance(then, dict) and isinstance(now, dict)):
        return [] if then == now else [f"{place} was {then!r}, and is {now!r}"]
    lost = []
    for key, value in then.items():
        inner = f"{place}/{key}"
        lost += losses(value, now[key], inner) if key in now else [f"{inner} is gone"]
    return lost


def keys_of(*values):
    """The keys of JSON data at every depth. Those of a list's items are under `[]`."""
    found = {}
    for value in values:
        if isinstance(value, dict):
            for key, inner in value.items():
                found.setdefault(key, []).append(inner)
        elif isinstance(value, list | tuple):
            found.setdefault("[]", []).extend(value)
    return {key: keys_of(*inner) for key, inner in found.items()}


def lost_keys(command, summary):
    """For the tests that run a costly command anyway."""
    return losses(pinned("costly_keys")[command], keys_of(summary))
