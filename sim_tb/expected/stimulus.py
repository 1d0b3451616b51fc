"""A recording as the core takes it, in beats, and as the whole chip does, in raw samples."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eventsim.beats.peaks import PeakDetector
from eventsim.beats.record import Peaks, locate, segmented
from eventsim.beats.segment import Beats, Segmenter
from eventsim.errors import EventsimError
from eventsim.params.detector import MAX_DELAY_SAMPLES
from eventsim.params.ecg import CHIP_RATE_HZ
from eventsim.params.network import Parameters
from eventsim.recording import Recording, chip_chunks

#: Every beat's expected answers are kept, so this bounds memory.
MAX_SECONDS = 6 * 3600
_CHUNK_SAMPLES = CHIP_RATE_HZ // 10


class Stimulus(NamedTuple):
    """A row a beat."""

    #: The RR interval, then the samples.
    words: np.ndarray
    labels: np.ndarray
    #: Of each R peak, at the recording's own rate.
    samples: np.ndarray


class RawStimulus(NamedTuple):
    #: As the chip takes them.
    samples: np.ndarray
    #: Every beat that they complete, and its R peak among them.
    beats: Stimulus
    peaks: np.ndarray


def words_of(beats: Beats) -> np.ndarray:
    return np.column_stack([beats.rr.astype(np.int16), beats.samples])


def first_seconds(recording: Recording, params: Parameters, seconds: float) -> RawStimulus:
    if not 0 < seconds <= MAX_SECONDS:
        raise EventsimError(
            f"Cannot play {seconds:g} seconds. Give a number above 0, and up to {MAX_SECONDS:,}."
        )
    stimulus = raw_stimulus(recording, params, length=max(round(seconds * CHIP_RATE_HZ), 1))
    if not len(stimulus.peaks):
        raise EventsimError(
            f"No beat is complete in the first {seconds:g} s of {recording.name}. "
            "Play more seconds, or check its lead and unit."
        )
    return stimulus


def raw_stimulus(
    recording: Recording, params: Parameters, *, length: float = np.inf, count: float = np.inf
) -> RawStimulus:
    """Up to `length` samples. It ends sooner, within a tenth of a second, after `count` beats."""
    segmenter, detector = Segmenter(params.front_end.decimation, MAX_DELAY_SAMPLES), PeakDetector()
    chunks = [np.zeros(0, np.int16)]
    batches = [segmenter.feed(chunks[0], np.zeros(0, np.int64))]
    for chunk in chip_chunks(recording, size=_CHUNK_SAMPLES):
        chunks.append(chunk[: int(min(length, len(chunk)))])
        batches.append(segmenter.feed(chunks[-1], detector.feed(chunks[-1])))
        length, count = length - len(chunk), count - len(batches[-1].peaks)
        if length <= 0 or count <= 0:
            break
    beats = Beats.joined(batches)
    samples, labels = locate(recording, beats.peaks, "detect")
    stimulus = Stimulus(words_of(beats), labels, samples)
    return RawStimulus(np.concatenate(chunks), stimulus, beats.peaks)


def first_beats(
    recording: Recording, params: Parameters, peaks: Peaks, count: int | None = None
) -> Stimulus:
    """From the start, because a front end may remember earlier beats. None takes them all."""
    words, found = [], []
    for beats in segmented(recording, params.front_end.decimation, peaks):
        words.append(words_of(beats))
        found.append(beats.peaks)
        if count is not None and sum(map(len, found)) >= count:
            break
    samples, labels = locate(recording, np.concatenate(found), peaks)
    columns = (np.concatenate(words), labels, samples)
    return Stimulus(*(column[:count] for column in columns))


def beginning(recording: Recording, seconds: float | None) -> Recording:
    if seconds is not None and not seconds > 0:
        raise EventsimError(f"Cannot play {seconds:g} seconds. Give a number above 0.")
    if seconds is None or seconds >= recording.duration_s:
        return recording
    length = max(round(seconds * recording.rate_hz), 1)
    jumps = [(start, min(stop, length)) for start, stop in recording.clock_jumps if start < length]
    return replace(recording, length=length, clock_jumps=tuple(jumps))
