"""The classes that a user gives to beat families, from a small text file or a mapping."""

import csv
import re
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import NamedTuple

from eventsim.errors import EventsimError
from eventsim.params.ecg import CLASSES
from eventsim.recording.formats.text.lines import plain, text_encoding

NameSource = Mapping[int, str] | str | Path

_MAX_BYTES = 1 << 20
_CLASS_OF_WORD = {letter.lower(): letter for letter in CLASSES} | {
    "normal": "N",
    "supraventricular": "S",
    "ventricular": "V",
    "fusion": "F",
    "noise": "Q",
    "unknown": "Q",
}
_FAMILY_HEADINGS = {"family", "families", "family number", "number"}
_CLASS_HEADINGS = ("name", "class", "label")
#: The first that a line holds divides it. Without any, spaces do.
_DELIMITERS = "\t;,|:="
_NUMBER = re.compile(r"\+?[0-9]{1,9}([.,][0-9]{0,30})?(e\+?[0-9]{1,2})?")
_FAMILY_WORD = re.compile(r"family\s*#?(?=[0-9])")
#: A spreadsheet's errors, such as #N/A and #REF!, only look like comments.
_COMMENT = re.compile(r"#(?!n/a|[a-z/0]+[!?]).*|^```.*")
_KEY = re.compile(r"#\s*numbering\W+([0-9a-f]{8})\b")
_REMEDY = "Write a line a family, such as 3,V. The classes are N, S, V, F and Q."


class Names(NamedTuple):
    #: A letter of `CLASSES` by family number.
    classes: dict[int, str]
    #: The `numbering_key` of the families that were named, if a report wrote the file.
    key: str | None = None


def read_names(source: NameSource) -> Names:
    if isinstance(source, Mapping):
        return Names(dict(sorted(_checked(*entry) for entry in source.items())))
    if not isinstance(source, str | Path):
        raise EventsimError('Give the names as a file, or as a mapping such as {3: "V"}.')
    path = Path(source)
    text = _text_of(path)
    key = _KEY.search(text.lower())
    return Names(_parsed(text.split("\n"), path.name), key[1] if key else None)


def _checked(family: object, name: object) -> tuple[int, str]:
    letter = _CLASS_OF_WORD.get(name.strip().lower()) if isinstance(name, str) else None
    if isinstance(family, bool) or not isinstance(family, Integral) or letter is None:
        raise EventsimError(
            f"{family!r:.40}: {name!r:.40} does not name a family. "
            'Map a family\'s number to N, S, V, F or Q, as in {3: "V"}.'
        )
    return int(family), letter


def _text_of(path: Path) -> str:
    try:
        if not path.is_file():
            raise EventsimError(f"{path} is not a file. Give a file of lines such as 3,V.")
        if path.stat().st_size > _MAX_BYTES:
            raise EventsimError(f"{path.name} is too large for a file of names. {_REMEDY}")
        if (encoding := text_encoding(path)) is None:
            raise EventsimError(f"{path.name} is not text. Save it as CSV or as plain text.")
        return plain(path.read_text(encoding, errors="replace"))
    except OSError as error:
        raise EventsimError(
            f"Cannot read {path}: {error.strerror}. Check that it is there and readable."
        ) from error


def _cells(line: str) -> list[str]:
    """In lower case, without quotes or a comment. A line too long to be a name has one cell."""
    line = _COMMENT.sub("", _FAMILY_WORD.sub("", line.lower()))
    unquoted = re.sub(r'"[^"]*"', "", line).strip()
    delimiter = next((each for each in _DELIMITERS if each in unquoted), None)
    if delimiter is None and (inner := line.strip().strip('"')) != line.strip() and not unquoted:
        return _cells(inner.replace('"', ""))  # A spreadsheet held the whole line in one cell.
    if delimiter is None or len(line) > csv.field_size_limit():
        cells = line.split()
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip().strip("\"'").strip() for cell in cells]


def _family(cell: str) -> int | None:
    """A spreadsheet may write a whole number as 3.0, 3,00 or 3E+00."""
    number = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None
    return int(number) if number is not None and number.is_integer() else None


def _columns(cells: list[str]) -> tuple[int, int] | None:
    """Those of the family and of its class, if this line is a heading that has both."""
    families = [place for place, cell in enumerate(cells) if cell in _FAMILY_HEADINGS]
    classes = [cells.index(heading) for heading in _CLASS_HEADINGS if heading in cells]
    return (families[0], classes[0]) if families and classes else None


def _parsed(lines: list[str], file_name: str) -> dict[int, str]:
    names: dict[int, str] = {}
    columns = None
    for number, line in enumerate(lines, 1):
        cells = _cells(line)
        if heading := _columns(cells):
            columns = heading
            continue
        if columns and len(cells) > max(columns):
            cells = [cells[place] for place in columns]
        cells = [cell for cell in cells if cell]
        families = [family for family in map(_family, cells) if family is not None]
        letters = [_CLASS_OF_WORD[cell] for cell in cells if cell in _CLASS_OF_WORD]
        left_blank = len(cells) == len(families) == 1
        is_title = not (names or columns or letters or (cells and _NUMBER.fullmatch(cells[0])))
        if not cells or left_blank or is_title:
            continue
        place = f"Line {number} of {file_name}"
        if len(families) != 1 or len(letters) != 1:
            raise EventsimError(
                f"{place}, {line.strip()[:40]!r}, is not one family and one class. {_REMEDY}"
            )
        if (earlier := names.setdefault(families[0], letters[0])) != letters[0]:
            raise EventsimError(
                f"{place} names family {families[0]} {letters[0]}, and an earlier line names it "
                f"{earlier}. Keep one of them."
            )
    if not names:
        raise EventsimError(f"{file_name} names no family. {_REMEDY}")
    return dict(sorted(names.items()))
