"""EDF, EDF+ and BDF files, handed to edfio a few data records at a time."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request, printable, reading
from eventsim.recording.heuristics.clock import Jump
from eventsim.recording.heuristics.jumps import with_jumps
from eventsim.recording.heuristics.leads import Candidate, choose_lead

if TYPE_CHECKING:
    import edfio

_KIND = "an EDF or BDF file"
_EDF_MAGIC, _BDF_MAGIC = b"0       ", b"\xffBIOSEMI"
#: The header has one block for the file and one for each signal, stored field by field.
_BLOCK_BYTES = 256
_VARIANT, _RECORD_COUNT, _SIGNAL_COUNT = slice(192, 197), slice(236, 244), slice(252, 256)
_LABEL_FIELD, _SAMPLES_FIELD = (0, 16), (216, 8)
_UNKNOWN_COUNT = -1
_MOST_BYTES_A_READ = 1 << 22


def is_edf(path: Path, head: bytes) -> bool:
    has_date = re.match(rb"\d\d\.\d\d\.\d\d\d\d\.\d\d\.\d\d", head[168:])
    marked = head.startswith(_BDF_MAGIC) or (head.startswith(_EDF_MAGIC) and has_date)
    return bool(marked) or path.suffix.lower() in (".edf", ".bdf")


def read_edf(path: Path, request: Request) -> Channel:
    with reading(path, _KIND):
        file = _EdfFile.open(path)
        records = file.count_records()
        signals: Sequence[edfio.EdfSignal | edfio.BdfSignal] = file.parse(0, 1).signals
        names = [_text(signal.label) or f"signal {index}" for index, signal in enumerate(signals)]

    def channel_of(index: int) -> Channel:
        signal = signals[index]
        if not _is_calibrated(signal):
            raise EventsimError(
                f"The header of {path.name} gives no usable range for {printable(names[index])}. "
                "Export it again" + (", or read another signal." if len(signals) > 1 else ".")
            )
        with reading(path, _KIND):
            per_record, unit = signal.samples_per_data_record, _text(signal.physical_dimension)
            rate_hz, read = signal.sampling_frequency, _SignalReader(file, index, per_record)
        return Channel(names[index], rate_hz, unit or None, records * per_record, read)

    candidates = [Candidate(name, partial(channel_of, index)) for index, name in enumerate(names)]
    channel = channel_of(choose_lead(candidates, request, path.name, declared=True))
    if not file.header[_VARIANT].endswith(b"+D") or not channel.rate_hz:
        return channel
    per_record = channel.length // records
    with reading(path, _KIND):
        steps = np.diff(file.onsets_s(records)) * channel.rate_hz
        skipped = np.rint(steps).astype(np.int64) - per_record
    jumps = [Jump(int(at + 1) * per_record, int(skipped[at])) for at in np.flatnonzero(skipped)]
    return with_jumps(channel, jumps, channel.rate_hz, path.name)


def _text(field: str) -> str:
    """Headers should be ASCII, but µ turns up in both Latin-1 and UTF-8."""
    with suppress(UnicodeDecodeError):
        field = field.encode("latin-1").decode()
    return field.strip(" \0")


def _is_calibrated(signal: "edfio.EdfSignal | edfio.BdfSignal") -> bool:
    try:
        span = signal.physical_max - signal.physical_min
        return signal.digital_min != signal.digital_max and span != 0 and math.isfinite(span)
    except ValueError:
        return False


@dataclass(frozen=True)
class _EdfFile:
    """Where the data records lie. Given a path, edfio would load a BDF file whole."""

    path: Path
    header: bytes
    #: How many bytes each signal has in a data record.
    signal_bytes: list[int]

    @classmethod
    def open(cls, path: Path) -> "_EdfFile":
        with path.open("rb") as file:
            header = file.read(_BLOCK_BYTES)
            signals = int(header[_SIGNAL_COUNT])
            limits.check_channels(path, signals)
            header += file.read(_BLOCK_BYTES * max(signals, 0))
        width = 3 if header.startswith(_BDF_MAGIC) else 2
        sizes = [width * int(field) for field in _signal_fields(header, *_SAMPLES_FIELD)]
        if min(sizes) < 0:
            raise ValueError("a signal has a negative number of samples")
        return cls(path, header, sizes)

    @property
    def record_bytes(self) -> int:
        return sum(self.signal_bytes)

    def count_records(self) -> int:
        stored = (self.path.stat().st_size - len(self.header)) // self.record_bytes
        stated = int(self.header[_RECORD_COUNT])
        records = stored if stated == _UNKNOWN_COUNT else stated
        if not 0 < records <= stored:
            raise EventsimError(
                f"{self.path.name} is cut short or empty: it holds {stored} data records, and its "
                f"header states {stated}. Copy or export it again."
            )
        return records

    def parse(self, first: int, last: int) -> "edfio.Edf | edfio.Bdf":
        """Data records `first` to `last` as a file of their own."""
        import edfio

        content = bytearray(self.header)
        content[_RECORD_COUNT] = b"%-8d" % (last - first)
        with self.path.open("rb") as file:
            file.seek(len(self.header) + first * self.record_bytes)
            content += file.read((last - first) * self.record_bytes)
        read = edfio.read_bdf if self.header.startswith(_BDF_MAGIC) else edfio.read_edf
        return read(content, header_encoding="latin-1")

    def onsets_s(self, records: int) -> list[float]:
        """When each data record starts, which opens its part of the first annotation signal."""
        labels = _signal_fields(self.header, *_LABEL_FIELD)
        index = next(i for i, label in enumerate(labels) if label[1:].startswith(b"DF Annotations"))
        offset = len(self.header) + sum(self.signal_bytes[:index])
        onsets = []
        with self.path.open("rb") as file:
            for record in range(records):
                file.seek(offset + record * self.record_bytes)
                onsets.append(float(file.read(64).partition(b"\x14")[0]))
        return onsets


def _signal_fields(header: bytes, offset: int, width: int) -> list[bytes]:
    signals = int(header[_SIGNAL_COUNT])
    start = _BLOCK_BYTES + offset * signals
    return [header[at : at + width] for at in range(start, start + width * signals, width)]


@dataclass(frozen=True)
class _SignalReader:
    file: _EdfFile
    index: int
    per_record: int

    def __call__(self, start: int, stop: int) -> np.ndarray:
        first, last = start // self.per_record, -(-stop // self.per_record)
        step = max(1, _MOST_BYTES_A_READ // self.file.record_bytes)
        with reading(self.file.path, _KIND):
            parts = [
                self.file.parse(record, min(record + step, last)).signals[self.index].data
                for record in range(first, last, step)
            ]
            skipped = first * self.per_record
            return np.concatenate(parts)[start - skipped : stop - skipped].reshape(stop - start)
