"""The syntax of a Liberty file: nested groups of attributes."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from eventsim.errors import EventsimError

_TOKEN = re.compile(
    r"""(?:[\s;,]|\\[ \t]*\n|/\*.*?\*/|//[^\n]*)*+
    (?: "([^"]*)" | ([(){}:]) | ((?:\[[^\]\n]*\]|[^\s;,(){}:"\\])+) | (.) | \Z )""",
    re.DOTALL | re.VERBOSE,
)
_MOST_NESTED = 32


@dataclass
class Group:
    """`kind (name) { ... }`"""

    kind: str
    name: str
    #: Of `key : value;` the value, and of `key (a, b);` all the values.
    attributes: dict[str, list[str]] = field(default_factory=dict)
    groups: list["Group"] = field(default_factory=list)

    def get(self, key: str) -> str | None:
        return next(iter(self.attributes.get(key, [])), None)

    def each(self, *kinds: str) -> Iterator["Group"]:
        return (group for group in self.groups if group.kind in kinds)


def damaged(path: Path, cause: str) -> EventsimError:
    return EventsimError(f"{path} {cause}. Replace it with a whole copy of IHP's Liberty file.")


def read_liberty(path: Path) -> Group:
    """The file's `library` group."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise damaged(path, f"cannot be read: {error.strerror}") from error
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16" if wide else "utf-8-sig", "replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    library = next(_Parser(path, text).parse().each("library"), None)
    if library is None:
        raise damaged(path, "holds no Liberty library")
    return library


class _Parser:
    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text
        self._tokens = _TOKEN.finditer(text)
        self._advance()

    def parse(self) -> Group:
        nest = [Group("file", "")]
        while self._match.lastindex or len(nest) > 1:
            if len(nest) > 1 and self._takes("}"):
                nest.pop()
                continue
            key = self._word()
            if self._takes(":"):
                nest[-1].attributes[key] = [self._word()]
                continue
            if not self._takes("("):
                raise self._unexpected()
            values = []
            while not self._takes(")"):
                values.append(self._word())
            if len(nest) < _MOST_NESTED and self._takes("{"):
                nest[-1].groups.append(Group(key, ",".join(values)))
                nest.append(nest[-1].groups[-1])
            else:
                nest[-1].attributes[key] = values
        return nest[0]

    def _advance(self) -> None:
        self._match = next(self._tokens)

    def _takes(self, mark: str) -> bool:
        if found := self._match[2] == mark:
            self._advance()
        return found

    def _word(self) -> str:
        word = self._match[3] or self._match[1]
        if word is None:
            raise self._unexpected()
        self._advance()
        return word

    def _unexpected(self) -> EventsimError:
        match = self._match
        # A quote that is never closed is where the file was cut.
        if not match.lastindex or match[4] == '"':
            return damaged(self._path, "is cut short")
        line = self._text.count("\n", 0, match.start(match.lastindex)) + 1
        found = match[match.lastindex][:20]
        return damaged(self._path, f"is not valid Liberty: line {line:,} has {found!r}")
