"""A recording's way through peak finding, segmentation and the front end."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from eventsim.beats.front_end import encode, make_front_end, memory_of
from eventsim.beats.matching import MATCH_WINDOW_S, match_peaks
from eventsim.beats.peaks import PeakDetector
from eventsim.beats.segment import Beats, Segmenter
from eventsim.errors import EventsimError
from eventsim.model.family_memory import FamilyMemory
from eventsim.params.detector import MAX_DELAY_SAMPLES
from eventsim.params.ecg import CHIP_RATE_HZ, SAMPLES_AFTER, UNLABELLED
from eventsim.params.network import Parameters
from eventsim.recording import Recording, Unreadable, chip_chunks
from eventsim.recording.recording import CHUNK_SAMPLES, annotations_of, has_beats

Peaks = Literal["annotated", "detect"]


class Examples(NamedTuple):
    """Beats to learn from."""

    levels: np.ndarray
    labels: np.ndarray

    def take(self, which: np.ndarray) -> "Examples":
        return Examples(self.levels[which], self.labels[which])

    @staticmethod
    def joined(parts: "list[Examples]") -> "Examples":
        return Examples(*(np.concatenate(column) for column in zip(*parts, strict=True)))


@dataclass(frozen=True)
class EncodedRecord:
    """Every beat of a recording, as the network takes it."""

    recording: Recording
    #: At the chip's rate.
    peaks: np.ndarray
    #: The same at the recording's rate.
    samples: np.ndarray
    levels: np.ndarray
    labels: np.ndarray
    unreadable: list[Unreadable]
    #: If the front end learns beat families: a `FIRING` a beat, and all it knew after the last.
    firings: np.ndarray | None = None
    memory: FamilyMemory | None = None

    @property
    def asked_samples(self) -> np.ndarray:
        return self.samples[:0] if self.firings is None else self.samples[self.firings["labelled"]]

    @property
    def answers(self) -> np.ndarray | None:
        """The labels of the beats that asked and were answered, if any were. The rest have none."""
        if self.firings is None or not self.firings["labelled"].any():
            return None
        return np.where(self.firings["labelled"], self.labels, UNLABELLED)

    def labelled(self, until_s: float = np.inf) -> Examples:
        """The labelled beats that have ended by `until_s`."""
        ended = self.peaks + SAMPLES_AFTER <= until_s * CHIP_RATE_HZ
        return Examples(self.levels, self.labels).take(ended & (self.labels != UNLABELLED))


def choose_peaks(recording: Recording | None, peaks: Peaks | None) -> Peaks:
    if peaks not in (None, "annotated", "detect"):
        raise EventsimError(f"Peaks cannot come from {peaks!r}. Choose annotated or detect.")
    return peaks or ("annotated" if recording is None or has_beats(recording) else "detect")


def _annotated_peaks(recording: Recording) -> np.ndarray:
    samples = annotations_of(recording).samples
    return np.rint(samples * CHIP_RATE_HZ / recording.rate_hz).astype(np.int64)


def segmented(
    recording: Recording,
    decimation: int,
    peaks: Peaks,
    *,
    chunk_samples: int = CHUNK_SAMPLES,
    unreadable: list[Unreadable] | None = None,
) -> Iterator[Beats]:
    """The recording's beats, a chunk of signal at a time. There is at least one batch."""
    none = np.zeros(0, np.int64)
    # A beat that has a reference label is worth classifying even where the signal clips.
    chunks = chip_chunks(
        recording, size=chunk_samples, mark_unreadable=peaks == "detect", found=unreadable
    )
    if peaks == "annotated":
        segmenter = Segmenter(decimation)
        yield segmenter.feed(none.astype(np.int16), np.unique(_annotated_peaks(recording)))
        yield from (segmenter.feed(chunk, none) for chunk in chunks)
    else:
        segmenter, detector = Segmenter(decimation, MAX_DELAY_SAMPLES), PeakDetector()
        yield segmenter.feed(none.astype(np.int16), none)
        yield from (segmenter.feed(chunk, detector.feed(chunk)) for chunk in chunks)


def locate(recording: Recording, found: np.ndarray, peaks: Peaks) -> tuple[np.ndarray, np.ndarray]:
    """Peaks found at the chip's rate as the recording's own samples, and their reference labels."""
    if peaks == "annotated":
        annotations = annotations_of(recording)
        index = np.searchsorted(_annotated_peaks(recording), found)
        return annotations.samples[index], annotations.classes[index]
    samples = np.rint(found * recording.rate_hz / CHIP_RATE_HZ).astype(np.int64)
    labels = np.full(len(found), UNLABELLED, np.int8)
    if recording.annotations is not None:
        reference, detected = matches(recording, samples)
        labels[detected] = recording.annotations.classes[reference]
    return samples, labels


def matches(recording: Recording, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Indices of the reference beats and of `samples` that are the same beat."""
    reference = recording.annotations.samples if recording.annotations else samples[:0]
    return match_peaks(reference, samples, MATCH_WINDOW_S * recording.rate_hz)


def all_beats(
    recording: Recording,
    decimation: int,
    peaks: Peaks,
    until_s: float = np.inf,
    unreadable: list[Unreadable] | None = None,
) -> Beats:
    """Reading stops soon after `until_s`."""
    batches = []
    for beats in segmented(recording, decimation, peaks, unreadable=unreadable):
        batches.append(beats)
        if (beats.peaks > until_s * CHIP_RATE_HZ).any():
            break
    return Beats.joined(batches)


def encode_record(
    recording: Recording,
    params: Parameters,
    peaks: Peaks,
    until_s: float = np.inf,
    *,
    memory: FamilyMemory | None = None,
    answers: int = 0,
) -> EncodedRecord:
    """From `memory` or from reset. The reference answers the first `answers` beats that ask."""
    unreadable: list[Unreadable] = []
    beats = all_beats(recording, params.front_end.decimation, peaks, until_s, unreadable)
    samples, labels = locate(recording, beats.peaks, peaks)
    front_end = make_front_end(params, memory, answers)
    levels, firings = encode(front_end, beats, labels if answers else None)
    return EncodedRecord(
        recording, beats.peaks, samples, levels, labels, unreadable, firings, memory_of(front_end)
    )
