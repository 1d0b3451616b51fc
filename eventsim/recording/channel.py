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
    spellings = [path.with_name(each) for each in (name, stem + dot + suffix.upper(), name.upper())]
    return next(filter(Path.is_file, spellings), spellings[0])


def printable(text: str, limit: int = 80) -> str:
    """Text from a file, short and free of control characters."""
    return "".join(c if c.isprintable() else "?" for c in text[:limit])


def warn(message: str) -> None:
    warnings.warn(message, EventsimWarning, stacklevel=2)


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one message.

    The library's own words are left out, because they may quote a header's patient fields.
    """
    try:
        yield
    except (EventsimError, EventsimWarning):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            culprit = Path(error.filename or path).name
            raise EventsimError(
                f"Cannot read {culprit}: {error.strerror}. Check that it is there and readable."
            ) from error
        raise EventsimError(
            f"{path.name} is cut short, damaged or not {kind}. Copy or export it again."
        ) from error
