"""What kind of stretch a moment of a recording lies in, by its rhythm marks or strip label.

The annotators marked the stretch. Any class that a beat is given for lying in it is ours.
"""

import numpy as np

from eventsim.recording.annotations import Episode
from eventsim.recording.recording import Recording

_KIND_OF_RHYTHM = {
    **dict.fromkeys(("N", "NSR"), "sinus"),
    "VT": "tachycardia",
    **dict.fromkeys(("VFL", "VF", "VFIB"), "flutter"),
    "NOISE": "noise",
}
_KIND_OF_STRIP = {"N": "normal", "A": "fibrillating", "~": "noisy"}
#: The kinds that hold for a whole strip. Here fibrillation is atrial; `flutter` is ventricular.
STRIP_KINDS = tuple(_KIND_OF_STRIP.values())
KINDS = (*dict.fromkeys(_KIND_OF_RHYTHM.values()), *STRIP_KINDS)
_NAMES = np.array([*KINDS, ""])


def stretch_kinds(recording: Recording, samples: np.ndarray) -> np.ndarray:
    """For each sample, at the recording's own rate, one of KINDS or "" for none."""
    kinds = np.full(len(samples), -1)
    for start, stop, kind in _stretches(recording):
        kinds[(samples >= start) & (samples < stop)] = KINDS.index(kind)
    return _NAMES[kinds]


def seconds_by_kind(recording: Recording) -> dict[str, float]:
    """How long each kind lasts, for those that occur."""
    edges = np.unique([edge for each in _stretches(recording) for edge in (each.start, each.stop)])
    kinds, seconds = stretch_kinds(recording, edges[:-1]), np.diff(edges) / recording.rate_hz
    return {kind: float(seconds[kinds == kind].sum()) for kind in KINDS if kind in kinds}


def has_stretches(recording: Recording) -> bool:
    """Whether it has rhythm marks or a strip label, even if they are of none of the KINDS."""
    marks = recording.annotations
    return bool(recording.strip_label or (marks and (marks.rhythms or marks.flutter)))


def _stretches(recording: Recording) -> list[Episode]:
    """Named by kind. Where two overlap, the later in the list holds."""
    stretches = []
    if kind := _KIND_OF_STRIP.get(recording.strip_label or ""):
        stretches.append(Episode(0, recording.length, kind))
    if marks := recording.annotations:
        stretches += [
            Episode(start, stop, _KIND_OF_RHYTHM[name])
            for start, stop, name in marks.rhythms
            if name in _KIND_OF_RHYTHM
        ]
        stretches += [Episode(start, stop, "flutter") for start, stop in marks.flutter]
    return stretches
