"""What a report shows of the network at work: one beat's spikes."""

from typing import Any, NamedTuple

import numpy as np

from eventsim.beats.front_end import encode, make_front_end
from eventsim.beats.record import all_beats, locate
from eventsim.params.ecg import UNLABELLED
from eventsim.params.families import LAST_TICK, LATENCY_CELLS, Families
from eventsim.params.formats import Layer, Stage
from eventsim.params.network import Parameters
from eventsim.report.packing import pack
from eventsim.results.classification import ClassifiedBeats
from eventsim.spikes.families import family_trace
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator
from eventsim.training.naming import labels_from

#: More would make the page sluggish.
MAX_SPIKES = 10_000
#: A beat is encoded from the recording's start, so one to show is sought among the first.
_CANDIDATES = 200


class BeatSpikes(NamedTuple):
    """One beat's spikes, as rows of (tick, layer, neuron)."""

    #: Its place among the recording's beats.
    beat: int
    stage: Stage
    winner: int
    golden: np.ndarray
    rtl: np.ndarray | None = None


def busiest_beat(result: ClassifiedBeats) -> BeatSpikes | None:
    """In the golden model alone."""
    # Only the first strip starts where the recording does.
    uncut = result.samples.searchsorted(result.cuts[0]) if result.cuts else len(result.samples)
    if not uncut:
        return None
    index = int(result.events[: min(uncut, _CANDIDATES), 0].argmax())
    beat, model = result.first_beat + index, result.model
    decimation = model.params.front_end.decimation
    beats = all_beats(result.recording, decimation, result.peaks, result.times_s[index])
    front_end = make_front_end(model.params, model.families)
    labels = _labels_given(result, beats.peaks)
    levels, firings = encode(front_end, beats, labels)
    simulator = Simulator(model.params, model.weights)
    if len(result.asked_samples):
        simulator.run(levels[:beat], Control(Stage.REWARD), labels[:beat])
    activity = simulator.run(levels[beat : beat + 1], Control(key=beat), trace=True)
    trace = activity.traces[0]
    if firings is not None:
        trace = np.concatenate([family_trace(firings[beat]), trace])
    return BeatSpikes(beat, Stage.INFER, int(activity.winners[0]), trace)


def _labels_given(result: ClassifiedBeats, peaks: np.ndarray) -> np.ndarray:
    """What the front end was told of the recording's first beats, which lie at `peaks`."""
    if result.names and result.families is not None:
        return labels_from(result.names, result.families[: len(peaks)])
    samples, reference = locate(result.recording, peaks, result.peaks)
    return np.where(np.isin(samples, result.asked_samples), reference, UNLABELLED)


def raster(example: BeatSpikes, params: Parameters) -> dict[str, Any]:
    compared = example.rtl is not None
    traces = [example.golden] if example.rtl is None else [example.golden, example.rtl]
    spikes, place = np.unique(np.concatenate(traces), axis=0, return_inverse=True)
    in_golden, in_rtl = (
        np.bincount(places, minlength=len(spikes))
        for places in np.split(place.ravel(), [len(example.golden)])
    )
    differs = (in_golden != in_rtl) & compared
    start = max(int(differs.argmax()) - MAX_SPIKES // 2, 0) if differs.any() else 0
    start = min(start, max(len(spikes) - MAX_SPIKES, 0))
    shown = slice(start, start + MAX_SPIKES)
    columns = dict(zip(("tick", "layer", "neuron"), spikes.T, strict=True))
    columns |= {"golden": in_golden, "rtl": in_rtl}
    layers = _layers(params, spikes)
    return {
        "beat": example.beat,
        "stage": example.stage.name.lower(),
        "winner": example.winner,
        "ticks": params.ticks,
        "compared": compared,
        "spikes": len(example.golden),
        "differences": int(differs.sum()),
        "shown_ticks": spikes[shown][[0, -1], 0].tolist() if len(spikes) > MAX_SPIKES else None,
        "layers": [layer for layer in layers if layer["index"] < Layer.LATENCY],
        # These have ticks of their own, which pass before the encoder's begin.
        "family_layers": [layer for layer in layers if layer["index"] >= Layer.LATENCY],
        "family_ticks": LAST_TICK + 1,
        "columns": {name: pack(column[shown]) for name, column in columns.items()},
    }


def _layers(params: Parameters, spikes: np.ndarray) -> list[dict[str, Any]]:
    """Those that take part. Broken Verilog may spike anywhere, and that must show too."""
    neurons = params.core.all_neurons
    sizes = {
        Layer.ENCODER: params.cells,
        Layer.GAUSSIAN: params.cells if params.gaussian else 0,
        Layer.HIDDEN: neurons,
        Layer.INHIBITORY: neurons if Layer.INHIBITORY in spikes[:, 1] else 0,
        Layer.OUTPUT: params.output.classes,
    }
    if isinstance(params.front_end, Families) and Layer.LATENCY in spikes[:, 1]:
        sizes |= {Layer.LATENCY: LATENCY_CELLS, Layer.FAMILY: params.front_end.neurons}
    return [
        {"index": layer.value, "name": layer.name.capitalize(), "size": rows}
        for layer, size in sizes.items()
        if (rows := max(size, int(spikes[spikes[:, 1] == layer, 2].max(initial=-1)) + 1))
    ]
