"""One label for each short recording of a folder, as the 2017 PhysioNet challenge gives them."""

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import chain, pairwise
from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import beside, reading, warn
from eventsim.recording.formats.text.lines import line_blocks, text_encoding

_FILE = "REFERENCE.csv"
_LABEL_OF_WORD = {
    **dict.fromkeys(("n", "normal"), "N"),
    **dict.fromkeys(("a", "af", "afib"), "A"),
    **dict.fromkeys(("o", "other"), "O"),
    **dict.fromkeys(("~", "noise", "noisy"), "~"),
}
_SEPARATOR = re.compile(r"[,;|\t]")
_FOLDER_OR_SUFFIX = re.compile(r".*[/\\]|\.(hea|mat|dat)$")
_REMEDY = "Give each row a record's name and then N, A, O or ~."


def strip_label(header: Path) -> str | None:
    """N, A, O or ~, if the REFERENCE.csv beside a record lists it."""
    labels = _labels_beside(header)
    if isinstance(labels, EventsimError):
        # Other databases use the file's name for other things, and their records must still open.
        warn(f"No strip label is read. {labels}")
        return None
    return labels.get(header.stem.casefold())


def _labels_beside(header: Path) -> Mapping[str, str] | EventsimError:
    path = beside(header, _FILE)
    if not path.is_file():
        return {}
    status = path.stat()
    return _read_once(path, (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=8)
def _read_once(path: Path, version: tuple[int, int]) -> Mapping[str, str] | EventsimError:
    """Thousands of records share the file. `version` tells the cache that it has changed."""
    try:
        with reading(path):
            return _read(path)
    except EventsimError as error:
        return error


def _read(path: Path) -> dict[str, str]:
    limits.check_size(path, limits.MAX_LABEL_BYTES, _REMEDY)
    if text_encoding(path) is None:
        raise EventsimError(f"{path.name} is not text. Save it as CSV.")
    labels: dict[str, str] = {}
    for number, line in enumerate(chain.from_iterable(line_blocks(path)), 1):
        cells = _cells(line)
        if not cells or cells[0].startswith("#"):
            continue
        if row := _name_and_label(cells):
            name, label = row
            if labels.setdefault(name, label) != label:
                raise EventsimError(
                    f"Line {number} of {path.name} gives its record a second label. Keep one."
                )
        elif labels:  # What comes before the first label is a title or headings.
            raise EventsimError(f"Line {number} of {path.name} has no known label. {_REMEDY}")
    if not labels:
        raise EventsimError(f"{path.name} holds no label. {_REMEDY}")
    return labels


def _cells(line: str) -> list[str]:
    cells = _SEPARATOR.split(line) if _SEPARATOR.search(line) else line.split()
    return [bare for cell in cells if (bare := cell.strip().strip("\"'").strip().casefold())]


def _name_and_label(cells: list[str]) -> tuple[str, str] | None:
    """The name is in the column before the label's, or else in the one after."""
    for name, word in [*pairwise(cells), *pairwise(reversed(cells))]:
        if word in _LABEL_OF_WORD:
            return _FOLDER_OR_SUFFIX.sub("", name), _LABEL_OF_WORD[word]
    return None
