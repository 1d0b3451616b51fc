"""WFDB records, of one segment or many, read a range of frames at a time."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, Piece, read_pieces, reading
from eventsim.recording.leads import choose_lead
from eventsim.recording.units import MV_PER_UNIT, parse_unit, read_scaled

_KIND = "a WFDB record"
_GAP = "~"
_BYTES_PER_SAMPLE = {
    **dict.fromkeys(("8", "80"), 1),
    **dict.fromkeys(("16", "61", "160"), 2),
    **dict.fromkeys(("310", "311"), 4 / 3),
    **{"212": 1.5, "24": 3, "32": 4},
}
#: wfdb decodes every signal of a file to give one, so a read is bounded in all of them.
_MOST_SAMPLES_A_READ = 1 << 21


def read_wfdb(path: Path, lead: str | None) -> Channel:
    """One lead of the record whose header is at `path`."""
    with reading(path, _KIND):
        header = _read_header(path)
        if hasattr(header, "seg_name"):
            return _join_segments(path, header, lead)
        return _channel(path, header, choose_lead(_names(header), lead, path.name))


def _read_header(path: Path) -> Any:
    import wfdb

    limits.check_size(path, limits.MAX_HEADER_BYTES, "Check that it is a WFDB header.")
    header = wfdb.rdheader(str(path.with_suffix("")))
    limits.check_channels(path, header.n_sig)
    return header


def _names(header: Any) -> list[str]:
    return [name or f"signal {index}" for index, name in enumerate(header.sig_name or [])]


def _channel(path: Path, header: Any, index: int) -> Channel:
    stored = _frames_stored(path, header, index)
    frames = header.sig_len or stored
    if frames is None:
        raise EventsimError(f"{path.name} omits the length of a compressed signal. Add it.")
    if stored is not None and stored < frames:
        raise EventsimError(
            f"{header.file_name[index]} is cut short: it holds {stored} of the {frames} samples "
            f"that {path.name} states. Copy or download it again."
        )
    unit = header.units[index]
    # wfdb drops the bytes of a header that are not ASCII, which turns µV into V.
    if unit == "V" and re.search(rb"/(\xc2?\xb5|\xce\xbc)V", path.read_bytes()):
        unit = "µV"
    per_frame = header.samps_per_frame[index]
    read = _SignalReader(path, header, index, frames)
    name, rate_hz = _names(header)[index], float(header.fs * per_frame)
    return Channel(name, rate_hz, unit, frames * per_frame, read, samples_per_frame=per_frame)


def _frames_stored(path: Path, header: Any, index: int) -> int | None:
    """The whole frames in a signal's file; None if it is compressed."""
    file_name = header.file_name[index]
    size = (path.parent / file_name).stat().st_size - (header.byte_offset[index] or 0)
    if header.fmt[index] not in _BYTES_PER_SAMPLE:
        return None
    signals = zip(header.file_name, header.samps_per_frame, strict=True)
    per_frame = sum(count for name, count in signals if name == file_name)
    return max(0, int(size / _BYTES_PER_SAMPLE[header.fmt[index]]) // per_frame)


def _join_segments(path: Path, header: Any, lead: str | None) -> Channel:
    paths = {name: path.with_name(f"{name}.hea") for name in header.seg_name if name != _GAP}
    headers = {name: _read_header(segment) for name, segment in paths.items()}
    names = _names(next(iter(headers.values())))
    name = names[choose_lead(names, lead, path.name)]

    pieces = []
    first = None
    frame = 0
    for segment, frames in zip(header.seg_name, header.seg_len, strict=True):
        if frames and segment != _GAP and name in (present := _names(headers[segment])):
            part = _channel(paths[segment], headers[segment], present.index(name))
            first = first or part
            per_frame = first.samples_per_frame
            if part.rate_hz != first.rate_hz or part.length < frames * per_frame:
                raise EventsimError(
                    f"Segment {segment} differs in rate or length from what {path.name} states. "
                    "Copy the record again, or name one segment."
                )
            read = part.read
            if part.unit != first.unit:
                to_mv = [MV_PER_UNIT[parse_unit(each.unit or "") or ""] for each in (first, part)]
                read = partial(read_scaled, read, 0.0, to_mv[0] / to_mv[1])
            pieces.append(Piece(frame * per_frame, (frame + frames) * per_frame, read))
        frame += frames
    if first is None:
        raise EventsimError(f"No segment of {path.name} holds {name}. Choose another with --lead.")
    read = partial(read_pieces, pieces)
    return Channel(name, first.rate_hz, first.unit, frame * per_frame, read, (), per_frame)


@dataclass(frozen=True)
class _SignalReader:
    path: Path
    header: Any
    index: int
    frames: int

    def __call__(self, start: int, stop: int) -> np.ndarray:
        per_frame = self.header.samps_per_frame[self.index]
        first, last = start // per_frame, -(-stop // per_frame)
        step = max(1, _MOST_SAMPLES_A_READ // sum(self.header.samps_per_frame))
        if self.header.fmt[self.index] == "8":
            first, step = 0, last  # Each sample is a difference from the one before.
        with reading(self.path.with_name(self.header.file_name[self.index]), _KIND):
            with self._record_with_length() as record:
                parts = [
                    self._read_frames(record, frame, min(frame + step, last))
                    for frame in range(first, last, step)
                ]
            skipped = first * per_frame
            return np.concatenate(parts)[start - skipped : stop - skipped].reshape(stop - start)

    def _read_frames(self, record: Path, first: int, last: int) -> np.ndarray:
        import wfdb

        part = wfdb.rdrecord(str(record), first, last, [self.index], smooth_frames=False)
        return part.e_p_signal[0]

    @contextmanager
    def _record_with_length(self) -> Iterator[Path]:
        """wfdb reads part of a record only if its header has a length, so lend it one that has."""
        if self.header.sig_len:
            yield self.path.with_suffix("")
            return
        lines = [line.strip() for line in self.path.read_text("ascii", "ignore").splitlines()]
        signal_lines = [line for line in lines if line and not line.startswith("#")][1:]
        record_line = f"record {self.header.n_sig} {self.header.fs} {self.frames}"
        file_name = self.header.file_name[self.index]
        with TemporaryDirectory() as folder:
            Path(folder, "record.hea").write_text("\n".join([record_line, *signal_lines]))
            Path(folder, file_name).symlink_to(self.path.with_name(file_name))
            yield Path(folder, "record")
