"""A trace of some beats, and its recorder."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from eventsim.errors import EventsimError
from eventsim.monitors.arrays import TraceArrays
from eventsim.params.formats import Layer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_BYTES = 1 << 31
_LAYER_NAMES = np.array([layer.name.lower() for layer in Layer])
_SPIKE = np.dtype(
    [("beat", np.int32), ("tick", np.int16), ("layer", _LAYER_NAMES.dtype), ("neuron", np.int16)]
)
Arrays = Mapping[str, np.ndarray]


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace(TraceArrays):
    """Some beats in full. For a `LifLayer`, a beat is an episode.

    Each plot returns a Matplotlib figure. It is saved to `path`, or else left open in pyplot.
    """

    def plot_spikes(self, path: str | Path | None = None) -> "Figure":
        """A raster of each layer."""
        from eventsim.monitors import plots

        return plots.spikes(self, path)

    def plot_potentials(
        self, path: str | Path | None = None, *, neurons: Sequence[int] | None = None
    ) -> "Figure":
        """In each layer, those of `neurons` that it has. By default, its eight most active."""
        from eventsim.monitors import plots

        return plots.potentials(self, path, neurons)

    def plot_weights(self, path: str | Path | None = None) -> "Figure":
        """Each kind of weight as it ends, and beat by beat if it changed."""
        from eventsim.monitors import plots

        return plots.weights(self, path)


class Recorder:
    """Gathers the `Trace` of the beats with these `numbers`, which start from `weights`."""

    def __init__(self, numbers: range, weights: Arrays, thresholds: dict[str, int]) -> None:
        self._numbers, self._thresholds = numbers, thresholds
        self._initial = _rows(1, weights)
        _fill(self._initial, 0, weights)
        self._weights = self._potentials = self._initial[:0]
        self._spikes: list[np.ndarray] = []
        self._bytes = 0

    def add(self, spikes: np.ndarray, potentials: Arrays, weights: Arrays) -> None:
        """The next beat. `spikes` are rows of (tick, layer, neuron)."""
        row, count = len(self._spikes), len(self._numbers)
        if not row:
            self._reserve(count * (_rows(0, potentials).itemsize + self._initial.itemsize))
            self._potentials, self._weights = _rows(count, potentials), _rows(count, weights)
        self._reserve(len(spikes) * _SPIKE.itemsize)
        _fill(self._potentials, row, potentials)
        _fill(self._weights, row, weights)
        tick, layer, neuron = spikes.T
        # The family layer's ticks pass before the encoder's begin.
        order = np.lexsort((neuron, layer, tick, layer < Layer.LATENCY))
        named = np.zeros(len(spikes), _SPIKE)
        named["beat"], named["layer"] = self._numbers[row], _LAYER_NAMES[layer[order]]
        named["tick"], named["neuron"] = tick[order], neuron[order]
        self._spikes.append(named)

    def trace(self, **columns: np.ndarray) -> Trace:
        """`columns` have a value for each beat."""
        columns = {"beat": np.array(self._numbers)} | columns
        beats = np.zeros(len(self._numbers), [(name, a.dtype) for name, a in columns.items()])
        for name, values in columns.items():
            beats[name] = values
        return Trace(
            beats=beats,
            spikes=np.concatenate(self._spikes),
            potentials=self._potentials,
            weights=self._weights,
            initial_weights=self._initial[0],
            thresholds=self._thresholds,
        )

    def _reserve(self, size: int) -> None:
        self._bytes += size
        if self._bytes > MAX_BYTES:
            raise EventsimError(
                f"A trace of {len(self._numbers):,} beats of this network takes more than "
                f"{MAX_BYTES >> 30} GB. Trace fewer at a time."
            )


def _rows(count: int, like: Arrays) -> np.ndarray:
    """A layer that the network lacks has an empty array, and gets no field."""
    return np.zeros(count, [(name, np.int32, a.shape) for name, a in like.items() if a.size])


def _fill(rows: np.ndarray, row: int, arrays: Arrays) -> None:
    for name in rows.dtype.names or ():
        rows[name][row] = arrays[name]
