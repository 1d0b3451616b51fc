"""A recording in a gzip or zip file, and the formats that are themselves zip files."""

import gzip
import re
from pathlib import Path, PurePosixPath
from typing import Literal
from zipfile import ZipFile, ZipInfo

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import reading, warn
from eventsim.recording.formats.wfdb.header import records_in
from eventsim.recording.heuristics import headings

GZIP_MAGIC, ZIP_MAGIC = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_ZIP = "a zip file"
_BLOCK_BYTES = 1 << 20
_ENCRYPTED = 0x1
#: Deflate packs no better than this, so a larger stated size is damage.
_MOST_RATIO = 1032
_NOTE = re.compile(
    r"(readme|licen[cs]e|sha\d*sums|md5sums|thumbs\.db|desktop\.ini).*|.*\.(md|pdf|html?|png|jpe?g)",
    re.I,
)
#: A file this small, beside one ten times its size, describes the recording.
_MOST_NOTE_BYTES = 4096


def kind_of_zip(path: Path) -> Literal["workbook", "npz", "document", "archive"]:
    """What a zip file is, once its size is known to be within the limits."""
    with reading(path, _ZIP), ZipFile(path) as archive:
        members = archive.infolist()
    if len(members) > limits.MAX_ARCHIVE_FILES:
        raise _several(path, f"more than the limit of {limits.MAX_ARCHIVE_FILES:,} files")
    if any(member.flag_bits & _ENCRYPTED for member in members):
        raise EventsimError(f"{path.name} needs a password. Unpack it, and name the recording.")
    names = {member.filename for member in members}
    is_workbook = "xl/workbook.xml" in names
    limit = limits.MAX_DOCUMENT_BYTES if is_workbook else limits.MAX_UNPACKED_BYTES
    # zipfile gives no more of a member than its stated size.
    limits.check_unpacked(path, sum(member.file_size for member in members), limit)
    if is_workbook:
        return "workbook"
    if names & {"[Content_Types].xml", "mimetype", "Index/Document.iwa"}:
        return "document"
    return "npz" if names and all(name.endswith(".npy") for name in names) else "archive"


def unpack_gzip(path: Path, folder: Path) -> Path:
    packed = path.stat().st_size
    with path.open("rb") as file:
        file.seek(max(packed - 4, 0))
        stated = int.from_bytes(file.read(4), "little")
    target = folder / (path.stem if path.suffix.lower() in (".gz", ".gzip") else path.name)
    # The last bytes of a cut file are no size, but they seldom are so modest a one as this.
    if packed * 100 < stated <= packed * _MOST_RATIO:
        limits.check_unpacked(path, stated, limits.MAX_UNPACKED_BYTES)
    with reading(path, "a gzip file"), gzip.open(path) as source, target.open("wb") as copy:
        while block := source.read(_BLOCK_BYTES):
            limits.check_unpacked(path, copy.tell() + len(block), limits.MAX_UNPACKED_BYTES)
            copy.write(block)
    return target


def unpack_zip(path: Path, folder: Path) -> Path:
    """The one recording of a zip file, which for a WFDB record is its header."""
    with reading(path, _ZIP), ZipFile(path) as archive:
        members = [member for member in archive.infolist() if _is_content(member)]
        if not any(member.filename.lower().endswith(".hea") for member in members):
            return Path(archive.extract(_only_recording(path, members), folder))
        files = [Path(archive.extract(member, folder)) for member in members]
    headers = [file for file in files if file.suffix.lower() == ".hea"]
    listed = {each / name for each in {h.parent for h in headers} for name in records_in(each)}
    records = [header for header in headers if header.with_suffix("") in listed] or headers
    if len(records) > 1:
        raise _several(path, f"{len(records)} records")
    return records[0]


def _is_content(member: ZipInfo) -> bool:
    name = PurePosixPath(member.filename)
    return not (member.is_dir() or name.name.startswith(".") or "__MACOSX" in name.parts)


def _only_recording(path: Path, members: list[ZipInfo]) -> ZipInfo:
    if not members:
        raise EventsimError(f"{path.name} holds no file. Name a file with an ECG in it.")
    members = [m for m in members if not _NOTE.fullmatch(PurePosixPath(m.filename).name)] or members
    least = min(_MOST_NOTE_BYTES, max(member.file_size for member in members) // 10)
    members = [member for member in members if member.file_size >= least]
    if len(members) == 1:
        return members[0]
    for name_of in (lambda name: PurePosixPath(name).name, str):
        named = [member for member in members if headings.says_ecg(name_of(member.filename))]
        if len(named) == 1:
            warn(f"Of {len(members)} files in {path.name}, the one named as an ECG is used.")
            return named[0]
    raise _several(path, f"{len(members)} files")


def _several(path: Path, what: str) -> EventsimError:
    return EventsimError(f"{path.name} holds {what}. Unpack it, and name the one recording.")
