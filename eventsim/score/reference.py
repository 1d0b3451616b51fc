"""Holding classified beats against a recording's reference beats."""

from collections.abc import Sequence

import numpy as np

from eventsim.beats.matching import outside
from eventsim.beats.record import Peaks, matches
from eventsim.params.ecg import CHIP_RATE_HZ, CLASSES, SAMPLES_AFTER, SAMPLES_BEFORE
from eventsim.recording import Recording
from eventsim.recording.recording import annotations_of
from eventsim.score.confusion import NO_BEAT, Score

#: Labels that stop further than this from the end are taken to cover only part of a recording.
_LONGEST_UNLABELLED_END_S = 60
#: Resampling cannot produce a recording's last moments.
_RESAMPLING_LOSS_S = 0.15


def labelled_until_s(recording: Recording) -> float:
    last_s = annotations_of(recording).samples[-1] / recording.rate_hz
    partial = recording.duration_s - last_s > _LONGEST_UNLABELLED_END_S
    return float(last_s) if partial else recording.duration_s


def score_beats(
    recording: Recording,
    samples: np.ndarray,
    classes: np.ndarray,
    peaks: Peaks,
    from_s: float,
    cuts: Sequence[int] = (),
) -> Score:
    positions, reference, answers = scored_pairs(recording, samples, classes, peaks, from_s, cuts)
    escaped = np.isin(positions, annotations_of(recording).escapes)
    escaped &= reference == CLASSES.index("N")
    escapes = np.bincount(answers[escaped], minlength=NO_BEAT + 1)
    return Score(Score.of(reference, answers).matrix, escapes)


def scored_pairs(
    recording: Recording,
    samples: np.ndarray,
    classes: np.ndarray,
    peaks: Peaks,
    from_s: float,
    cuts: Sequence[int] = (),
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sample, reference class and answer of each beat that counts.

    Every reference beat from `from_s` on counts, if its segment lies inside the recording,
    or inside one of the strips that `cuts` divide it into.
    One that was not classified is missed, and a classified beat that is none of them is false.
    Flutter has no beats to detect, so for detected peaks its episodes are left out.
    """
    annotations, rate_hz = annotations_of(recording), recording.rate_hz
    flutter = annotations.flutter if peaks == "detect" else []

    def counts(positions: np.ndarray) -> np.ndarray:
        return (positions >= from_s * rate_hz) & outside(flutter, positions)

    beats, found = matches(recording, samples)
    answers = np.full(len(annotations.samples), NO_BEAT)
    answers[beats] = classes[found]
    due = counts(annotations.samples) & ((answers != NO_BEAT) | _whole(recording, cuts))
    false = counts(samples) & (samples <= labelled_until_s(recording) * rate_hz)
    false[found] = False
    return (
        np.concatenate([annotations.samples[due], samples[false]]),
        np.concatenate([annotations.classes[due], np.full(false.sum(), NO_BEAT)]),
        np.concatenate([answers[due], classes[false]]),
    )


def _whole(recording: Recording, cuts: Sequence[int]) -> np.ndarray:
    scale = CHIP_RATE_HZ / recording.rate_hz
    samples, edges = annotations_of(recording).samples, np.array([0, *cuts, recording.length])
    strip = np.searchsorted(cuts, samples, side="right")
    peaks = (samples - edges[strip]) * scale
    end = np.diff(edges)[strip] * scale - (0 if scale == 1 else _RESAMPLING_LOSS_S * CHIP_RATE_HZ)
    return (peaks >= SAMPLES_BEFORE) & (peaks + SAMPLES_AFTER <= end)
