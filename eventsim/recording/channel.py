"""What the reader of each kind of file finds, before the user's options complete it."""

import warnings
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.recording.recording import Reader


@dataclass(frozen=True)
class Channel:
    """One lead in the file's own unit. What the file does not state is None."""

    lead: str
    rate_hz: float | None
    unit: str | None
    length: int
    read: Reader
    clock_jumps: tuple[tuple[int, int], ...] = ()
    #: WFDB annotations count frames, each of which may hold several samples.
    samples_per_frame: int = 1
    #: What the file's own clock shows at the first sample.
    start_s: float = 0.0


class Request(NamedTuple):
    """The user's options that bear on which samples are read, and when."""

    lead: str | None = None
    fs: float | None = None


class Piece(NamedTuple):
    """Samples `start` to `stop` of a recording, which `read` has from `offset` on."""

    start: int
    stop: int
    read: Reader
    offset: int = 0


def read_pieces(pieces: Sequence[Piece], start: int, stop: int) -> np.ndarray:
    """Read across consecutive pieces. Samples that lie in none are missing."""
    samples = np.full(stop - start, np.nan)
    for index in range(bisect_right(pieces, start, key=lambda piece: piece.stop), len(pieces)):
        piece = pieces[index]
        if piece.start >= stop:
            break
        low, high = max(start, piece.start), min(stop, piece.stop)
        if low < high:
            shift = piece.offset - piece.start
            samples[low - start : high - start] = piece.read(low + shift, high + shift)
    return samples


def beside(path: Path, name: str) -> Path:
    """The file `name` in the folder of `path`, where it may have been copied in capitals."""
    stem, dot, suffix = name.rpartition(".")
    spellings = [path.parent / each for each in (name, stem + dot + suffix.upper(), name.upper())]
    return next(filter(Path.is_file, spellings), spellings[0])


def printable(text: str, limit: int = 80) -> str:
    """Text from a file, short and free of control characters."""
    return "".join(c if c.isprintable() else "?" for c in text[:limit])


def warn(message: str) -> None:
    warnings.warn(message, EventsimWarning, stacklevel=2)


def damaged(path: Path, kind: str) -> EventsimError:
    return EventsimError(
        f"{path.name} is cut short, damaged or not {kind}. Copy or export it again."
    )


@contextmanager
def reading(path: Path, kind: str | None = None) -> Iterator[None]:
    """Turn whatever is raised into one message.

    Give `kind` only around the decoding of bytes, where a failure means a damaged file. Anywhere
    else it is our own fault. The error's words are left out, as they may quote a patient field.
    """
    try:
        yield
    except (EventsimError, Warning, MemoryError):
        raise
    except ImportError as error:
        raise EventsimError(
            f"Reading {path.name} needs the package {error.name}, which does not load. "
            "Install eventsim again."
        ) from error
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            culprit = Path(error.filename or path).name
            raise EventsimError(
                f"Cannot read {culprit}: {error.strerror}. Check that it is there and readable."
            ) from error
        if kind:
            raise damaged(path, kind) from error
        raise EventsimError(
            f"eventsim failed with {type(error).__name__} while reading {path.name}, which may be "
            "sound. Please report this fault, and try the recording in another format."
        ) from error
