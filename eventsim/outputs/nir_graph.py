"""The inference network as a NIR graph. docs/nir.md says how to run it, and what it cannot carry.

    Node                            Type                Is
    encoder                         Input               a 0 or 1 for each cell and tick
    gaussian_gains                  Scale               the gains of a Gaussian layer
    hidden_weights, output_weights  Linear              the top bits of each weight
    gaussian, hidden, output        LIF, IF, Threshold  each layer's spikes
    spikes                          Output              the output layer's spikes
    scores                          Output              threshold × spikes so far + potential

Windows make `hidden_weights` block-diagonal. Without a hidden layer, `encoder` feeds
`output_weights`. `scores` exists if output neurons reset by subtraction, as in every profile.

NIR's neurons reset to a fixed value. One that subtracts its threshold is therefore a loop:
`LAYER_potential` (I or LI), `LAYER` (Threshold), and `LAYER_reset` (Scale) back to the potential.
"""

import math
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from eventsim.errors import EventsimError
from eventsim.files import atomic_path
from eventsim.installation import install_extra
from eventsim.model.model import Model, as_model
from eventsim.params.ecg import CLASSES
from eventsim.params.formats import GAIN_FRACTION
from eventsim.params.layers import Neuron
from eventsim.params.tables import bell
from eventsim.spikes.gaussian import gaussian_gain

if TYPE_CHECKING:
    from nir import NIRGraph, NIRNode

#: NIR's equations are in continuous time. They are set up for Euler steps of this length.
TICK_S = 0.001
#: NIR fires above a threshold, and the chip on reaching one.
_HALF_STEP = 0.5
#: snnTorch's importer takes no other step.
PORTABLE_TICK_S = 1e-4
#: Stands for no leak: it is the least that a 32-bit float can show.
_LONGEST_TAU_TICKS = 1 << 24


def import_nir() -> ModuleType:
    try:
        import nir
    except ImportError as error:
        raise EventsimError(
            f"Export to NIR needs the package nir. {install_extra('nir')}"
        ) from error
    return nir


def write_nir(
    path: str | Path, model: Model | str | Path | None = None, *, portable: bool = False
) -> None:
    """Write a model's inference network, from the encoder's spikes on, as a NIR file.

    A `portable` graph has only `Linear` and `LIF` nodes, which snnTorch and Norse can import.
    """
    nir = import_nir()
    model = as_model(model)
    graph = portable_graph(model) if portable else nir_graph(model)
    with atomic_path(Path(path)) as scratch:
        nir.write(scratch, graph)


