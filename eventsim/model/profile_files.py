"""The parameters that a user names: by a profile's name, a profile file or a model file."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from eventsim.documents import read_document
from eventsim.errors import EventsimError, EventsimWarning
from eventsim.model.model import parse_model
from eventsim.params.network import Parameters
from eventsim.params.profiles import DEFAULT_PROFILE, FIRST_DEFAULT, PROFILES, with_changes

ProfileSource = str | Path | Parameters | None


def profile(name_or_path: ProfileSource = None) -> Parameters:
    """The parameters of "adaptive" (the default), "lean" or "paper", or of a profile or model file.

    A profile file is TOML or JSON: the name of a `base`, and the values that differ from it.
    """
    source = DEFAULT_PROFILE if name_or_path is None else name_or_path
    if isinstance(source, Parameters):
        return source
    if isinstance(source, str) and source in PROFILES:
        return PROFILES[source]
    if not os.path.exists(source):  # noqa: PTH110 (unlike Path.exists, it never raises)
        raise EventsimError(
            f"There is no profile {source}. Name {', '.join(PROFILES)}, or a profile or model file."
        )
    path = Path(source)
    changes = read_document(path, "a profile")
    if "format" in changes:
        return parse_model(changes, path.name).params
    base = changes.pop("base", FIRST_DEFAULT)
    if not isinstance(base, str) or base not in PROFILES:
        raise EventsimError(f"{path.name} has an unknown base. Use {' or '.join(PROFILES)}.")
    try:
        return with_changes(PROFILES[base], changes)
    except EventsimError as error:
        raise EventsimError(f"{path.name}: {error}") from error


def default_with_changes(changes: Mapping[str, Any]) -> Parameters:
    """The default profile changed, or `FIRST_DEFAULT` if only that takes the changes."""
    try:
        return with_changes(profile(), changes)
    except EventsimError as refusal:
        try:
            params = with_changes(profile(FIRST_DEFAULT), changes)
        except EventsimError:
            raise refusal from None
        warnings.warn(
            f"Using the profile {FIRST_DEFAULT}, as --set does not fit the default, "
            f"{DEFAULT_PROFILE}. Choose with --profile. {refusal}",
            EventsimWarning,
            stacklevel=2,
        )
        return params
