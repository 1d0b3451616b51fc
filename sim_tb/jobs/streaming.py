"""Streaming a recording through the chip, with the golden model checking its answers."""

import warnings
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from eventsim.beats.record import EncodedRecord, encode_record, locate
from eventsim.errors import EventsimWarning
from eventsim.jobs.classification import Classification, classify
from eventsim.model.model import Model, as_model
from eventsim.params.ecg import CHIP_RATE_HZ, CLASSES, SAMPLES_AFTER, TRAINING_S, UNLABELLED
from eventsim.params.families import LATENCY_CELLS
from eventsim.params.formats import Stage
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording, chip_chunks
from eventsim.recording.lookup import Record, open_record
from eventsim.recording.recording import annotations_of
from eventsim.results.classification import Internals
from eventsim.spikes.families import FIRING
from eventsim.spikes.monitor import COUNT_NAMES
from eventsim.spikes.network import Control
from eventsim.training.plan import TrainingPlan, by_class
from hdl.chip.protocol import BAUD
from hdl.host.driver import Beat, Chip, Family
from hdl.host.port import Port
from hdl.registers.definition import WORD_BITS, has_families, packed_families
from sim_tb.expected.answers import COUNTER_NAMES, Answers, differences, golden_answers
from sim_tb.expected.stimulus import beginning
from sim_tb.serial.simulated_port import SimulatedPort

_CHUNK_S = 10


@dataclass(frozen=True, eq=False, kw_only=True)
class Streamed:
    """What a chip made of a recording."""

    recording: Recording
    #: With the weights and the families that the chip held at the end.
    model: Model = field(repr=False)
    #: Where the chip and the golden model differ, in sentences.
    mismatches: list[str]
    _beats: Classification = field(repr=False)
    _figures: dict[str, Any] = field(repr=False)

    @property
    def passed(self) -> bool:
        return not self.mismatches

    def write_csv(self, path: str | Path) -> None:
        """The chip's beats, in the columns that `classify` writes."""
        self._beats.write_csv(path)

    def to_dict(self) -> dict[str, Any]:
        """What `eventsim stream --json` prints."""
        beats = self._beats.to_dict()
        kept = ("record", "synthetic", "duration_s", "beats", "classes", "unreadable", "score")
        verdict = {
            "mismatches": len(self.mismatches),
            "first_mismatch": next(({"message": text} for text in self.mismatches), None),
        }
        return {key: beats[key] for key in kept} | verdict | self._figures


def stream(
    record: Record,
    model: Model | str | Path | None = None,
    *,
    port: str | Path | Port | None = None,
    baud: int = BAUD,
    learn: bool = False,
    seconds: float | None = None,
    progress: Progress = quiet,
) -> Streamed:
    """Load the model into the chip on `port`, or a simulated one, and send it the raw samples.

    With `learn`, the chip is taught the labels of the first five minutes as their beats pass.
    With a port and no model, the chip gets the shipped model that it was built with.
    """
    recording = beginning(open_record(record), seconds)
    with ExitStack() as opened:
        chip = None
        if model is None and port is not None:
            chip = opened.enter_context(Chip(port, baud=baud))
            model = chip.shipped_model()
        model = as_model(model)
        progress("Running the golden model", 0, None)
        encoded = encode_record(recording, model.params, "detect")
        labels = _lessons(encoded) if learn else np.full(len(encoded.peaks), UNLABELLED)
        stage = Stage.REWARD if learn else Stage.INFER
        slowdown = model.params.schedule.adapt_slowdown
        control = Control(stage, reward_slowdown=slowdown, punish_slowdown=slowdown)
        golden = golden_answers(model, encoded, control, labels)
        # For its warnings, and for all in the table that is not the chip's to say.
        table = classify(recording, model, peaks="detect")

        progress("Building the simulated chip" if port is None else "Loading the model", 0, None)
        if chip is None:
            line = SimulatedPort(model) if port is None else port
            chip = opened.enter_context(Chip(line, baud=baud))
        chip.load(model)
        chip.restart(stage.name.lower(), slowdown=slowdown)
        families: list[Family] | None = [] if has_families(model.params) else None
        beats, counts = _play(chip, encoded, labels, families, progress)
        learnt = chip.dump(model)
        link = {name: n for name, n in chip.counters().items() if name not in COUNTER_NAMES}

    peaks = np.array([beat.peak for beat in beats], np.int64)
    classes = np.array([CLASSES.index(beat.label) for beat in beats], np.int8)
    counters = dict(zip(COUNTER_NAMES, counts.sum(axis=0).tolist(), strict=True))
    samples, reference = locate(recording, peaks, "detect")
    table = replace(table, samples=samples, classes=classes, reference=reference)
    if learn:
        plan = TrainingPlan.from_model(model, model.params, seed=0).with_patient(encoded)
        learnt = replace(learnt, training=plan.provenance)
        table = replace(table, scored_from_s=TRAINING_S)
    answers = Answers(peaks, classes, counters, learnt.weights)
    early_updates = np.zeros(len(beats), np.int64)
    if families is not None and golden.firings is not None:
        firings = _as_firings(families, golden.firings)
        answers = answers._replace(families=packed_families(firings), memory=learnt.families)
        table = replace(table, internals=Internals(firings, learnt.families))
        early_updates = firings["learnt"] * (LATENCY_CELLS + 1)
    return Streamed(
        recording=recording,
        model=learnt,
        mismatches=differences(golden, answers),
        _beats=replace(table, events=_events_by_beat(counts, early_updates)),
        _figures={
            "simulated": port is None,
            "taught": by_class(labels[labels != UNLABELLED]),
            "golden": golden.counters,
            "chip": counters,
            "link": link,
            "families": None if families is None else _summed_up(families, samples),
        },
    )


