"""No output may take the place of an input, or of another output."""

import os
from collections.abc import Sequence
from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.recording.opening import locate_recording


def check_outputs(outputs: Sequence[Path], inputs: Sequence[Path], record: str | None) -> None:
    existing = [path for path in (*inputs, *_files_of(record)) if os.path.isfile(path)]  # noqa: PTH113
    taken = set()
    for output in outputs:
        if output.is_file() and any(map(output.samefile, existing)):
            raise EventsimError(f"{output} is an input, and would be lost. Name another output.")
        if (place := os.path.realpath(output)) in taken:
            raise EventsimError(f"Two outputs are named {output}. Give each its own name.")
        taken.add(place)


def _files_of(record: str | None) -> list[Path]:
    if record is None:
        return []
    try:
        path = locate_recording(record)
    except EventsimError:
        return []  # The synthetic patient has no file.
    return _wfdb_files(path, with_segments=True) if path.suffix == ".hea" else [path]


def _wfdb_files(header: Path, *, with_segments: bool) -> list[Path]:
    """Each line of a header starts with the name of a signal file or of a segment."""
    files = [header, header.with_suffix(".atr")]
    rows = [line.partition("#")[0].split() for line in header.read_text("latin-1").splitlines()]
    for name in [row[0] for row in rows if row][1:]:
        files.append(header.parent / name)
        if with_segments and (segment := header.parent / f"{name}.hea").is_file():
            files += _wfdb_files(segment, with_segments=False)
    return files