def nir_graph(model: Model) -> "NIRGraph":
    """The node that gives a layer's spikes has that layer's name."""
    params, weights = model.params, model.weights
    hidden, output, classes = params.hidden.neuron, params.output.neuron, params.output.classes
    graph = _Graph()
    nir = graph.nir
    source = graph.add("encoder", nir.Input(np.array([params.cells])))
    if params.gaussian:
        shape, full = bell(params.front_end.window_length), 1 << GAIN_FRACTION
        gains = [gaussian_gain(beta, height) for beta in weights.beta for height in shape]
        source = graph.add("gaussian_gains", nir.Scale(_floats(gains)), source)
        # These neurons start half charged, which is the same as half the threshold.
        source = graph.subtracting("gaussian", source, params.cells, None, full // 2, full)

    if params.hidden.neurons:
        efficacies = _by_window(weights.hidden >> hidden.fraction_bits, params.front_end.windows)
        source = graph.add("hidden_weights", nir.Linear(efficacies), source)
        source = graph.neurons("hidden", source, len(efficacies), hidden)
    efficacies = _floats(weights.output.T >> output.fraction_bits)
    current = graph.add("output_weights", nir.Linear(efficacies), source)
    source = graph.neurons("output", current, classes, output)
    graph.add("spikes", nir.Output(np.array([classes])), source)
    if output.reset == "subtract":  # Only then is the potential a node's output.
        score = graph.score(source, classes, output.threshold)
        graph.add("scores", nir.Output(np.array([classes])), score)
    metadata = {"dt": TICK_S, "ticks": params.ticks, "classes": CLASSES[:classes]}
    return nir.NIRGraph(graph.nodes, graph.edges, metadata)


def portable_graph(model: Model) -> "NIRGraph":
    """A chain that ends in neurons which never fire. The one charged most gives the class.

    A Gaussian layer resets by subtraction, which no importer can, so its spikes are the input.
    """
    params, weights = model.params, model.weights
    hidden, output, classes = params.hidden.neuron, params.output.neuron, params.output.classes
    graph = _Graph()
    name = "gaussian" if params.gaussian else "encoder"
    source = graph.add(name, graph.nir.Input(np.array([params.cells])))
    if params.hidden.neurons:
        efficacies = _by_window(weights.hidden >> hidden.fraction_bits, params.front_end.windows)
        source = graph.plain("hidden", source, efficacies, hidden.tau_ticks, hidden.threshold)
    efficacies = _floats(weights.output.T >> output.fraction_bits)
    unreachable = 2 * params.ticks * int(efficacies.sum(axis=1).max()) + 1
    # The chip's score keeps whatever made a spike, and only the remainder leaks.
    source = graph.plain("readout", source, efficacies, None, unreachable)
    graph.add("spikes", graph.nir.Output(np.array([classes])), source)
    metadata = {"dt": PORTABLE_TICK_S, "ticks": params.ticks, "classes": CLASSES[:classes]}
    return graph.nir.NIRGraph(graph.nodes, graph.edges, metadata)


class _Graph:
    def __init__(self) -> None:
        self.nir = import_nir()
        self.nodes: dict[str, NIRNode] = {}
        self.edges: list[tuple[str, str]] = []

    def add(self, name: str, node: "NIRNode", *sources: str) -> str:
        self.nodes[name] = node
        self.edges += [(source, name) for source in sources]
        return name

    def neurons(self, name: str, source: str, size: int, neuron: Neuron) -> str:
        tau_ticks, threshold = neuron.tau_ticks, neuron.threshold
        if neuron.reset == "subtract":
            return self.subtracting(name, source, size, tau_ticks, threshold, threshold)
        kind = self.nir.IF if tau_ticks is None else self.nir.LIF
        v_threshold = _floats([threshold - _HALF_STEP] * size)
        return self.add(name, kind(**_membrane(size, tau_ticks), v_threshold=v_threshold), source)

    def plain(
        self, name: str, source: str, weights: np.ndarray, tau_ticks: float | None, threshold: int
    ) -> str:
        """`Linear` and `LIF`. Norse takes r to be 1, so the weights make up for the step."""
        steps = _LONGEST_TAU_TICKS if tau_ticks is None else 1 / (1 - _retained(tau_ticks))
        source = self.add(f"{name}_weights", self.nir.Linear(_floats(weights * steps)), source)
        values = {"tau": steps * PORTABLE_TICK_S, "r": 1, "v_leak": 0}
        values["v_threshold"] = threshold - _HALF_STEP
        arrays = {key: _floats([value] * len(weights)) for key, value in values.items()}
        return self.add(name, self.nir.LIF(**arrays), source)

    def subtracting(
        self, name: str, source: str, size: int, tau_ticks: float | None, threshold: int, drop: int
    ) -> str:
        """NIR's neurons reset to a fixed value, so this one is a loop of simpler parts."""
        kind = self.nir.I if tau_ticks is None else self.nir.LI
        potential = self.add(f"{name}_potential", kind(**_membrane(size, tau_ticks)), source)
        self.add(name, self.nir.Threshold(_floats([threshold - _HALF_STEP] * size)), potential)
        # The drop arrives a tick late, when it would have leaked for that tick.
        feedback = self.nir.Scale(_floats([-drop * _retained(tau_ticks)] * size))
        self.edges.append((self.add(f"{name}_reset", feedback, name), potential))
        return name

    def score(self, name: str, size: int, threshold: int) -> str:
        """What picks the class: a threshold's worth for each spike, plus the potential."""
        worth = self.add(f"{name}_worth", self.nir.Scale(_floats([threshold] * size)), name)
        total = self.add(f"{name}_total", self.nir.I(**_membrane(size, None)), worth)
        # This tick's spike has not yet left the potential, and must not count twice.
        pending = self.add(f"{name}_pending", self.nir.Scale(_floats([-1] * size)), worth)
        parts = total, pending, f"{name}_potential"
        return self.add(f"{name}_score", self.nir.Scale(_floats([1] * size)), *parts)


def _retained(tau_ticks: float | None) -> float:
    return 1 if tau_ticks is None else math.exp(-1 / tau_ticks)


def _membrane(size: int, tau_ticks: float | None) -> dict[str, np.ndarray]:
    """Such that one Euler step leaks exactly as a tick does, and adds its input whole."""
    if tau_ticks is None:
        return {"r": _floats([1 / TICK_S] * size)}
    r = 1 / (1 - _retained(tau_ticks))
    values = {"tau": r * TICK_S, "r": r, "v_leak": 0}
    return {name: _floats([value] * size) for name, value in values.items()}


def _by_window(weights: np.ndarray, windows: int) -> np.ndarray:
    """[input, neuron of its window] as a block-diagonal [neuron, input]."""
    return block_diag(*np.split(_floats(weights), windows)).T.copy()


def _floats(values: ArrayLike) -> np.ndarray:
    return np.array(values, np.float32)
