"""PhysioNet names such as `mitdb/208`: in EVENTSIM_DATA, in the cache, or downloaded."""

import io
import os
import re
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import redirect_stdout, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from eventsim.errors import EventsimError
from eventsim.files import cache_folder, write_files
from eventsim.recording.formats.wfdb.annotations import parse_annotations
from eventsim.recording.formats.wfdb.header import GAP, read_header, records_in
from eventsim.recording.formats.wfdb.record import is_sound

_DATABASE = re.compile(r"[a-z0-9][a-z0-9-]*")
_RECORD = re.compile(_DATABASE.pattern + r"(/[A-Za-z0-9_-]+)+")
_NEVER_DOWNLOADED = ("vfdb", "cinc2017", "cpsc2021")
_ANSWER_TIMEOUT_S = 15.0
_DOWNLOAD_TIMEOUT_S = 900.0

T = TypeVar("T")


class _Corrupted(Exception):
    """A downloaded signal fails its checksum."""


def find_record(name: str) -> Path | None:
    """The header of a PhysioNet record, or None if `name` does not name one."""
    if not _RECORD.fullmatch(name):
        return None
    if header := local_record(name):
        return header
    if Path(name.partition("/")[0]).exists():
        return None  # A mistyped path into a local folder is no reason to go online.
    header = cache_folder("physionet") / f"{name}.hea"
    _download(name, header)
    return header


def local_record(name: str) -> Path | None:
    """The header of a PhysioNet record, if EVENTSIM_DATA or the cache holds it."""
    return next(filter(Path.is_file, (root / f"{name}.hea" for root in _roots())), None)


def list_records(source: str | Path) -> list[str]:
    """The WFDB records of a folder or of a database such as `mitdb`, sorted, each openable."""
    folder = Path(source)
    if os.path.isdir(folder):  # noqa: PTH112 (unlike Path.is_dir, it never raises)
        if records := records_in(folder):
            return [str(folder / record) for record in records]
        raise EventsimError(f"{folder} holds no WFDB record. Name a folder with .hea files.")
    database = str(source).rstrip("/")
    if not _DATABASE.fullmatch(database):
        raise EventsimError(f"{source} is not a folder. Name one, or a database such as mitdb.")
    data = os.environ.get("EVENTSIM_DATA")
    records = (records_in(Path(data, database)) if data else []) or _published_records(database)
    return [f"{database}/{record}" for record in records]


def _roots() -> Iterator[Path]:
    if data := os.environ.get("EVENTSIM_DATA"):
        yield Path(data)
    yield cache_folder("physionet")


def _published_records(database: str) -> list[str]:
    """The cache may hold only some records, so it keeps the database's own list of them."""
    index = cache_folder("physionet") / database / "RECORDS"
    if not index.is_file():
        if database in _NEVER_DOWNLOADED:
            raise EventsimError(
                f"{database} is not on this computer, and eventsim does not download it. "
                "Name its folder, or set EVENTSIM_DATA to the folder that holds that one."
            )
        import wfdb

        listed = _online(database, lambda: wfdb.get_record_list(database), _ANSWER_TIMEOUT_S)
        records = [record for record in listed if _RECORD.fullmatch(f"{database}/{record}")]
        if not records:
            raise EventsimError(f"PhysioNet lists no records in {database}. Check the name.")
        write_files({index: "\n".join(records)})
    return sorted(index.read_text().split())


def _download(name: str, header: Path) -> None:
    import wfdb

    database, _, record = name.partition("/")
    cache = cache_folder("physionet")
    with TemporaryDirectory(prefix=".", dir=cache, ignore_cleanup_errors=True) as scratch:
        staged = Path(scratch, f"{record}.hea")

        def fetch(files: list[str]) -> None:
            paths = [(Path(record).parent / file).as_posix() for file in files]
            if not all(_stays_inside(file) for file in files):
                raise ValueError("the header names a file outside its folder")
            wfdb.dl_files(database, scratch, paths)

        def fetch_signals(stem: str) -> None:
            fields = read_header(staged.parent / f"{stem}.hea")
            for segment in sorted(set(dict(fields.segments)) - {GAP}):
                fetch([f"{segment}.hea"])
                fetch_signals(segment)
            stored = {at: s.file for at, s in enumerate(fields.signals) if s.file != GAP}
            for file in dict.fromkeys(stored.values()):
                fetch([(Path(stem).parent / file).as_posix()])
            # Reading it all keeps a cut or corrupted file, or an error page, out of the cache.
            if not all(is_sound(fields, index) for index in stored):
                raise _Corrupted

        def fetch_rest() -> None:
            fetch_signals(header.stem)
            with suppress(FileNotFoundError):  # Not every record is annotated.
                fetch([f"{header.stem}.atr"])
                if parse_annotations(staged.with_suffix(".atr").read_bytes()) is None:
                    raise ValueError("the annotations are damaged")

        _online(name, lambda: fetch([header.name]), _ANSWER_TIMEOUT_S)
        _online(name, fetch_rest, _DOWNLOAD_TIMEOUT_S)
        try:
            # The header goes last, because it is what marks a record as cached.
            files = filter(Path.is_file, staged.parent.rglob("*"))
            for file in sorted(files, key=lambda file: file == staged):
                target = header.parent / file.relative_to(staged.parent)
                target.parent.mkdir(parents=True, exist_ok=True)
                file.replace(target)
        except OSError as error:
            raise EventsimError(
                f"Cannot cache {name}: {error.strerror}. Set EVENTSIM_CACHE to a writable folder."
            ) from error


def _stays_inside(file: str) -> bool:
    return not Path(file).anchor and ".." not in Path(file).parts


def _online(name: str, request: Callable[[], T], timeout_s: float) -> T:
    """Run a request of wfdb's, which sets no timeout of its own and prints its progress."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(request())
        except Exception as error:
            outcome.set_exception(error)

    try:
        with redirect_stdout(io.StringIO()):
            threading.Thread(target=run, daemon=True).start()
            return outcome.result(timeout_s)
    except FileNotFoundError as error:
        raise EventsimError(
            f"{name} is neither on this computer nor on PhysioNet. Check the name."
        ) from error
    except Exception as error:
        causes = {TimeoutError: "no answer in time", _Corrupted: "a signal fails its checksum"}
        cause = causes.get(type(error), "the transfer failed")
        raise EventsimError(
            f"{name} is not on this computer and cannot be downloaded from PhysioNet: {cause}. "
            "Check the name and the network, or set EVENTSIM_DATA to a folder that holds it."
        ) from error
