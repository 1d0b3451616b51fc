"""Telling what kind of file something is, by its content before its name."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request
from eventsim.recording.formats import archive, foreign
from eventsim.recording.formats.edf import is_edf, read_edf
from eventsim.recording.formats.nested.json import is_json, read_json
from eventsim.recording.formats.nested.matlab import MATLAB_MAGIC, read_matlab
from eventsim.recording.formats.npy import NPY_MAGIC, read_npy, read_npz
from eventsim.recording.formats.text.lines import text_encoding
from eventsim.recording.formats.text.signal import read_text
from eventsim.recording.formats.wfdb.record import read_wfdb
from eventsim.recording.formats.workbook import read_workbook


def is_wfdb_header(path: Path) -> bool:
    return path.suffix.lower() == ".hea"


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """The recording within any archives, for as long as the block lasts."""
    outermost = path
    with ExitStack() as stack:
        for _ in range(limits.MAX_ARCHIVE_LAYERS + 1):
            head = _head(path)
            if head.startswith(archive.GZIP_MAGIC):
                unpack = archive.unpack_gzip
            elif head.startswith(archive.ZIP_MAGIC) and archive.kind_of_zip(path) == "archive":
                unpack = archive.unpack_zip
            else:
                yield path
                return
            path = unpack(path, Path(stack.enter_context(TemporaryDirectory(prefix="eventsim-"))))
    raise EventsimError(
        f"{outermost.name} has archives within archives past the limit of "
        f"{limits.MAX_ARCHIVE_LAYERS}. Unpack it, and name the recording."
    )


def read_channel(path: Path, request: Request) -> Channel:
    head, suffix = _head(path), path.suffix.lower()
    if is_wfdb_header(path):
        return read_wfdb(path, request)
    if head.startswith(archive.ZIP_MAGIC):
        kind = archive.kind_of_zip(path)
        if kind == "document":
            raise foreign.unread(path, "an office document other than .xlsx", foreign.SAVE_AS_CSV)
        return (read_workbook if kind == "workbook" else read_npz)(path, request)
    is_text = text_encoding(path) is not None
    foreign.refuse_foreign(path, head, is_text=is_text)
    if is_edf(path, head):
        return read_edf(path, request)
    if head.startswith(NPY_MAGIC) or suffix == ".npy":
        return read_npy(path, request)
    if head.startswith(MATLAB_MAGIC) or (suffix == ".mat" and not is_text):
        return read_matlab(path, request)
    if is_text:
        return (read_json if is_json(path) else read_text)(path, request)
    if suffix in (".dat", ".atr"):
        raise EventsimError(
            f"{path.name} is not text, and has no WFDB header beside it. "
            f"Put {path.stem}.hea in its folder, or export the ECG as CSV or EDF."
        )
    raise EventsimError(
        f"{path.name} is damaged, or in no format that eventsim knows. "
        "Export the ECG as CSV, EDF or WFDB."
    )


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        if head := file.read(512):
            return head
    raise EventsimError(f"{path.name} is empty. Copy or export it again.")
