"""Reference beats, in AAMI's classes, and the rhythms that they lie in."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from eventsim.params.ecg import CLASSES

_SYMBOLS_OF_CLASS = {"N": "NLRejB", "S": "AaJSn", "V": "VEr", "F": "F", "Q": "/fQ?"}
_ESCAPE_SYMBOLS = ("e", "j")
CLASS_OF_SYMBOL = {
    symbol: CLASSES.index(name) for name, symbols in _SYMBOLS_OF_CLASS.items() for symbol in symbols
}


class Episode(NamedTuple):
    """Samples from `start` up to but not including `stop`."""

    start: int
    stop: int
    name: str


@dataclass(frozen=True, eq=False)
class Annotations:
    """Labelled beats, at the sample numbers of the recording's own rate."""

    #: Where each beat peaks: int64, sorted.
    samples: np.ndarray
    #: Each beat's index into `CLASSES`: int8.
    classes: np.ndarray
    #: The (start, stop) samples of each episode of ventricular flutter.
    flutter: list[tuple[int, int]] = field(default_factory=list)
    #: In order of time, named as in WFDB's rhythm marks less the bracket: "N", "VT", "AFIB".
    rhythms: list[Episode] = field(default_factory=list)
    #: The samples of the atrial and junctional escape beats, which are N here and S in EC57.
    escapes: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))


def from_symbols(samples: np.ndarray, symbols: Sequence[str], length: int) -> Annotations:
    """The beats and flutter episodes among WFDB marks in a recording of `length` samples."""
    order = np.argsort(samples, kind="stable")
    samples = np.asarray(samples, np.int64)[order]
    symbols = [symbols[index] for index in order]
    classes = np.array([CLASS_OF_SYMBOL.get(symbol, -1) for symbol in symbols], np.int8)
    is_beat = (classes >= 0) & (samples >= 0) & (samples < length)

    flutter = []
    onset = None
    for index in np.flatnonzero(classes < 0):
        if symbols[index] == "[" and onset is None:
            onset = int(samples[index])
        elif symbols[index] == "]" and onset is not None:
            flutter.append((onset, int(samples[index])))
            onset = None
    if onset is not None and onset < length:
        flutter.append((onset, length))
    escapes = samples[is_beat & np.array([symbol in _ESCAPE_SYMBOLS for symbol in symbols], bool)]
    return Annotations(samples[is_beat], classes[is_beat], flutter, escapes=escapes)


def episodes(onsets: Sequence[tuple[int, str]], length: int) -> list[Episode]:
    """Each rhythm holds from its (sample, name) until the next, or the recording's end."""
    onsets = sorted(onsets, key=lambda onset: onset[0])
    edges = [min(max(sample, 0), length) for sample, _ in onsets] + [length]
    return [
        Episode(edges[index], edges[index + 1], name)
        for index, (_, name) in enumerate(onsets)
        if edges[index] < edges[index + 1]
    ]
