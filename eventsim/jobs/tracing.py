"""Following a few of a recording's beats through every layer."""

from pathlib import Path
from typing import Literal

import numpy as np

from eventsim.beats.front_end import FrontEnd, encode, make_front_end, memory_of
from eventsim.beats.record import Peaks, choose_peaks, locate, segmented
from eventsim.beats.segment import Beats
from eventsim.errors import EventsimError
from eventsim.model.model import Model, as_model
from eventsim.monitors.trace import Recorder, Trace
from eventsim.params.ecg import CLASSES, UNLABELLED
from eventsim.params.families import LATENCY_CELLS
from eventsim.params.formats import Stage
from eventsim.params.network import Parameters
from eventsim.recording import Recording
from eventsim.recording.lookup import Record, open_record
from eventsim.results.families import number_families
from eventsim.spikes.families import family_potentials, family_trace
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator

Learning = bool | Literal["gain", "stdp", "reward"]


def trace(
    record: Record,
    model: Model | str | Path | None = None,
    *,
    beats: range | int,
    learn: Learning = False,
    peaks: Peaks | None = None,
) -> Trace:
    """The spikes, potentials and weights of a range of beats, or of the first so many.

    Beats are numbered from 0, and without `learn` each does what it does in `classify`. A family
    layer always learns. `learn` names one more rule to learn by from the range's first beat on.
    True means "stdp", or "reward" if there is no hidden layer. `model` itself is not changed.
    """
    numbers = beat_range(beats)
    model = as_model(model)
    params, stage = model.params, _stage(model.params, learn)
    recording = open_record(record)
    peaks = choose_peaks(recording, peaks)
    found = _first_beats(recording, params, peaks, numbers.stop)
    samples, labels = locate(recording, found.peaks, peaks)
    if stage == Stage.REWARD and (labels[numbers.start :] == UNLABELLED).all():
        raise EventsimError(
            f"These beats of {recording.name} have no labels, which R-STDP learns from. "
            "Open it with labels, or leave out learn: a family layer learns without it."
        )

    front_end, simulator = make_front_end(params, model.families), Simulator(params, model.weights)
    firings = [encode(front_end, found.take(slice(numbers.start)))[1]]
    weights = _weights(front_end, simulator)
    thresholds = {"hidden": params.hidden.neuron.threshold} if params.hidden.neurons else {}
    recorder = Recorder(numbers, weights, thresholds | {"output": params.output.neuron.threshold})
    classes = []
    for number in numbers:
        own = slice(number, number + 1)
        taught = labels[own] if stage == Stage.REWARD else None
        levels, firing = encode(front_end, found.take(own), taught)
        activity, potentials = simulator.watch(levels[0], Control(stage, number), labels[number])
        spikes = activity.traces[0]
        if firing is not None:
            spikes = np.vstack([family_trace(firing[0]), spikes])
            potentials = {"family": family_potentials(weights["family"], firing[0])} | potentials
        weights = _weights(front_end, simulator)
        recorder.add(spikes, potentials, weights)
        classes.append(activity.winners[0])
        firings.append(firing)

    letters = np.array([*CLASSES, ""])
    columns: dict[str, np.ndarray] = {
        "time_s": samples[numbers.start :] / recording.rate_hz,
        "label": letters[classes],
        "reference": letters[labels[numbers.start :]],
    }
    if fired := [firing for firing in firings if firing is not None]:
        columns["family"] = number_families(np.concatenate(fired))[numbers.start :]
        columns["neuron"] = np.concatenate(fired[1:])["neuron"].astype(np.int32)
    return recorder.trace(**columns)


def beat_range(beats: range | int) -> range:
    """A number stands for the first so many."""
    numbers = range(beats) if isinstance(beats, int | np.integer) else beats
    if not isinstance(numbers, range) or not numbers or numbers.start < 0 or numbers.step != 1:
        raise EventsimError(
            f"Cannot take the beats {beats!r:.60}. Give a count of 1 or more, or consecutive "
            "beats such as range(100, 110)."
        )
    return numbers


def _stage(params: Parameters, learn: Learning) -> Stage:
    stages = {"gain": Stage.GAIN} if params.gaussian else {}
    stages |= {"stdp": Stage.STDP} if params.hidden.neurons else {}
    stages["reward"] = Stage.REWARD
    if not isinstance(learn, str):
        return stages.get("stdp", Stage.REWARD) if learn else Stage.INFER
    if learn not in stages:
        raise EventsimError(
            f"This network has no stage {learn!r:.60} to learn in. Choose {' or '.join(stages)}."
        )
    return stages[learn]


def _first_beats(recording: Recording, params: Parameters, peaks: Peaks, count: int) -> Beats:
    batches, seen = [], 0
    for batch in segmented(recording, params.front_end.decimation, peaks):
        batches.append(batch)
        if (seen := seen + len(batch.peaks)) >= count:
            return Beats.joined(batches).take(slice(count))
    raise EventsimError(
        f"{recording.name} has {seen:,} beats, so it has no beat {count - 1:,}. "
        "Choose earlier ones; the first is 0."
    )


def _weights(front_end: FrontEnd, simulator: Simulator) -> dict[str, np.ndarray]:
    memory = memory_of(front_end)
    family = {} if memory is None else {"family": memory.weights[:LATENCY_CELLS]}
    return family | simulator.weights._asdict()
