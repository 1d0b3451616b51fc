"""Figures of a `Trace`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from eventsim.errors import EventsimError
from eventsim.files import atomic_path
from eventsim.monitors.arrays import TraceArrays
from eventsim.params.ecg import CLASSES

#: In the order in which spikes pass through them.
_LAYERS = ("latency", "family", "encoder", "gaussian", "hidden", "inhibitory", "output")
_MOST_NEURONS, _MOST_WEIGHTS = 8, 64
_WIDTH_IN, _PANEL_IN = 10, 2.2


def spikes(trace: TraceArrays, path: str | Path | None) -> Figure:
    layers = [layer for layer in _LAYERS if (trace.spikes["layer"] == layer).any()] or ["encoder"]
    with _panels(path, len(layers), sharex=True) as (figure, panels):
        for layer, (axes,) in zip(layers, panels, strict=True):
            own = trace.spikes[trace.spikes["layer"] == layer]
            times = own["beat"] + own["tick"] / _ticks(trace, layer)
            axes.plot(times, own["neuron"], "|", rasterized=True, clip_on=False)
            axes.set_ylabel(f"{layer} neuron")
            axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        _label_beats(axes, trace)
    return figure


def potentials(
    trace: TraceArrays, path: str | Path | None, neurons: Sequence[int] | None
) -> Figure:
    layers = _fields(trace.potentials)
    largest = max(trace.potentials[layer].shape[-1] for layer in layers)
    if neurons is not None and not (len(neurons) and all(n in range(largest) for n in neurons)):
        raise EventsimError(f"Cannot plot the neurons {neurons}. List some of 0 to {largest - 1}.")
    with _panels(path, len(layers), sharex=True) as (figure, panels):
        for layer, (axes,) in zip(layers, panels, strict=True):
            _, ticks, size = trace.potentials[layer].shape
            values = trace.potentials[layer].reshape(-1, size)
            times = trace.beats["beat"][0] + np.arange(len(values)) / ticks
            chosen = _most_active(trace, layer, size) if neurons is None else neurons
            for neuron in (int(neuron) for neuron in chosen if neuron < size):
                name = CLASSES[neuron] if layer == "output" else str(neuron)
                axes.plot(times, values[:, neuron], drawstyle="steps-post", lw=0.9, label=name)
            if layer in trace.thresholds:
                axes.axhline(trace.thresholds[layer], c="grey", ls="--", lw=0.8, label="threshold")
            axes.set_ylabel(f"{layer} potential")
            if axes.lines:
                axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="x-small")
        _label_beats(axes, trace)
    return figure


def weights(trace: TraceArrays, path: str | Path | None) -> Figure:
    kinds = _fields(trace.weights)
    edges = np.append(trace.beats["beat"], trace.beats["beat"][-1] + 1)
    with _panels(path, len(kinds), columns=2) as (figure, panels):
        for kind, (course, end) in zip(kinds, panels, strict=True):
            history = np.vstack([trace.initial_weights[kind][None], trace.weights[kind]])
            last = np.atleast_2d(history[-1].T)
            figure.colorbar(end.imshow(last, aspect="auto", interpolation="nearest"))
            end.set(title=f"{kind}: after the last beat", xlabel="input", ylabel="neuron")
            end.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))

            history = history.reshape(len(edges), -1)
            moved = np.ptp(history, axis=0)
            changed = np.count_nonzero(moved)
            shown = np.argsort(-moved, kind="stable")[: min(changed or len(moved), _MOST_WEIGHTS)]
            course.plot(edges, history[:, shown], drawstyle="steps-post", lw=0.7)
            what = f"the {len(shown)} that moved most" if changed else "none changed"
            course.set(title=f"{kind}: {what}", ylabel="weight")
            _label_beats(course, trace)
    return figure


def _fields(rows: np.ndarray) -> tuple[str, ...]:
    return rows.dtype.names or ()


def _ticks(trace: TraceArrays, layer: str) -> int:
    timed_as = "family" if layer in ("latency", "family") else _fields(trace.potentials)[-1]
    return trace.potentials[timed_as].shape[1]


def _most_active(trace: TraceArrays, layer: str, size: int) -> list[int]:
    fired = np.bincount(trace.spikes["neuron"][trace.spikes["layer"] == layer], minlength=size)
    return sorted(np.argsort(-fired, kind="stable")[:_MOST_NEURONS].tolist())


def _label_beats(axes: Axes, trace: TraceArrays) -> None:
    first, last = trace.beats["beat"][[0, -1]]
    axes.set(
        xlim=(first, last + 1), xlabel="beat" if "time_s" in _fields(trace.beats) else "episode"
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


@contextmanager
def _panels(
    path: str | Path | None, rows: int, columns: int = 1, sharex: bool = False
) -> Iterator[tuple[Figure, np.ndarray]]:
    """A figure to draw in, which is then saved. One that is saved never touches pyplot's state."""
    options: dict[str, Any] = {"figsize": (_WIDTH_IN, _PANEL_IN * rows), "layout": "constrained"}
    if path is None:
        from matplotlib import pyplot

        figure = pyplot.figure(**options)
    elif Path(path).suffix[1:].lower() in FigureCanvasBase.get_supported_filetypes():
        figure = Figure(**options)
    else:
        raise EventsimError(f"Cannot save a plot as {path}. End its name in .png, .svg or .pdf.")
    yield figure, figure.subplots(rows, columns, sharex=sharex, squeeze=False)
    if path is not None:
        with atomic_path(Path(path)) as scratch:
            figure.savefig(scratch, dpi=120)
