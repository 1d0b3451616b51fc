"""Classified beats as CSV, and as a WFDB annotation file."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from eventsim.params.ecg import CLASSES
from eventsim.results.classification import ClassifiedBeats

_HEADER = "sample,time_s,label,reference,spikes,synaptic_events,energy_uj,family\n"
_ROW = "{},{:.4f},{},{},{},{},{:.6f},{}\n"
_BLOCK_ROWS = 1 << 14
_NO_ANNOTATIONS = b"\0\0"


def write_beat_table(result: ClassifiedBeats, path: Path) -> None:
    spikes, synaptic_events, _ = events = result.events.T
    columns = (
        result.samples,
        result.times_s,
        result.labels,
        np.array([*CLASSES, ""])[result.reference],
        spikes,
        synaptic_events,
        result.cost.energy.microjoules(events),
        np.broadcast_to("", len(spikes)) if result.families is None else result.families,
    )
    with path.open("w", newline="") as file:
        file.write(_HEADER)
        for start in range(0, len(result.samples), _BLOCK_ROWS):
            block = (column[start : start + _BLOCK_ROWS].tolist() for column in columns)
            file.writelines(map(_ROW.format, *block))


def annotation_file(result: ClassifiedBeats) -> bytes:
    """The five class letters are WFDB's own symbols for such beats."""
    if not len(result.samples):
        return _NO_ANNOTATIONS  # wfdb refuses to write it.
    # wfdb is strict about names, and its deprecated uses of pandas are no news for our users.
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        import wfdb

        rate_hz = result.recording.rate_hz
        wfdb.wrann("beats", "ann", result.samples, result.labels, fs=rate_hz, write_dir=folder)
        return Path(folder, "beats.ann").read_bytes()