def _lessons(encoded: EncodedRecord) -> np.ndarray:
    """Each beat's label, if training would have used it."""
    annotations_of(encoded.recording)
    early = encoded.peaks + SAMPLES_AFTER <= TRAINING_S * CHIP_RATE_HZ
    labels = np.where(early, encoded.labels, UNLABELLED)
    if (labels == UNLABELLED).all():
        nothing = f"No beat found in the first five minutes of {encoded.recording.name} has a label"
        warnings.warn(f"{nothing}, so the chip learns nothing.", EventsimWarning, stacklevel=3)
    return labels


def _play(
    chip: Chip,
    encoded: EncodedRecord,
    labels: np.ndarray,
    families: list[Family] | None,
    progress: Progress,
) -> tuple[list[Beat], np.ndarray]:
    """The beats, and what the counters gained up to each one's class and then up to the end.

    Each beat's family is added to `families`.
    """
    pairs = zip(encoded.peaks.tolist(), labels.tolist(), strict=True)
    lessons = {peak: CLASSES[label] for peak, label in pairs if label != UNLABELLED}
    beats, readings = [], []

    def read_counters() -> None:
        counters = chip.counters()
        readings.append([counters[name] for name in COUNTER_NAMES])

    def teacher(beat: Beat) -> str | None:
        read_counters()
        if families is not None:
            families.append(chip.family())
        return lessons.get(beat.peak)

    chunks = int(np.ceil(encoded.recording.duration_s / _CHUNK_S))
    for done, chunk in enumerate(chip_chunks(encoded.recording, size=_CHUNK_S * CHIP_RATE_HZ)):
        progress("Streaming", done, chunks)
        beats += chip.feed(chunk, teacher)
    read_counters()
    return beats, np.diff(readings, axis=0, prepend=0) % (1 << WORD_BITS)


def _as_firings(families: list[Family], golden: np.ndarray) -> np.ndarray:
    """The chip does not tell a beat's shape, or whether it was learnt, so those are `golden`'s."""
    firings = golden.copy() if len(golden) == len(families) else np.zeros(len(families), FIRING)
    for name in Family._fields:
        firings[name] = [getattr(family, name) for family in families]
    return firings


def _summed_up(families: list[Family], samples: np.ndarray) -> dict[str, Any]:
    by_neuron = Counter(family.neuron for family in families)
    return {
        "founded": sum(family.is_new for family in families),
        "normal_beats": sum(family.is_normal for family in families),
        "beats_by_neuron": {str(neuron): by_neuron[neuron] for neuron in sorted(by_neuron)},
        "requests": [
            {"sample": sample, "neuron": family.neuron}
            for sample, family in zip(samples.tolist(), families, strict=True)
            if family.asks
        ],
    }


def _events_by_beat(counts: np.ndarray, early_updates: np.ndarray) -> np.ndarray:
    """A beat's weight updates follow its class and show in the next reading, but for early ones."""
    spikes, synaptic_events, updates = (counts[:, COUNTER_NAMES.index(n)] for n in COUNT_NAMES)
    return np.column_stack(
        [spikes[:-1], synaptic_events[:-1], updates[1:] - np.diff(early_updates, append=0)]
    )
