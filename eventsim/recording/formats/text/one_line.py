"""Text with all its samples on one line, as a serial log or a saved row vector has them."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request
from eventsim.recording.formats.text import titles
from eventsim.recording.formats.text.cells import BLANKS, Dialect
from eventsim.recording.formats.text.lines import read_text_start
from eventsim.recording.inference.leads import choose_lead, under_headings
from eventsim.recording.recording import read_array

#: A line of this many numbers, with no other like it, is a signal and not a row of a table.
_LEAST_SAMPLES = 200
_HEAD_CHARS = _BLOCK_CHARS = 1 << 18
_MOST_OTHER_LINES = 100
_FIRST_SAMPLE = re.compile(r"(?<![^\s,;|\[(:=])[\"']?[-+]?\.?\d[-+.\deE]*[\"']?[\s,;|]")


def read_one_line(path: Path, request: Request) -> Channel | None:
    """None if the file is laid out in some other way."""
    if _split(read_text_start(path, _HEAD_CHARS)) is None:
        return None
    limits.check_size(path, limits.MAX_DOCUMENT_BYTES, "Write one sample a row.")
    if (parts := _split(read_text_start(path))) is None:
        return None
    others, line = parts
    start = _FIRST_SAMPLE.search(line, 0, 1000)
    heading = line[: start.start() if start else 0]
    line = line[len(heading) :].rstrip(" \t,;|])")
    values = np.concatenate(list(_numbers(path, line, Dialect(_separator(line[:_BLOCK_CHARS])))))

    rate_hz = titles.stated_rate_hz(others)
    heading = heading.strip(" \t,;|[(:=\"'")
    unit = titles.stated_unit([*others, heading])
    channel = Channel("", rate_hz, unit, len(values), partial(read_array, values))
    candidates = under_headings([(heading, lambda: channel)], request, titles.stated_lead(others))
    name = candidates[choose_lead(candidates, request, path.name)].name
    return Channel(name, rate_hz, unit, channel.length, channel.read)


def _split(text: str) -> tuple[list[str], str] | None:
    """The titles and the line of samples, if there is just one such line."""
    lines = text.strip().split("\n", _MOST_OTHER_LINES)
    if len(lines) > _MOST_OTHER_LINES:
        return None
    long = [index for index, line in enumerate(lines) if _is_samples(line[:_BLOCK_CHARS])]
    if len(long) != 1:
        return None
    line = lines.pop(long[0])
    return lines, line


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
