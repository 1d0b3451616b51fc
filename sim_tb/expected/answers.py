"""What the whole chip makes of a recording, and what the golden model says it should."""

from typing import NamedTuple

import numpy as np

from eventsim.beats.adaptive.front_end import AdaptiveFrontEnd
from eventsim.beats.record import EncodedRecord, all_beats
from eventsim.model.family_memory import FamilyMemory
from eventsim.model.model import Model
from eventsim.model.weights import Weights
from eventsim.params.ecg import CLASSES
from eventsim.params.families import Families
from eventsim.params.formats import Stage
from eventsim.spikes.families import with_family_counts
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator
from eventsim.timing import beat_cycles
from hdl.registers.definition import COUNTERS, FAMILY, packed_families

COUNTER_NAMES = tuple(counter.name for counter in COUNTERS)
_BATCH_BEATS = 1024


class Answers(NamedTuple):
    #: A row a beat. Peaks count samples at the chip's rate.
    peaks: np.ndarray
    classes: np.ndarray
    #: At the end.
    counters: dict[str, int]
    weights: Weights
    #: If the network learns families: each beat's as the `family` register packs it, and all
    #: that was known of them at the end.
    families: list[int] | None = None
    memory: FamilyMemory | None = None
    #: Of the golden model alone: each beat's `FIRING`.
    firings: np.ndarray | None = None


def golden_answers(
    model: Model, record: EncodedRecord, control: Control, labels: np.ndarray
) -> Answers:
    """`labels` are given in the reward stage. A family layer starts from the model's families."""
    params, levels, firings, memory = model.params, record.levels, None, None
    if isinstance(params.front_end, Families):
        # A label names its beat's family, and so changes the levels of the beats that follow.
        front_end = AdaptiveFrontEnd(params.front_end, model.families)
        beats = all_beats(record.recording, params.front_end.decimation, "detect")
        levels, firings = front_end.encode(beats, labels if control.stage == Stage.REWARD else None)
        memory = front_end.memory
    golden = Simulator(params, model.weights)
    classes, totals = np.zeros(len(labels), np.int8), np.zeros(len(COUNTERS), np.int64)
    for start in range(0, len(labels), _BATCH_BEATS):
        part = slice(start, start + _BATCH_BEATS)
        keyed = control._replace(key=start)
        activity = golden.run(levels[part], keyed, labels[part], tick_counts=True)
        cycles = beat_cycles(params, control.stage, activity)
        classes[part], counts = activity.winners, activity.counts
        if firings is not None and isinstance(params.front_end, Families):
            counts = with_family_counts(params.front_end, firings[part], counts)
        totals += [len(cycles), *counts.sum(axis=(0, 2)), cycles.sum()]
    counters = dict(zip(COUNTER_NAMES, totals.tolist(), strict=True))
    families = None if firings is None else packed_families(firings)
    return Answers(record.peaks, classes, counters, golden.weights, families, memory, firings)


def differences(golden: Answers, chip: Answers) -> list[str]:
    """In sentences, beats first. The tolerance is zero."""
    expected, found = (
        {
            peak: CLASSES[label]
            for peak, label in zip(side.peaks.tolist(), side.classes, strict=True)
        }
        for side in (golden, chip)
    )
    sentences = [
        f"At sample {peak} the chip finds {found.get(peak, 'no beat')}, "
        f"and the golden model {expected.get(peak, 'no beat')}."
        for peak in sorted(expected | found)
        if expected.get(peak) != found.get(peak)
    ]
    if expected == found and chip.peaks.tolist() != golden.peaks.tolist():
        sentences.append("The chip repeats a beat, or gives them out of order.")
    elif expected == found and golden.families is not None:
        sentences += _family_differences(golden, chip)
    sentences += [
        f"The chip counts {chip.counters[name]:,} {name}, and the golden model {count:,}."
        for name, count in golden.counters.items()
        if chip.counters[name] != count
    ]
    sentences += [
        f"{wrong:,} of the chip's {name} weights differ from the golden model's."
        for name, weights in golden.weights._asdict().items()
        if (wrong := np.count_nonzero(weights != getattr(chip.weights, name)))
    ]
    return sentences


def _family_differences(golden: Answers, chip: Answers) -> list[str]:
    if golden.memory is None or chip.memory is None or chip.families is None:
        return ["The chip tells nothing of its families."]
    sentences = [
        f"At sample {peak} the family's {name} is {FAMILY.unpack(found)[name]} on the chip, "
        f"and {value} in the golden model."
        for peak, expected, found in zip(
            golden.peaks, golden.families or [], chip.families, strict=True
        )
        for name, value in FAMILY.unpack(expected).items()
        if FAMILY.unpack(found)[name] != value
    ]
    return sentences + [
        f"{wrong:,} of the families' {name} words differ between the chip and the golden model."
        for name, words in golden.memory._asdict().items()
        if (wrong := np.count_nonzero(words != getattr(chip.memory, name)))
    ]
