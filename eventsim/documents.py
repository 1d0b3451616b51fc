"""Small JSON and TOML files: models, profiles and sweeps."""

import hashlib
import json
import tomllib
from pathlib import Path
from typing import Any

from eventsim.errors import EventsimError

MAX_DOCUMENT_BYTES = 16 << 20
MAX_DEPTH = 16


def read_document(path: Path, kind: str) -> dict[str, Any]:
    """The table in a file, whatever its Unicode encoding and line ends. `kind` names its use."""
    text = _read_text(path, kind)
    is_json = text.lstrip().startswith("{")
    try:
        document = json.loads(text) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        fault = "it nests too deeply" if isinstance(error, RecursionError) else f"{error!s:.120}"
        raise EventsimError(
            f"{path.name} is cut short, damaged or not {kind} ({fault}). Mend it or copy it again."
        ) from error
    if not document or _nests_too_deeply(document):
        raise EventsimError(f"{path.name} is empty or not {kind}. Check the name.")
    # TOML's dates become text, so that all that follows deals in JSON data.
    return document if is_json else json.loads(json.dumps(document, default=str))


def normalised(data: object) -> Any:
    """The same JSON data with 20.0 as 20, which JSON tools do not tell apart."""

    def number(text: str) -> float:
        return int(value) if (value := float(text)).is_integer() else value

    return json.loads(json.dumps(data), parse_float=number)


def checksum(data: object) -> str:
    """Of the values and not their spelling, so that a file survives any JSON tool."""
    canonical = json.dumps(normalised(data), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()


def _nests_too_deeply(document: dict[str, Any]) -> bool:
    level: list[Any] = [document]
    for _ in range(MAX_DEPTH):
        inner = (each.values() if isinstance(each, dict) else each for each in level)
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
    return bool(level)


def _read_text(path: Path, kind: str) -> str:
    try:
        if not path.is_file():
            raise EventsimError(f"{path} is not a file. Name {kind}.")
        with path.open("rb") as file:
            content = file.read(MAX_DOCUMENT_BYTES + 1)
    except OSError as error:
        raise EventsimError(
            f"Cannot read {path}: {error.strerror}. Check that it is there and readable."
        ) from error
    if len(content) > MAX_DOCUMENT_BYTES:
        raise EventsimError(
            f"{path.name} is over the limit of {MAX_DOCUMENT_BYTES >> 20} MiB. "
            f"Check that it is {kind}."
        )
    text = content.decode(json.detect_encoding(content), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
