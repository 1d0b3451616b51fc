"""A patient's own beats, set to rhythms that the pool has few of: fibrillation and fast runs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eventsim.params.ecg import CLASSES
from eventsim.recording import Annotations, Recording, from_array
from eventsim.recording.recording import annotations_of

_N, _S, _V = map(CLASSES.index, "NSV")
#: In seconds before its peak, where a beat's P wave begins and ends. After it, where its ST
#: segment and its T wave end.
_P_START_S, _P_END_S, _ST_END_S, _T_END_S = 0.25, 0.08, 0.3, 0.45
_SHORTEST_INTERVAL_S = 0.3
#: The fewest and most beats of the recording's own rhythm between two episodes.
_BETWEEN = (20, 80)


class _Rhythm(NamedTuple):
    #: The ranges of an episode's length, and of its mean interval.
    beats: tuple[int, int]
    interval_s: tuple[float, float]
    #: How far an interval strays from that mean, as a share of it.
    scatter: float


_FIBRILLATION = _Rhythm((30, 120), (0.42, 0.85), 0.4)
_SUPRAVENTRICULAR_RUN = _Rhythm((3, 40), (0.33, 0.48), 0.04)
_VENTRICULAR_RUN = _Rhythm((2, 12), (0.33, 0.58), 0.04)


class _Beat(NamedTuple):
    #: Among the annotations.
    place: int
    interval_s: float
    label: int
    has_p_wave: bool


def with_episodes(recording: Recording) -> Recording:
    """A recording of the same length, in which its own rhythm alternates with such episodes."""
    annotations, rate_hz = annotations_of(recording), recording.rate_hz
    source = np.nan_to_num(recording.read(0, recording.length))
    signal, at = np.zeros_like(source), round(rate_hz)
    samples, labels = [], []
    for beat in _beats(annotations, rate_hz):
        at += round(beat.interval_s * rate_hz)
        if at + _T_END_S * rate_hz >= len(signal):
            break
        peak, (start, stop) = annotations.samples[beat.place], _span(annotations, beat, rate_hz)
        if start < peak < stop:
            wave = source[start:stop]
            baseline = np.linspace(wave[0], wave[-1], len(wave))
            signal[at + start - peak : at + stop - peak] += wave - baseline
            samples.append(at)
            labels.append(beat.label)
    marks = Annotations(np.array(samples, np.int64), np.array(labels, np.int8))
    return from_array(signal, rate_hz, name=recording.name, annotations=marks)


def _span(annotations: Annotations, beat: _Beat, rate_hz: float) -> tuple[int, int]:
    """The samples that are the beat's own, and not a neighbour's. The first and last have none."""
    if not 0 < beat.place < len(annotations.samples) - 1:
        return 0, 0
    before, peak, after = annotations.samples[beat.place - 1 : beat.place + 2] / rate_hz
    start_s = max(peak - (_P_START_S if beat.has_p_wave else _P_END_S), before + _ST_END_S)
    return round(start_s * rate_hz), round(min(peak + _T_END_S, after - _P_END_S) * rate_hz)


def _beats(annotations: Annotations, rate_hz: float) -> Iterator[_Beat]:
    labels = annotations.classes
    intervals_s = np.diff(annotations.samples, prepend=0) / rate_hz
    random, done = np.random.RandomState(len(labels)), 0
    while done + _BETWEEN[1] + _FIBRILLATION.beats[1] < len(labels):
        usual = range(done, done := done + random.randint(*_BETWEEN))
        yield from (_Beat(place, intervals_s[place], labels[place], True) for place in usual)
        rhythm = (_FIBRILLATION, _SUPRAVENTRICULAR_RUN, _VENTRICULAR_RUN)[random.randint(3)]
        strays = rhythm.scatter * random.uniform(-1, 1, random.randint(*rhythm.beats))
        steps_s = np.maximum(
            random.uniform(*rhythm.interval_s) * (1 + strays), _SHORTEST_INTERVAL_S
        )
        if rhythm is _FIBRILLATION:
            for place, step_s in enumerate(steps_s, done):
                yield _Beat(place, step_s, _N if labels[place] == _S else labels[place], False)
            done += len(steps_s)
            continue
        shape, label = (_V, _V) if rhythm is _VENTRICULAR_RUN else (_N, _S)
        if len(own := np.flatnonzero(labels == shape)):
            nearest = np.resize(own[np.argsort(np.abs(own - done), kind="stable")], len(steps_s))
            for place, step_s in zip(nearest.tolist(), steps_s, strict=True):
                yield _Beat(place, step_s, label, False)
