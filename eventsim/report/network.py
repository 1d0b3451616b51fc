"""What a report shows of the network: one beat's spikes, and the learnt weights."""

from typing import Any, NamedTuple

import numpy as np

from eventsim.beats.record import encode_record
from eventsim.jobs.classification import Classification
from eventsim.model.model import Model
from eventsim.params.amplitude import Amplitude
from eventsim.params.ecg import CHIP_RATE_HZ, SAMPLES_BEFORE
from eventsim.params.families import Families
from eventsim.params.formats import Layer, Stage
from eventsim.params.network import Parameters
from eventsim.params.template import Template
from eventsim.report.packing import pack
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator

#: More would make the page sluggish.
MAX_SPIKES = 10_000
#: A beat is encoded from the recording's start, so one to show is sought among the first.
_CANDIDATES = 200


class Exhibit(NamedTuple):
    """One beat's spikes, as rows of (tick, layer, neuron)."""

    #: Its place among the recording's beats.
    beat: int
    stage: Stage
    winner: int
    golden: np.ndarray
    rtl: np.ndarray | None = None


def busiest_beat(result: Classification) -> Exhibit | None:
    """In the golden model alone."""
    # Only the first strip starts where the recording does.
    uncut = result.samples.searchsorted(result.cuts[0]) if result.cuts else len(result.samples)
    if not uncut:
        return None
    index = int(result.events[: min(uncut, _CANDIDATES), 0].argmax())
    beat, model = result.first_beat + index, result.model
    levels = encode_record(
        result.recording, model.params, result.peaks, result.times_s[index]
    ).levels
    simulator = Simulator(model.params, model.weights)
    activity = simulator.run(levels[beat : beat + 1], Control(key=beat), trace=True)
    return Exhibit(beat, Stage.INFER, int(activity.winners[0]), activity.traces[0])


def raster(exhibit: Exhibit, params: Parameters) -> dict[str, Any]:
    compared = exhibit.rtl is not None
    traces = [exhibit.golden] if exhibit.rtl is None else [exhibit.golden, exhibit.rtl]
    spikes, place = np.unique(np.concatenate(traces), axis=0, return_inverse=True)
    in_golden, in_rtl = (
        np.bincount(places, minlength=len(spikes))
        for places in np.split(place.ravel(), [len(exhibit.golden)])
    )
    differs = (in_golden != in_rtl) & compared
    start = max(int(differs.argmax()) - MAX_SPIKES // 2, 0) if differs.any() else 0
    start = min(start, max(len(spikes) - MAX_SPIKES, 0))
    shown = slice(start, start + MAX_SPIKES)
    columns = dict(zip(("tick", "layer", "neuron"), spikes.T, strict=True))
    columns |= {"golden": in_golden, "rtl": in_rtl}
    return {
        "beat": exhibit.beat,
        "stage": exhibit.stage.name.lower(),
        "winner": exhibit.winner,
        "ticks": params.ticks,
        "compared": compared,
        "spikes": len(exhibit.golden),
        "differences": int(differs.sum()),
        "shown_ticks": spikes[shown][[0, -1], 0].tolist() if len(spikes) > MAX_SPIKES else None,
        "layers": _layers(params, spikes),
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
    return [
        {"index": layer.value, "name": layer.name.capitalize(), "size": rows}
        for layer, size in sizes.items()
        if (rows := max(size, int(spikes[spikes[:, 1] == layer, 2].max(initial=-1)) + 1))
    ]


def receptive_fields(model: Model) -> dict[str, Any]:
    params, front_end = model.params, model.params.front_end
    percent = np.rint(100 * model.weights.hidden / params.hidden.neuron.weight_max)
    return {
        "windows": _window_names(front_end),
        "inputs": front_end.window_length,
        "neurons": params.hidden.neurons,
        "percent": pack(percent.ravel()),
        "favours": model.weights.output.argmax(axis=1).tolist(),
    }


def _window_names(front_end: Amplitude | Template | Families) -> list[str]:
    if not isinstance(front_end, Amplitude):
        return front_end.window_names

    def from_peak_ms(sample: int) -> int:
        return round(1000 * (sample * front_end.decimation - SAMPLES_BEFORE) / CHIP_RATE_HZ)

    return [
        f"{sign}, {from_peak_ms(start)} to {from_peak_ms(start + front_end.window_length)} ms"
        for start in front_end.window_starts
        for sign in ("Positive", "Negative")
    ]
