"""What a network did, as NumPy arrays with named fields."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False, kw_only=True)
class TraceArrays:
    """The data of a `Trace`, which adds the ways to plot it."""

    #: A row a beat: its number as `beat`, and for a recording what the network made of it.
    beats: np.ndarray = field(repr=False)
    #: A row a spike, in order: `beat`, `tick`, `layer` and `neuron`.
    spikes: np.ndarray = field(repr=False)
    #: A row a beat, with a field for each layer: [tick, neuron], at the end of each tick.
    potentials: np.ndarray = field(repr=False)
    #: A row a beat, with a field for each kind of weight, as that beat left it.
    weights: np.ndarray = field(repr=False)
    #: One such row, from before the first beat.
    initial_weights: np.void = field(repr=False)
    #: By layer, for those that have a fixed one.
    thresholds: dict[str, int]
