"""Telling what kind of file something is, by its content before its name."""

from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.recording.channel import Channel, Request
from eventsim.recording.formats.edf import is_edf, read_edf
from eventsim.recording.formats.npy import NPY_MARK, read_npy
from eventsim.recording.formats.text.signal import read_text
from eventsim.recording.formats.wfdb.record import read_wfdb


def is_wfdb_header(path: Path) -> bool:
    return path.suffix.lower() == ".hea"


def read_channel(path: Path, request: Request) -> Channel:
    head, suffix = _head(path), path.suffix.lower()
    if is_wfdb_header(path):
        return read_wfdb(path, request)
    if is_edf(path, head):
        return read_edf(path, request)
    if head.startswith(NPY_MARK) or suffix == ".npy":
        return read_npy(path, request)
    return read_text(path, request)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        if head := file.read(512):
            return head
    raise EventsimError(f"{path.name} is empty. Copy or export it again.")
