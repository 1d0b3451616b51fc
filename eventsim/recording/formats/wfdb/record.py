"""WFDB records, of one segment or many."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.recording.channel import Channel, Piece, Request, beside, printable, read_pieces
from eventsim.recording.formats.wfdb.header import GAP, Header, read_header
from eventsim.recording.formats.wfdb.signal import SignalFile
from eventsim.recording.heuristics.leads import Candidate, choose_lead
from eventsim.recording.heuristics.units import MV_PER_UNIT, parse_unit, read_scaled
from eventsim.recording.recording import Reader

#: `II # Ann` is one name to WFDB, but its end is a remark, which may be personal.
_REMARK = re.compile(r"((?:ML)?I{1,3}|aV[RLF]|V\d) +# +[^\W\d].*", re.I)


def read_wfdb(path: Path, request: Request) -> Channel:
    """One lead of the record whose header is at `path`."""
    header = read_header(path)
    if header.segments:
        headers = {
            name: read_header(beside(path, f"{name}.hea"))
            for name in dict(header.segments)
            if name != GAP
        }
        names = _names(next(iter(headers.values()), header))
        open_signal = partial(_join_segments, header, headers, names)
    else:
        names, open_signal = _names(header), partial(_channel_of, header)
    candidates = [
        Candidate(_shown(name), partial(open_signal, index), (name,))
        for index, name in enumerate(names)
    ]
    index = choose_lead(candidates, request, path.name, declared=True)
    return replace(open_signal(index), lead=candidates[index].name)


def is_sound(header: Header, index: int) -> bool:
    """Whether a signal of a record without segments meets its checksum. It is read whole."""
    channel = _channel_of(header, index)
    return _file_of(header, index).is_sound(channel.length // channel.samples_per_frame)


def _shown(name: str) -> str:
    return found[1] if (found := _REMARK.fullmatch(name)) else name


def _names(header: Header) -> list[str]:
    return [signal.name for signal in header.signals]


def _file_of(header: Header, index: int) -> SignalFile:
    name = header.signals[index].file
    sharing = [at for at, other in enumerate(header.signals) if other.file == name]
    signals = [header.signals[at] for at in sharing]
    return SignalFile(beside(header.path, name), signals, sharing.index(index), header.frames)


def _channel_of(header: Header, index: int) -> Channel:
    """One signal of a record without segments, if its file is as long as the header states."""
    signal, file = header.signals[index], _file_of(header, index)
    stored = file.frames_stored()
    frames = header.frames or stored
    if frames is None:
        raise EventsimError(f"{header.path.name} omits the length of a compressed signal. Add it.")
    if stored is not None and stored < frames:
        raise EventsimError(
            f"{printable(signal.file)} is cut short: it holds {stored} of the {frames} samples "
            f"that {header.path.name} states. Copy or download it again."
        )
    length, skew = frames * signal.per_frame, signal.skew * signal.per_frame
    read: Reader = partial(read_pieces, [Piece(0, length - skew, file, skew)]) if skew else file
    rate_hz = header.frames_hz * signal.per_frame
    return Channel(signal.name, rate_hz, signal.unit, length, read, (), signal.per_frame)


def _join_segments(
    header: Header, headers: dict[str, Header], names: list[str], index: int
) -> Channel:
    path, name = header.path, names[index]
    # Signals may share a name, and then keep their order in every segment.
    namesakes_before = names[:index].count(name)
    pieces = []
    first = None
    frame = 0
    for segment, frames in header.segments:
        present = _names(headers[segment]) if frames and segment != GAP else []
        if places := [at for at, other in enumerate(present) if other == name][namesakes_before:]:
            part = _channel_of(headers[segment], places[0])
            first = first or part
            per_frame = first.samples_per_frame
            if part.rate_hz != first.rate_hz or part.length < frames * per_frame:
                raise EventsimError(
                    f"Segment {printable(segment)} differs in rate or length from what "
                    f"{path.name} states. Copy the record again, or name one segment."
                )
            read = part.read
            if part.unit != first.unit:
                units = [parse_unit(each.unit or "") or "" for each in (first, part)]
                if not set(units) <= set(MV_PER_UNIT):
                    raise EventsimError(
                        f"The segments of {path.name} give {printable(name)} units that cannot be "
                        "converted. Name one segment."
                    )
                to_mv = [MV_PER_UNIT[unit] for unit in units]
                read = partial(read_scaled, read, 0.0, to_mv[0] / to_mv[1])
            pieces.append(Piece(frame * per_frame, (frame + frames) * per_frame, read))
        frame += frames
    if first is None:
        raise EventsimError(
            f"No segment of {path.name} holds {printable(name)}. Read another of its signals."
        )
    read = partial(read_pieces, pieces)
    return Channel(name, first.rate_hz, first.unit, frame * per_frame, read, (), per_frame)
