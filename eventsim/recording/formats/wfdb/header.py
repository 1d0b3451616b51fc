"""WFDB headers."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.formats.text.lines import plain, text_encoding
from eventsim.recording.formats.wfdb.samples import FLAC, PACKINGS

#: The name of a segment, or of a signal file, that holds nothing.
GAP = "~"
#: Format 0 is that of a signal with no file.
_FORMATS = ("0", *PACKINGS, *FLAC)
# The format's own defaults.
_RATE_HZ, _GAIN, _UNIT = 250.0, 200.0, "mV"

_WHOLE = r"[-+]?\d{1,18}"
_REAL = r"[-+]?(?:\d{1,30}(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?"
_RECORD_LINE = re.compile(
    r"[^ /]+(?:/(?P<segments>\d{1,9}))? (?P<signals>\d{1,9})"
    rf"(?: (?P<rate>{_REAL})(?:/\S+)?(?: (?P<frames>\d{{1,18}})(?: .*)?)?)?"
)
_SIGNAL_LINE = re.compile(
    rf"(?P<file>\S+) (?P<format>{'|'.join(_FORMATS)})"
    r"(?:x(?P<per_frame>\d{1,5}))?(?::(?P<skew>\d{1,9}))?(?:\+(?P<offset>\d{1,18}))?"
    rf"(?: (?P<gain>{_REAL})(?:\((?P<baseline>{_WHOLE})\))?(?:/(?P<unit>\S*))?"
    rf"(?P<numbers>(?: {_WHOLE}){{0,5}})(?: (?P<name>.*))?)?"
)
_SEGMENT_LINE = re.compile(r"(\S+) (\d{1,18})")
#: A signal's name is all that follows this many fields of its line, up to a tab.
_FIELDS_BEFORE_NAME = 8


class Signal(NamedTuple):
    name: str
    file: str
    format: str
    per_frame: int
    #: How many frames late its samples are stored.
    skew: int
    #: Where the samples start in the file.
    offset: int
    gain: float
    baseline: int
    unit: str
    first_value: int
    #: Of all its samples, to 16 bits; 0 if it is not known.
    checksum: int


class Header(NamedTuple):
    """A record has signals or segments. Its comments, which describe the patient, are not kept."""

    path: Path
    frames_hz: float
    #: 0 if it is not stated.
    frames: int
    signals: list[Signal]
    #: The name and the frames of each.
    segments: list[tuple[str, int]]


def read_header(path: Path) -> Header:
    limits.check_size(path, limits.MAX_HEADER_BYTES, "Check that it is a WFDB header.")
    text = plain(path.read_text(text_encoding(path) or "latin-1", "replace"))
    numbered = enumerate(text.split("\n"), 1)
    lines = ((number, line) for number, line in numbered if _fields(line))

    def next_line(pattern: re.Pattern[str], kind: str) -> re.Match[str]:
        number, line = next(lines, (0, ""))
        if found := pattern.fullmatch(_named_fields(line) if kind == "signal" else _fields(line)):
            return found
        fault = f"line {number} is not" if number else "it ends before"
        raise EventsimError(
            f"{path.name} is damaged or not a WFDB header: {fault} a {kind} line. "
            "Mend it, or copy it again."
        )

    record = next_line(_RECORD_LINE, "record")
    limits.check_channels(path, int(record["signals"]))
    header = Header(path, float(record["rate"] or _RATE_HZ), int(record["frames"] or 0), [], [])
    if record["segments"]:
        for _ in range(int(record["segments"])):
            name, frames = next_line(_SEGMENT_LINE, "segment").groups()
            header.segments.append((name.replace("\\", "/"), int(frames)))
    else:
        for index in range(int(record["signals"])):
            header.signals.append(_signal(next_line(_SIGNAL_LINE, "signal"), index))
    return header


def records_in(folder: Path) -> list[str]:
    """The names of a folder's headers, less those that are segments of another."""
    headers = [path for path in folder.glob("[!.]*.hea") if path.is_file()]
    segments: set[str] = set()
    for header in headers:
        with suppress(OSError, EventsimError):  # A damaged record is reported when it is opened.
            segments.update(name for name, _ in read_header(header).segments)
    return sorted({header.stem for header in headers} - segments)


def _fields(line: str) -> str:
    """With one blank between them, and without a comment."""
    return " ".join(re.split(r"(?:^|\s)#", line)[0].split())


def _named_fields(line: str) -> str:
    """Likewise, but a signal's name keeps its blanks, and a # in it starts no comment."""
    *fields, name = line.split(maxsplit=_FIELDS_BEFORE_NAME) or [""]
    if len(fields) < _FIELDS_BEFORE_NAME or not all(re.fullmatch(_WHOLE, f) for f in fields[3:]):
        return _fields(line)
    return " ".join([*fields, name.partition("\t")[0].rstrip()])


def _signal(line: re.Match[str], index: int) -> Signal:
    numbers = [int(word) for word in (line["numbers"] or "").split()]
    zero = numbers[1] if len(numbers) > 1 else 0
    return Signal(
        name=line["name"] or f"signal {index}",
        file=line["file"].replace("\\", "/"),
        format=line["format"],
        per_frame=int(line["per_frame"] or 0) or 1,
        skew=int(line["skew"] or 0),
        offset=int(line["offset"] or 0),
        gain=float(line["gain"] or 0) or _GAIN,
        baseline=int(line["baseline"] or zero),
        unit=line["unit"] or _UNIT,
        first_value=numbers[2] if len(numbers) > 2 else zero,
        checksum=numbers[3] if len(numbers) > 3 else 0,
    )
