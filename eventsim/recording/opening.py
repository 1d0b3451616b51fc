"""From what a user names to a recording."""

from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, beside, printable, reading, warn
from eventsim.recording.formats.edf import is_edf, read_edf
from eventsim.recording.formats.npy import NPY_MARK, read_npy
from eventsim.recording.formats.text.signal import read_text
from eventsim.recording.formats.wfdb.record import read_wfdb
from eventsim.recording.inference.units import in_millivolts
from eventsim.recording.labels.beats import read_labels
from eventsim.recording.labels.strips import strip_label
from eventsim.recording.physionet import find_record
from eventsim.recording.recording import Recording

_WFDB_SUFFIXES = (".hea", ".dat", ".mat", ".atr")
_SAME_RATE = 0.001


def open_recording(
    source: str | Path,
    *,
    lead: str | None = None,
    fs: float | None = None,
    unit: str | None = None,
    gain: float | None = None,
    labels: str | Path | None = None,
) -> Recording:
    """Open one lead of a WFDB, EDF, BDF, .npy or text file, or of a record such as `mitdb/208`.

    `lead` is a name or a position. `fs` (Hz), `unit` (V, mV, uV or counts) and `gain` (counts
    per mV) supply what the file does not state. `labels` names a file of reference beats;
    without it, a WFDB record's `.atr` file is used.
    """
    if fs is not None:
        limits.check_rate(fs, "Give --fs in samples a second.")
    with reading(Path(source), "a recording"):
        path = locate_recording(source)
        channel = _read_channel(path, lead, fs)
    name = printable(path.stem, limit=255)
    rate_hz = _rate_hz(channel, fs, path.name)
    limits.check_duration(path.name, channel.length / rate_hz)
    unit, read = in_millivolts(channel, rate_hz, path.name, unit, gain)

    if labels is None and _is_header(path) and (atr := beside(path, f"{path.stem}.atr")).is_file():
        labels = atr
    return Recording(
        name=name,
        lead=printable(channel.lead),
        rate_hz=rate_hz,
        unit=unit,
        length=channel.length,
        read=read,
        annotations=None if labels is None else read_labels(Path(labels), channel, rate_hz),
        clock_jumps=channel.clock_jumps,
        strip_label=strip_label(path) if _is_header(path) else None,
    )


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


def _is_header(path: Path) -> bool:
    return path.suffix.lower() == ".hea"


def _read_channel(path: Path, lead: str | None, fs: float | None) -> Channel:
    with path.open("rb") as file:
        head = file.read(256)
    if not head:
        raise EventsimError(f"{path.name} is empty. Copy or export it again.")
    if _is_header(path):
        return read_wfdb(path, lead)
    if is_edf(path, head):
        return read_edf(path, lead)
    if head.startswith(NPY_MARK) or path.suffix == ".npy":
        return read_npy(path, lead, fs)
    return read_text(path, lead, fs)


def _rate_hz(channel: Channel, fs: float | None, file_name: str) -> float:
    stated = channel.rate_hz
    if fs is not None:
        if stated is not None and abs(stated - fs) > _SAME_RATE * fs:
            warn(f"{file_name} indicates {stated:g} Hz, but --fs {fs:g} is used.")
        return float(fs)
    if stated is None:
        raise EventsimError(f"{file_name} does not state its sampling rate. Give it with --fs.")
    limits.check_rate(stated, f"If {file_name} misstates its rate, give the true one with --fs.")
    return stated
