"""Teaching a network, by its own R-STDP, the classes that a user gave to beat families."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from eventsim.beats.front_end import encode, make_front_end
from eventsim.beats.record import Examples, Peaks, segmented
from eventsim.errors import EventsimError
from eventsim.model.model import Model
from eventsim.model.weights import Weights
from eventsim.params.ecg import CLASSES, UNLABELLED
from eventsim.params.families import Families
from eventsim.params.formats import Stage
from eventsim.progress import Progress
from eventsim.recording import Recording
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator
from eventsim.training.plan import by_class, entries_of, is_listed
from eventsim.training.pool import fingerprint

_N, _S = CLASSES.index("N"), CLASSES.index("S")
#: A beat is early if its interval is under this share of the mean of either number of the last.
_EARLY_SHARE, _RECENT_INTERVALS = 15 / 16, (8, 128)
#: A longer interval is a gap, and counts as this.
_MAX_INTERVAL_S = 2
#: Of each kind of example, so that time and memory do not grow with the recording.
_MAX_EXAMPLES = 1000
#: For each epoch, how often the rates of R-STDP are halved.
_SLOWDOWNS = [1] * 10 + [2] * 10 + [3] * 10


def need_families(model: Model, what: str) -> None:
    if not isinstance(model.params.front_end, Families):
        raise EventsimError(
            f"This model learns no beat families, which {what} needs. "
            "Use a model of the adaptive profile."
        )


def labels_from(names: Mapping[int, str], families: np.ndarray) -> np.ndarray:
    """Each beat's family's name as an index into `CLASSES`, or UNLABELLED."""
    by_family = np.full(int(families.max(initial=0)) + 1, UNLABELLED, np.int8)
    by_family[list(names)] = [CLASSES.index(letter) for letter in names.values()]
    return by_family[families]


def early_beats(times_s: np.ndarray) -> np.ndarray:
    """Those that may be S although their shape is normal. The test is lenient on purpose."""
    intervals = np.minimum(np.diff(times_s), _MAX_INTERVAL_S)
    sums, places = np.append(0, intervals.cumsum()), np.arange(1, len(intervals))
    early = np.zeros(len(times_s), bool)
    for count in _RECENT_INTERVALS:
        starts = np.maximum(places - count, 0)
        early[2:] |= intervals[1:] < _EARLY_SHARE * (sums[places] - sums[starts]) / (
            places - starts
        )
    return early


def targets(labels: np.ndarray, classes: np.ndarray, early: np.ndarray) -> np.ndarray:
    """The class to teach for each beat, or UNLABELLED.

    A beat without a name rehearses the class it has, or one name would spread to every family.
    A name tells of shape and not of timing, so an early beat is never taught as N.
    """
    taught = np.where(labels == UNLABELLED, classes, labels)
    may_be_s = (labels == _N) & early
    taught[may_be_s] = np.where(classes[may_be_s] == _S, _S, UNLABELLED)
    return taught


def _examples(taught: np.ndarray, labels: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """A mask of beats, spread evenly over those with the same target, name and class."""
    kinds = np.ravel_multi_index((taught + 1, labels + 1, classes), (len(CLASSES) + 1,) * 3)
    chosen = np.zeros(len(taught), bool)
    for kind in np.unique(kinds[taught != UNLABELLED]):
        own = np.flatnonzero(kinds == kind)
        chosen[own[np.linspace(0, len(own) - 1, _MAX_EXAMPLES).astype(int)]] = True
    return chosen


def adapted_weights(
    model: Model,
    recording: Recording,
    peaks: Peaks,
    labels: np.ndarray,
    classes: np.ndarray,
    early: np.ndarray,
    progress: Progress,
) -> Weights:
    """After R-STDP. The arrays have a row a beat, and `classes` are the model's answers so far."""
    taught = targets(labels, classes, early)
    chosen = _examples(taught, labels, classes)
    with_labels, unlabelled = (make_front_end(model.params, model.families) for _ in range(2))
    with_names, without, done = [], [], 0
    for beats in segmented(recording, model.params.front_end.decimation, peaks):
        part = slice(done, done + len(beats.peaks))
        done = part.stop
        with_names.append(encode(with_labels, beats, labels[part])[0][chosen[part]])
        without.append(encode(unlabelled, beats)[0][chosen[part]])
        progress("Naming", done, len(labels))
    named, unnamed = (
        Examples(np.concatenate(each), taught[chosen]) for each in (with_names, without)
    )
    # Names fade, so the network first learns to know these beats without them too.
    weights = _learnt(model, Examples.joined([named, unnamed]), progress)
    return _learnt(replace(model, weights=weights), named, progress)


def _learnt(model: Model, examples: Examples, progress: Progress) -> Weights:
    """Of the epoch that leaves fewest mistakes. Learning stops when there is none."""
    simulator, random = Simulator(model.params, model.weights), np.random.RandomState(0)

    def mistakes() -> int:
        return int((simulator.run(examples.levels, Control()).winners != examples.labels).sum())

    best, fewest = model.weights, mistakes()
    for done, slowdown in enumerate(_SLOWDOWNS, 1):
        if not fewest:
            break
        levels, labels = examples.take(random.permutation(len(examples.labels)))
        control = Control(Stage.REWARD, reward_slowdown=slowdown, punish_slowdown=slowdown)
        simulator.run(levels, control, labels)
        if (count := mistakes()) < fewest:
            best, fewest = simulator.weights.copy(), count
        progress("Adapting", done, len(_SLOWDOWNS))
    return best


def provenance(
    model: Model, recording: Recording, names: Mapping[int, str], labels: np.ndarray
) -> dict[str, Any]:
    """The model's `training`, with these names added."""
    entry = {
        "record": recording.name,
        "fingerprint": fingerprint(recording),
        "families": {str(family): letter for family, letter in names.items()},
        "beats": by_class(labels[labels != UNLABELLED]),
    }
    return model.training | {"names": [*entries_of(model.training, "names"), entry]}


def learnt_names_of(model: Model, recording: Recording) -> bool:
    """Whether the model has learnt from names of this recording's families."""
    return is_listed(model, "names", recording)
