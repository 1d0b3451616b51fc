"""What a report shows of the learnt weights."""

from typing import Any

import numpy as np

from eventsim.model.model import Model
from eventsim.params.amplitude import Amplitude
from eventsim.params.ecg import CHIP_RATE_HZ, SAMPLES_BEFORE
from eventsim.params.families import (
    FAMILY_NEURON,
    LATENCY_CELLS,
    SHAPE_POINTS,
    SHAPE_START,
    Families,
)
from eventsim.params.template import Template, point_ms
from eventsim.report.packing import pack
from eventsim.results.classification import ClassifiedBeats


def receptive_fields(model: Model) -> dict[str, Any] | None:
    """The hidden layer's weights, if there is one."""
    params, front_end = model.params, model.params.front_end
    if not params.hidden.neurons:
        return None
    percent = np.rint(100 * model.weights.hidden / params.hidden.neuron.weight_max)
    return {
        "windows": _window_names(front_end),
        "inputs": front_end.window_length,
        "neurons": params.hidden.neurons,
        "percent": pack(percent.ravel()),
        "favours": model.weights.output.argmax(axis=1).tolist(),
    }


def cell_weights(model: Model) -> list[dict[str, Any]]:
    """The output layer's efficacies by cell, if the cells feed it.

    Only differences between classes decide a beat, so each counts from its cell's mean.
    """
    params = model.params
    if params.hidden.neurons:
        return []
    efficacies = model.weights.output >> params.output.neuron.fraction_bits
    leads = np.rint(efficacies - efficacies.mean(axis=1, keepdims=True)).astype(int)
    shares = np.sqrt(abs(leads) / max(abs(leads).max(), 1))
    return [
        {"name": name, "leads": lead, "shares": share}
        for name, lead, share in zip(
            _cell_names(params.front_end), leads.tolist(), shares.tolist(), strict=True
        )
    ]


def family_weights(result: ClassifiedBeats) -> dict[str, Any] | None:
    """The family layer's efficacies, if there is one, as the last beat left them.

    A recording that was cut into strips keeps only the first strip's.
    """
    if (
        result.internals.memory is None
        or result.internals.firings is None
        or result.families is None
    ):
        return None
    seen = result.samples.searchsorted(result.cuts[0]) if result.cuts else len(result.samples)
    fired = result.internals.firings["neuron"][:seen]
    efficacies = result.internals.memory.weights[:LATENCY_CELLS] >> FAMILY_NEURON.fraction_bits
    neurons = []
    for neuron, weights in enumerate(efficacies.T):
        beats = np.flatnonzero(fired == neuron)
        neurons.append(
            {
                "family": int(result.families[beats[-1]]) if len(beats) else None,
                "positive": weights[0::2].tolist(),
                "negative": weights[1::2].tolist(),
            }
        )
    return {
        "neurons": neurons,
        "greatest": max(int(efficacies.max()), 1),
        "points_ms": [point_ms(SHAPE_START + point) for point in range(SHAPE_POINTS)],
    }


def _cell_names(front_end: Amplitude | Template | Families) -> list[str]:
    if isinstance(front_end, Families):
        return front_end.cell_names
    cells = range(front_end.window_length)
    return [f"{window}, cell {cell}" for window in _window_names(front_end) for cell in cells]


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
