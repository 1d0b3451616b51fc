"""Reference beats from a WFDB annotation file or from text."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.annotations import CLASS_OF_SYMBOL, Annotations, episodes, from_symbols
from eventsim.recording.channel import Channel, reading, warn
from eventsim.recording.formats.text.annotations import read_text_annotations
from eventsim.recording.formats.text.lines import text_encoding
from eventsim.recording.formats.wfdb.annotations import parse_annotations
from eventsim.recording.formats.wfdb.header import read_header


def read_labels(path: Path, channel: Channel, rate_hz: float) -> Annotations:
    with reading(path):
        if not path.is_file():
            raise EventsimError(f"{path} is not a file. Give --labels a file of beat labels.")
        limits.check_size(path, limits.MAX_LABEL_BYTES, "Check that it holds beat labels.")
        if path.suffix == ".atr" or text_encoding(path) is None:
            positions, symbols, rhythms = _read_wfdb_annotations(path, channel, rate_hz)
        else:
            positions, symbols = read_text_annotations(path, channel, rate_hz)
            rhythms = {}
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
    onsets = [(int(samples[index]), name) for index, name in rhythms.items()]
    return replace(annotations, rhythms=episodes(onsets, channel.length))


def _read_wfdb_annotations(
    path: Path, channel: Channel, rate_hz: float
) -> tuple[np.ndarray, list[str], dict[int, str]]:
    marks = parse_annotations(path.read_bytes())
    if marks is None:
        raise EventsimError(
            f"{path.name} is cut short, damaged or not a file of beat labels. "
            "Copy it again, or give --labels a CSV of time and label."
        )
    ticks_hz = marks.ticks_hz
    if ticks_hz is None and path.with_suffix(".hea").is_file():
        ticks_hz = read_header(path.with_suffix(".hea")).frames_hz
    scale = (channel.rate_hz or rate_hz) / ticks_hz if ticks_hz else channel.samples_per_frame
    return marks.ticks * scale, marks.symbols, marks.rhythms
