"""The lines of a text file in any common encoding and line ending."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.recording.limits import MAX_LINE_CHARS

_BLOCK_CHARS = 1 << 18
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
#: What DOS and data loggers leave after the last line.
_END_PADDING = "\x1a\0"
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
#: Typographic dashes and quotes become plain, and invisible marks go.
_PLAINER = str.maketrans("−–‘’“”", "--''\"\"", "\ufeff\u200b\u200e\u200f")


def text_encoding(path: Path) -> str | None:
    """The encoding that the start of a file shows, or None if it is not text."""
    with path.open("rb") as file:
        head = file.read(4096)
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if head.startswith(mark)]
    # Only µ matters outside ASCII, and the Western code pages agree on it.
    for encoding in marked[:1] or ("utf-8", "cp1252", "latin-1", "utf-16-le", "utf-16-be"):
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(head)
        except UnicodeError:
            continue
        mostly_ascii = len(text.encode("ascii", "ignore")) >= len(text) / 2
        padded_at_most = text.count("\0") <= len(text) / 100
        if mostly_ascii and padded_at_most and not _CONTROL.search(text):
            return encoding
    return None


def plain(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_PLAINER)
    return text.rstrip(_END_PADDING).replace("\0", " ")


def read_text_start(path: Path, chars: int = -1, *, as_written: bool = False) -> str:
    """The start of a text file, or all of it; with plain punctuation unless `as_written`."""
    with path.open(encoding=text_encoding(path) or "latin-1", errors="replace") as file:
        text = file.read(chars)
    return text.lstrip("\ufeff") if as_written else plain(text)


def line_blocks(path: Path) -> Iterator[list[str]]:
    """Every line of the file, many at a time, without line ends and with plain punctuation."""
    encoding = text_encoding(path)
    if encoding is None:
        raise EventsimError(f"{path.name} is not text. Save it as CSV.")
    unfinished = ""
    with path.open(encoding=encoding, errors="replace") as file:
        while block := file.read(_BLOCK_CHARS):
            lines = (unfinished + plain(block)).split("\n")
            if max(map(len, lines)) > MAX_LINE_CHARS:
                raise EventsimError(
                    f"{path.name} has a line over the limit of {MAX_LINE_CHARS} characters. "
                    "Write one sample a row."
                )
            unfinished = lines.pop()
            yield lines
    if unfinished:
        yield [unfinished]
