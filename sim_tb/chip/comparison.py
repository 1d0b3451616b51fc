"""What the whole chip makes of a recording, and what the golden model says it should."""

from typing import NamedTuple

import numpy as np

from eventsim.beats.record import EncodedRecord
from eventsim.model.model import Model
from eventsim.model.weights import Weights
from eventsim.params.ecg import CLASSES
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator
from eventsim.timing import beat_cycles
from hdl.registers.definition import COUNTERS

COUNTER_NAMES = tuple(counter.name for counter in COUNTERS)
_BATCH_BEATS = 1024


class Answers(NamedTuple):
    #: A row a beat. Peaks count samples at the chip's rate.
    peaks: np.ndarray
    classes: np.ndarray
    #: At the end.
    counters: dict[str, int]
    weights: Weights


def golden_answers(
    model: Model, record: EncodedRecord, control: Control, labels: np.ndarray
) -> Answers:
    simulator = Simulator(model.params, model.weights)
    classes, totals = np.zeros(len(labels), np.int8), np.zeros(len(COUNTERS), np.int64)
    for start in range(0, len(labels), _BATCH_BEATS):
        part = slice(start, start + _BATCH_BEATS)
        keyed = control._replace(key=start)
        activity = simulator.run(record.levels[part], keyed, labels[part], load=True)
        cycles = beat_cycles(model.params, control.stage, activity)
        classes[part] = activity.winners
        totals += [len(cycles), *activity.counts.sum(axis=(0, 2)), cycles.sum()]
    counters = dict(zip(COUNTER_NAMES, totals.tolist(), strict=True))
    return Answers(record.peaks, classes, counters, simulator.weights)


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
