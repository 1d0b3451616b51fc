"""Recordings whose every beat a test chooses."""

import numpy as np

from eventsim import from_array
from eventsim.params.ecg import CLASSES
from eventsim.recording import Annotations

RATE = 360
_TIMES = np.arange(-108, 180) / RATE


def _waves(*waves):
    return sum(mv * np.exp(-0.5 * ((_TIMES - at) / width) ** 2) for at, width, mv in waves)


#: A normal beat, the same heart on another lead, and two ventricular beats.
SHAPES = {
    "N": _waves((-0.17, 0.024, 0.13), (0, 0.011, 1.3), (0.028, 0.01, -0.3), (0.26, 0.05, 0.3)),
    "n": _waves((-0.17, 0.024, 0.08), (-0.025, 0.009, 0.25), (0, 0.011, -1.1), (0.26, 0.05, 0.2)),
    "V": _waves((0, 0.03, 1.8), (0.08, 0.028, -0.7), (0.25, 0.06, -0.55)),
    "v": _waves((0, 0.035, -1.7), (0.22, 0.06, 0.6)),
}


def heart(*parts, gain=1.0):
    """Each part is (beats, seconds before each). The seconds repeat as far as the beats go."""
    names = "".join(beats for beats, _ in parts)
    intervals = np.concatenate([np.resize(seconds, len(beats)) for beats, seconds in parts])
    peaks = RATE + np.rint(intervals.cumsum() * RATE).astype(np.int64)
    signal = np.random.RandomState(0).normal(0, 0.01, peaks[-1] + RATE)
    for peak, name in zip(peaks, names, strict=True):
        signal[peak - 108 : peak + 180] += SHAPES[name]
    classes = np.array([CLASSES.index(name.upper()) for name in names], np.int8)
    return from_array(gain * signal, RATE, name="heart", annotations=Annotations(peaks, classes))
