"""Named parameter sets, and changes to them."""

from collections.abc import Mapping
from typing import Any

from eventsim.params.adaptive import ADAPTIVE
from eventsim.params.lean import LEAN
from eventsim.params.network import Parameters
from eventsim.params.paper import PAPER

PROFILES = {"adaptive": ADAPTIVE, "lean": LEAN, "paper": PAPER}
DEFAULT_PROFILE = "adaptive"
#: The default profile and model of version 0.1.0, which files that name none still mean.
FIRST_DEFAULT = "lean"


def with_changes(params: Parameters, changes: Mapping[str, Any]) -> Parameters:
    """Apply dotted names and nested tables. TOML has no null, so "none" stands for it."""
    return params.changed(_dotted(changes, params.to_dict()))


def _dotted(changes: Mapping[str, Any], current: Mapping[str, Any]) -> dict[str, Any]:
    dotted: dict[str, Any] = {}
    for name, value in changes.items():
        section = current.get(name)
        # A table amends a section of its own kind, and replaces anything else.
        if (
            isinstance(value, dict)
            and isinstance(section, dict)
            and value.get("kind") in (None, section.get("kind"))
        ):
            dotted |= {f"{name}.{key}": inner for key, inner in _dotted(value, section).items()}
        else:
            dotted[name] = None if value == "none" else value
    return dotted
