"""WFDB records, of one segment or many."""

from functools import partial
from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.recording.channel import Channel, Piece, beside, printable, read_pieces, reading
from eventsim.recording.formats.wfdb.header import GAP, Header, read_header
from eventsim.recording.formats.wfdb.signal import SignalFile
from eventsim.recording.inference.leads import choose_lead
from eventsim.recording.inference.units import MV_PER_UNIT, parse_unit, read_scaled
from eventsim.recording.recording import Reader


def read_wfdb(path: Path, lead: str | None) -> Channel:
    """One lead of the record whose header is at `path`."""
    with reading(path, "a WFDB record"):
        header = read_header(path)
        if header.segments:
            return _join_segments(header, lead)
        return channel_of(header, choose_lead(_names(header), lead, path.name))


def _names(header: Header) -> list[str]:
    return [signal.name for signal in header.signals]


def channel_of(header: Header, index: int) -> Channel:
    """One signal of a record without segments, if its file is as long as the header states."""
    signal = header.signals[index]
    sharing = [at for at, other in enumerate(header.signals) if other.file == signal.file]
    signals = [header.signals[at] for at in sharing]
    file = SignalFile(beside(header.path, signal.file), signals, sharing.index(index))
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


def _join_segments(header: Header, lead: str | None) -> Channel:
    path = header.path
    headers = {
        name: read_header(beside(path, f"{name}.hea"))
        for name in dict(header.segments)
        if name != GAP
    }
    names = _names(next(iter(headers.values())))
    name = names[choose_lead(names, lead, path.name)]

    pieces = []
    first = None
    frame = 0
    for segment, frames in header.segments:
        if frames and segment != GAP and name in (present := _names(headers[segment])):
            part = channel_of(headers[segment], present.index(name))
            first = first or part
            per_frame = first.samples_per_frame
            if part.rate_hz != first.rate_hz or part.length < frames * per_frame:
                raise EventsimError(
                    f"Segment {printable(segment)} differs in rate or length from what "
                    f"{path.name} states. Copy the record again, or name one segment."
                )
            read = part.read
            if part.unit != first.unit:
                to_mv = [MV_PER_UNIT[parse_unit(each.unit or "") or ""] for each in (first, part)]
                read = partial(read_scaled, read, 0.0, to_mv[0] / to_mv[1])
            pieces.append(Piece(frame * per_frame, (frame + frames) * per_frame, read))
        frame += frames
    if first is None:
        raise EventsimError(
            f"No segment of {path.name} holds {printable(name)}. Choose another with --lead."
        )
    read = partial(read_pieces, pieces)
    return Channel(name, first.rate_hz, first.unit, frame * per_frame, read, (), per_frame)
