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
    **dict.fromkeys(("flutter", "noise", "noisy"), _Q),
}
_SUPRAVENTRICULAR_TACHYCARDIA = "SVTA"
#: A beat is an artefact if its Bray-Curtis distance from its strip's median shape is over this.
_ARTEFACT_DISTANCE = 0.7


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
    for start, stop, name in recording.annotations.rhythms if recording.annotations else ():
        if name == _SUPRAVENTRICULAR_TACHYCARDIA:
            labels[(samples >= start) & (samples < stop)] = _S
    if recording.strip_label and len(samples):
        labels[(labels == _N) & _are_artefacts(shapes.astype(np.int64))] = _Q
    return labels


def _are_artefacts(shapes: np.ndarray) -> np.ndarray:
    usual = np.median(shapes, axis=0)
    sizes = np.abs(shapes).sum(axis=1) + np.abs(usual).sum()
    return np.abs(shapes - usual).sum(axis=1) > _ARTEFACT_DISTANCE * sizes
