"""Data augmentation for a network that learns beat families.

Such a network meets short strips, noise, and families that labels have named. So a recording is
shown in several ways, each a *variant* with its own quota of beats.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eventsim.beats.adaptive.front_end import AdaptiveFrontEnd
from eventsim.beats.record import Examples, Peaks, all_beats, locate
from eventsim.beats.segment import Beats
from eventsim.params.ecg import CLASSES, RR_UNKNOWN, UNLABELLED
from eventsim.params.families import LATENCY_CELLS, Families
from eventsim.recording import Recording
from eventsim.recording.recording import has_beats
from eventsim.training.derived_labels import derived_labels
from eventsim.training.episodes import with_episodes
from eventsim.training.views import altered, other_leads

_N, _S, _V, _F, _Q = range(len(CLASSES))

#: A variant with n beats of a class has a quota of n^_POWER times this, by kind and then by class.
#: The power keeps a few patients with many ectopic beats from outweighing the rest.
_QUOTAS = {
    "whole": (9.0, 7.0, 9.0, 3.0, 4.0),
    "strips": (2.5, 3.5, 4.5, 0.0, 2.0),
    "episodes": (5.0, 1.8, 2.5, 0.0, 0.0),
    "asked": (6.0, 9.0, 12.0, 2.0, 0.0),
    "renamed": (3.0, 3.0, 0.0, 2.0, 1.0),
    "rhythms": (30.0, 3.0, 16.0, 0.0, 45.0),
    "N": (16.0, 0.0, 0.0, 0.0, 5.0),
    "A": (5.0, 0.0, 0.0, 0.0, 1.5),
    "~": (0.0, 0.0, 0.0, 0.0, 5.0),
    "noise": (0.0, 0.0, 0.0, 0.0, 45.0),
}
_POWER = 0.6
#: Of the quota of the recording itself, for each other view of it.
_VIEW_SHARE = 0.2
#: A variant keeps this many times its quota, for seeds to choose from.
_OVERSAMPLING = 3
#: About 30 s.
_STRIP_BEATS = 40
_ANSWERS = 16
#: A renamed beat is S if its interval is under this share of the median one, and otherwise N.
_EARLY_SHARE = 0.85


class WeightedExamples(NamedTuple):
    beats: Examples
    #: How often each beat is to be drawn, on average.
    quotas: np.ndarray

    @staticmethod
    def joined(parts: "list[WeightedExamples]") -> "WeightedExamples":
        beats, quotas = zip(*parts, strict=True)
        return WeightedExamples(Examples.joined(list(beats)), np.concatenate(quotas))


def augmented_examples(
    recording: Recording, params: Families, peaks: Peaks, varied: bool
) -> WeightedExamples:
    """All variants as one, or unless `varied`, only those of its own lead and speed.

    Only a recording with beat labels can have annotated `peaks`.
    """
    peaks = peaks if has_beats(recording) else "detect"
    if not varied:
        plain = [next(_without_answers(recording, params, peaks)), *_in_episodes(recording, params)]
        return WeightedExamples.joined([_subsampled(beats, kind, 1.0) for kind, beats in plain])
    seconds = other_leads(recording)
    views = [(recording, 1.0), *((view, _VIEW_SHARE) for view in seconds + altered(recording))]
    variants = [
        _subsampled(beats, kind, share)
        for view, share in views
        for kind, beats in _without_answers(view, params, peaks)
    ]
    if has_beats(recording):
        variants += [
            _subsampled(beats, kind, share)
            for view, share in views[: 1 + len(seconds)]
            for kind, beats in [*_in_episodes(view, params), *_with_answers(view, params)]
        ]
    return WeightedExamples.joined(variants)


def _without_answers(
    recording: Recording, params: Families, peaks: Peaks
) -> Iterator[tuple[str, Examples]]:
    beats = all_beats(recording, params.decimation, peaks)
    front_end = AdaptiveFrontEnd(params)
    levels, firings = front_end.encode(beats)
    labels = derived_labels(recording, *locate(recording, beats.peaks, peaks), firings["points"])
    if not has_beats(recording):
        only_noise = (labels == _Q).all()
        yield (
            recording.strip_label or ("noise" if only_noise else "rhythms"),
            Examples(levels, labels),
        )
        return
    yield "whole", Examples(levels, labels)
    # Without abnormal strips, short normal ones would teach that early in a recording means N.
    in_strips, rr = np.zeros_like(levels), beats.rr.copy()
    rr[::_STRIP_BEATS] = RR_UNKNOWN
    for start in range(0, len(rr), _STRIP_BEATS):
        part = slice(start, start + _STRIP_BEATS)
        front_end.restart()
        in_strips[part] = front_end.levels(Beats(beats.peaks[part], rr[part], beats.samples[part]))
    yield "strips", Examples(in_strips, labels)


def _in_episodes(recording: Recording, params: Families) -> Iterator[tuple[str, Examples]]:
    if has_beats(recording) and has_beats(retimed := with_episodes(recording)):
        beats = all_beats(retimed, params.decimation, "annotated")
        _, labels = locate(retimed, beats.peaks, "annotated")
        yield "episodes", Examples(AdaptiveFrontEnd(params).levels(beats), labels)


def _with_answers(recording: Recording, params: Families) -> Iterator[tuple[str, Examples]]:
    beats = all_beats(recording, params.decimation, "annotated")
    _, reference = locate(recording, beats.peaks, "annotated")

    def answered(labels: np.ndarray) -> np.ndarray:
        return AdaptiveFrontEnd(params, answers=_ANSWERS).encode(beats, labels)[0]

    yield "asked", Examples(answered(reference), reference)
    if not (reference == _V).any():
        return
    # A true name seldom contradicts a shape, so it would never learn to outweigh one. Here the
    # V beats pass for each other class in turn, as aberrant beats, fusions and artefacts can.
    aberrant = np.where(beats.rr < _EARLY_SHARE * np.median(beats.rr), _S, _N)
    for other, cells in [
        (aberrant, ("named_n", "named_s")),
        (np.full_like(aberrant, _F), ("named_f",)),
        (np.full_like(aberrant, _Q), ("named_q",)),
    ]:
        labels = np.where(reference == _V, other, reference).astype(np.int8)
        levels = answered(labels)
        places = [at for at, cell in enumerate(params.measure_cells) if cell.measure in cells]
        named = levels[:, LATENCY_CELLS:][:, places].any(axis=1)
        yield "renamed", Examples(levels, np.where(named & (reference == _V), labels, UNLABELLED))


def _subsampled(beats: Examples, kind: str, share: float) -> WeightedExamples:
    kept, quotas = [np.zeros(0, np.int64)], [np.zeros(0)]
    for label, factor in enumerate(_QUOTAS.get(kind, ())):
        own = np.flatnonzero(beats.labels == label)
        quota = share * factor * len(own) ** _POWER
        if count := min(len(own), int(np.ceil(_OVERSAMPLING * quota))):
            # At random, as every kth beat could be the same one of a bigeminy.
            kept.append(np.random.RandomState(len(own)).permutation(own)[:count])
            quotas.append(np.full(count, quota / count))
    return WeightedExamples(beats.take(np.concatenate(kept)), np.concatenate(quotas))
