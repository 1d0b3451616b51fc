"""The beats that a report marks on the ECG: those classified, and those of the reference."""

from typing import NamedTuple

import numpy as np

from eventsim.beats.record import matches
from eventsim.params.ecg import CLASSES, UNLABELLED
from eventsim.recording.recording import annotations_of, has_beats
from eventsim.results.classification import ClassifiedBeats
from eventsim.score.confusion import NO_BEAT
from eventsim.score.reference import scored_pairs


class Markers(NamedTuple):
    """A row a beat, in order of time."""

    #: At the recording's own rate.
    samples: np.ndarray
    #: An index into `CLASSES`, or NO_BEAT for a reference beat that was not classified.
    given: np.ndarray
    #: The same, with NO_BEAT for a false beat and UNLABELLED where no label applies.
    reference: np.ndarray
    #: Whether the confusion matrix counts it as an error.
    wrong: np.ndarray

    def take(self, which: np.ndarray) -> "Markers":
        return Markers(*(column[which] for column in self))

    def kinds(self) -> dict[str, np.ndarray]:
        """What a reader may look for, each as a mask."""
        abnormal = {name: self.given == index for index, name in enumerate(CLASSES) if index}
        return abnormal | {"wrong": self.wrong}


def markers_of(result: ClassifiedBeats) -> Markers:
    recording = result.recording
    reference = np.full(len(result.samples), UNLABELLED)
    markers = Markers(result.samples, result.classes, reference, np.zeros(len(reference), bool))
    if not has_beats(recording):
        return markers
    annotations = annotations_of(recording)
    labelled, found = matches(recording, result.samples)
    reference[found] = annotations.classes[labelled]
    # The score knows a beat by its label's position, which a detected peak may be a little off.
    known_at = result.samples.copy()
    known_at[found] = annotations.samples[labelled]

    positions, truth, answers = scored_pairs(
        recording, result.samples, result.classes, result.peaks, result.scored_from_s, result.cuts
    )
    missed = answers == NO_BEAT
    markers.wrong[:] = np.isin(known_at, positions[(truth != answers) & ~missed])
    reference[markers.wrong & (reference == UNLABELLED)] = NO_BEAT
    misses = (positions[missed], answers[missed], truth[missed], missed[missed])
    markers = Markers(*map(np.concatenate, zip(markers, misses, strict=True)))
    return markers.take(np.argsort(markers.samples, kind="stable"))
