"""Text with all the samples of a signal on one line, as in a serial log or a saved row vector."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request
from eventsim.recording.formats.series import Series, read_series
from eventsim.recording.formats.text import titles
from eventsim.recording.formats.text.cells import BLANKS, Dialect
from eventsim.recording.formats.text.lines import read_text_start
from eventsim.recording.recording import read_array

#: A line of this many numbers, with few others like it, is a signal and not a row of a table.
_LEAST_SAMPLES = 200
_HEAD_CHARS = _BLOCK_CHARS = 1 << 18
_MOST_SIGNALS, _MOST_OTHER_LINES = 16, 100
_FIRST_SAMPLE = re.compile(r"(?<![^\s,;|\[(:=])[\"']?[-+]?\.?\d[-+.\deE]*[\"']?[\s,;|]")


def read_one_line(path: Path, request: Request) -> Channel | None:
    """None if the file is laid out in some other way."""
    if _split(read_text_start(path, _HEAD_CHARS)) is None:
        return None
    limits.check_size(path, limits.MAX_DOCUMENT_BYTES, "Write one sample a row.")
    if (parts := _split(read_text_start(path))) is None:
        return None
    others, lines = parts
    found = [_series(path, line, others) for line in lines]
    if len({series.length for series in found}) > 1:
        raise EventsimError(
            f"The lines of samples in {path.name} differ in length, so they are not one a signal. "
            "If they continue each other, join them into one line."
        )
    return read_series(found, request, path.name, titles.stated_lead(others))


def _series(path: Path, line: str, others: list[str]) -> Series:
    start = _FIRST_SAMPLE.search(line, 0, 1000)
    heading = line[: start.start() if start else 0]
    line = line[len(heading) :].rstrip(" \t,;|])")
    values = np.concatenate(list(_numbers(path, line, Dialect(_separator(line[:_BLOCK_CHARS])))))
    heading = heading.strip(" \t,;|[(:=\"'")
    rate_hz, unit = titles.stated_rate_hz(others), titles.stated_unit([*others, heading])
    return Series(heading, len(values), partial(read_array, values), rate_hz, unit)


def _split(text: str) -> tuple[list[str], list[str]] | None:
    """The titles and the lines of samples, if there are few of each."""
    lines = text.strip().split("\n", _MOST_OTHER_LINES)
    if len(lines) > _MOST_OTHER_LINES:
        return None
    long = [_is_samples(line[:_BLOCK_CHARS]) for line in lines]
    if not 0 < sum(long) <= _MOST_SIGNALS:
        return None
    others = [line for line, is_long in zip(lines, long, strict=True) if not is_long]
    return others, list(compress(lines, long))


def _is_samples(line: str) -> bool:
    cells = re.findall(r"[^\s,;|\"']+", line)
    numbers = sum(cell[-1].isdigit() and not cell[0].isalpha() for cell in cells)
    return numbers >= max(_LEAST_SAMPLES, len(cells) / 2)


def _separator(line: str) -> str:
    for separator in ";\t|":
        if line.count(separator) > _LEAST_SAMPLES / 4:
            return separator
    # Between blanks, a comma that stands within digits is a decimal mark.
    between_blanks = len(re.findall(r"[\d\"'] +[-+.\d\"']", line)) > _LEAST_SAMPLES / 4
    return BLANKS if between_blanks else ","


def _numbers(path: Path, line: str, dialect: Dialect) -> Iterator[np.ndarray]:
    start = count = 0
    while start < len(line):
        stop = line.find(dialect.separator, start + _BLOCK_CHARS)
        stop = len(line) if stop < 0 else stop
        block = line[start:stop]
        if dialect.separator == "," and '"' not in block and re.search(r",-0,\d|,0\d", block):
            raise EventsimError(
                f"The commas in {path.name} are both separators and decimal marks. "
                "Export it again with semicolons between the samples."
            )
        cells = dialect.split(block) if len(block) <= 2 * _BLOCK_CHARS else ["too long"]
        numbers = [dialect.number(cell) for cell in cells]
        if None in numbers:
            raise EventsimError(
                f"Value {count + numbers.index(None) + 1} of {path.name} is not a plain number. "
                "Mend or remove it; a missing sample is NaN."
            )
        yield np.array(numbers, np.float64)
        start, count = stop + 1, count + len(cells)
