"""From what a user names to a recording."""

from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from os import PathLike
from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request, beside, printable, reading, warn
from eventsim.recording.databases.physionet import find_record
from eventsim.recording.formats.sniffing import is_wfdb_header, read_channel, unpacked
from eventsim.recording.heuristics.units import in_millivolts
from eventsim.recording.labels.beats import read_labels
from eventsim.recording.labels.strips import strip_label
from eventsim.recording.recording import Recording, read_array

_WFDB_SUFFIXES = (".hea", ".dat", ".mat", ".atr")
_SAME_RATE = 0.001
#: Devices do sample at these rates, so a file that states one is not mistaken.
_BELIEVABLE_HZ = (10, 200_000)
_OPTION_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    "lead": ((str, Integral), "a name or a position"),
    "fs": ((Real,), "a number"),
    "unit": ((str,), "V, mV, uV or counts"),
    "gain": ((Real,), "a number"),
    "labels": ((str, PathLike), "a file's path"),
}


def open_recording(
    source: str | Path,
    *,
    lead: str | int | None = None,
    fs: float | None = None,
    unit: str | None = None,
    gain: float | None = None,
    labels: str | Path | None = None,
) -> Recording:
    """Open one lead of a file in a format of docs/recordings.md, or of a record like `mitdb/208`.

    `lead` is a name or a position from 0. `fs` (Hz), `unit` (V, mV, uV or counts) and `gain`
    (counts per mV) supply what the file does not state. `labels` names a file of reference beats;
    without it, a WFDB record's `.atr` file is used.
    """
    _check_types(lead=lead, fs=fs, unit=unit, gain=gain, labels=labels)
    if fs is not None:
        limits.check_rate(fs, "The rate counts samples a second, and no ECG outside it is read.")
    request = Request(None if lead is None else str(lead), fs)
    with reading(Path(source)), unpacked(named := locate_recording(source)) as path:
        channel = read_channel(path, request)
        rate_hz = _rate_hz(channel, fs, path.name)
        limits.check_duration(path.name, channel.length / rate_hz)
        if path != named:
            channel = _in_memory(channel, named)
        unit, read = in_millivolts(channel, rate_hz, path.name, unit, gain)

        is_record = is_wfdb_header(path)
        if labels is None and is_record and (atr := beside(path, f"{path.stem}.atr")).is_file():
            labels = atr
        return Recording(
            name=printable(path.stem, limit=255),
            lead=printable(channel.lead),
            rate_hz=rate_hz,
            unit=unit,
            length=channel.length,
            read=read,
            annotations=None if labels is None else read_labels(Path(labels), channel, rate_hz),
            clock_jumps=channel.clock_jumps,
            strip_label=strip_label(path) if is_record else None,
        )


def _check_types(**options: object) -> None:
    """Otherwise the caller's slip would surface in a reader, as if it were the file's."""
    for name, value in options.items():
        types, what = _OPTION_TYPES[name]
        if value is not None and (isinstance(value, bool) or not isinstance(value, types)):
            raise EventsimError(f"{name} is of type {type(value).__name__}. Pass {what}.")


def _in_memory(channel: Channel, archive: Path) -> Channel:
    """The unpacked files are about to go."""
    limits.check_unpacked(archive, 8 * channel.length, limits.MAX_UNPACKED_BYTES)
    return replace(channel, read=partial(read_array, channel.read(0, channel.length)))


def locate_recording(source: str | Path) -> Path:
    """The file to read, which for a WFDB record is its header."""
    path = Path(source).absolute()
    record = Path(source).as_posix()
    if path.suffix.lower() in _WFDB_SUFFIXES:
        record = record.removesuffix(path.suffix)
    local = Path(f"{record}.hea")
    for candidate in (beside(local, local.name), path):
        if candidate.is_file():
            return candidate.absolute()
    if path.is_dir():
        raise EventsimError(f"{source} is a folder. Name one recording in it.")
    if path.exists():
        raise EventsimError(f"{source} is a pipe or device. Save the recording to a file first.")
    if header := find_record(record):
        return header.absolute()
    raise EventsimError(
        f"{source} does not exist. Name a file, a WFDB record, or a PhysioNet record such as "
        "mitdb/208."
    )


def _rate_hz(channel: Channel, fs: float | None, file_name: str) -> float:
    stated = channel.rate_hz
    if fs is not None:
        if stated is not None and abs(stated - fs) > _SAME_RATE * fs:
            warn(f"{file_name} indicates {stated:g} Hz, but --fs {fs:g} is used.")
        return float(fs)
    if stated is None:
        raise EventsimError(f"{file_name} does not state its sampling rate. Give it with --fs.")
    if _BELIEVABLE_HZ[0] <= stated <= _BELIEVABLE_HZ[1]:
        remedy = f"Record or export the ECG of {file_name} at a rate in that range."
    else:
        remedy = f"If {file_name} misstates its rate, give the true one with --fs."
    limits.check_rate(stated, remedy)
    return stated
