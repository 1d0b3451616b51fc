"""Classes for beats that no annotator labelled. They are ours, derived from other marks."""

import numpy as np

from eventsim.params.ecg import CLASSES, UNLABELLED
from eventsim.recording import Recording, stretch_kinds
from eventsim.recording.recording import has_beats
from eventsim.score.reference import labelled_until_s

_N, _S, _V, _F, _Q = range(len(CLASSES))
_CLASS_OF_KIND = {
    **dict.fromkeys(("sinus", "normal", "fibrillating"), _N),
    "tachycardia": _V,
    **dict.fromkeys(("flutter", "noisy"), _Q),
}
_SUPRAVENTRICULAR_TACHYCARDIA = "SVTA"
#: Bray-Curtis distances from the median shape. Beyond the first, a strip's beat is an artefact.
#: Beyond the second, a beat in sinus rhythm may be ectopic, and teaches nothing.
_ARTEFACT_DISTANCE, _ODD_DISTANCE = 0.7, 0.5


def derived_labels(
    recording: Recording, samples: np.ndarray, reference: np.ndarray, shapes: np.ndarray
) -> np.ndarray:
    """What to teach for the beats at `samples`, given the annotators' labels, if there are any."""
    if has_beats(recording):
        # An annotator's Q is mostly a paced beat. Ours means "cannot tell", as of a false peak.
        labels = np.where(reference == _Q, UNLABELLED, reference)
        covered = samples <= labelled_until_s(recording) * recording.rate_hz
        labels[covered & (reference == UNLABELLED)] = _Q
        return labels
    labels, kinds = np.full(len(samples), UNLABELLED, np.int8), stretch_kinds(recording, samples)
    for kind, label in _CLASS_OF_KIND.items():
        labels[kinds == kind] = label
    if (kinds == "noise").all():  # A noisy stretch of an ECG mostly holds real beats.
        labels[:] = _Q
    sinus = np.flatnonzero(kinds == "sinus")
    labels[sinus[_are_beyond(_ODD_DISTANCE, shapes[sinus])]] = UNLABELLED
    for start, stop, name in recording.annotations.rhythms if recording.annotations else ():
        if name == _SUPRAVENTRICULAR_TACHYCARDIA:
            labels[(samples >= start) & (samples < stop)] = _S
    if recording.strip_label:
        labels[(labels == _N) & _are_beyond(_ARTEFACT_DISTANCE, shapes)] = _Q
    return labels


def _are_beyond(distance: float, shapes: np.ndarray) -> np.ndarray:
    shapes = shapes.astype(np.int64)
    usual = np.median(shapes, axis=0) if len(shapes) else np.zeros(1)
    sizes = np.abs(shapes).sum(axis=1) + np.abs(usual).sum()
    return np.abs(shapes - usual).sum(axis=1) > distance * sizes
