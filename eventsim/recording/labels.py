"""Reference beats from a label file."""

from pathlib import Path

import numpy as np

from eventsim.recording.annotations import Annotations, from_symbols
from eventsim.recording.channel import Channel, reading


def read_labels(path: Path, channel: Channel, rate_hz: float) -> Annotations:
    import wfdb

    with reading(path, "a WFDB annotation file"):
        marks = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    scale = (channel.rate_hz or rate_hz) / marks.fs if marks.fs else channel.samples_per_frame
    return from_symbols(np.rint(marks.sample * scale), marks.symbol, channel.length)
