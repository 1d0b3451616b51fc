"""Reference beats from a WFDB annotation file or from text."""

import re
import shutil
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.annotations import CLASS_OF_SYMBOL, Annotations, from_symbols
from eventsim.recording.channel import Channel, reading, warn
from eventsim.recording.text.lines import text_encoding
from eventsim.recording.text.marks import read_text_marks

_END_MARK = b"\0\0"
_DEFINITIONS = (b"\x1e\xfc## annotation type definitions", b"\x15\xfc## end of definitions")


def read_labels(path: Path, channel: Channel, rate_hz: float) -> Annotations:
    with reading(path, "a file of beat labels"):
        if not path.is_file():
            raise EventsimError(f"{path} is not a file. Give --labels a file of beat labels.")
        limits.check_size(path, limits.MAX_LABEL_BYTES, "Check that it holds beat labels.")
        if path.suffix == ".atr" or text_encoding(path) is None:
            positions, symbols = _read_wfdb_marks(path, channel, rate_hz)
        else:
            positions, symbols = read_text_marks(path, channel, rate_hz)
    samples = np.rint(np.clip(positions, -1, channel.length))
    annotations = from_symbols(samples, symbols, channel.length)

    beats = sum(symbol in CLASS_OF_SYMBOL for symbol in symbols)
    if outside := beats - len(annotations.samples):
        if outside == beats:
            raise EventsimError(
                f"No beat of {path.name} lies within the recording. Check that the two belong "
                "together, and that times count from the recording's start."
            )
        warn(f"{outside} of the {beats} beats in {path.name} lie outside the recording.")
    return annotations


def _read_wfdb_marks(path: Path, channel: Channel, rate_hz: float) -> tuple[np.ndarray, list[str]]:
    import wfdb

    content = path.read_bytes()
    if not content.endswith(_END_MARK):
        raise ValueError("the annotation file has no end mark")
    # wfdb uses pandas in ways that it has deprecated, which is no news for our users.
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        Path(folder, "marks.atr").write_bytes(_without_unknown_directives(content))
        if path.with_suffix(".hea").is_file():  # It has the rate, unless the marks state one.
            shutil.copyfile(path.with_suffix(".hea"), Path(folder, "marks.hea"))
        marks = wfdb.rdann(str(Path(folder, "marks")), "atr")
    scale = (channel.rate_hz or rate_hz) / marks.fs if marks.fs else channel.samples_per_frame
    return marks.sample * scale, marks.symbol


def _without_unknown_directives(content: bytes) -> bytes:
    """wfdb loops for ever on an opening note that starts with `## ` and that it does not know."""
    rate = re.search(rb"\xfc## time resolution: [1-9]", content)

    def defuse(note: re.Match[bytes]) -> bytes:
        is_rate = rate is not None and note.start() == rate.start()
        known = is_rate or content.startswith(_DEFINITIONS, note.start() - 1)
        return note[0] if known else b"\xfc#  "

    return re.sub(rb"\xfc## ", defuse, content)
