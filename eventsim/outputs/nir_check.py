"""Running a NIR graph from its nodes and edges alone, and holding it against the golden model."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from eventsim.model.model import Model
from eventsim.params.formats import Layer
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator

if TYPE_CHECKING:
    from nir import NIRGraph, NIRNode

#: Bounds the spike grids of a batch of beats, in entries a layer.
_BATCH_ENTRIES = 1 << 23


def run_graph(graph: "NIRGraph", inputs: np.ndarray) -> Iterator[dict[str, np.ndarray]]:
    """For each step of `inputs[step, beat, cell]`, every node's output as [beat, neuron].

    A node's potential is there as `NAME.v`. Steps are Euler's, and an edge that closes a loop
    delivers in the next one.
    """
    order = _from_the_input(graph)
    sources = {name: [a for a, b in graph.edges if b == name] for name in order}
    potentials = dict.fromkeys(order, 0.0)
    outputs: dict[str, np.ndarray] = {}
    for step in inputs:
        outputs[order[0]] = step
        for name in order[1:]:
            current = sum(outputs.get(source, 0.0) for source in sources[name])
            node, dt = graph.nodes[name], graph.metadata["dt"]
            outputs[name], potentials[name] = _advance(node, current, potentials[name], dt)
        yield outputs | {f"{name}.v": np.asarray(v) for name, v in potentials.items()}


def _from_the_input(graph: "NIRGraph") -> list[str]:
    """Each node comes after its sources, but for those that close a loop."""
    seen, finished = set(), []

    def visit(name: str) -> None:
        seen.add(name)
        for source, target in graph.edges:
            if source == name and target not in seen:
                visit(target)
        finished.append(name)

    visit(*graph.inputs)
    return finished[::-1]


def _advance(node: "NIRNode", current: Any, v: Any, dt: float) -> tuple[Any, Any]:
    """A node's output and its next potential, by NIR's equations."""
    match kind := type(node).__name__:
        case "Output":
            return current, v
        case "Linear":
            return current @ node.weight.T, v
        case "Scale":
            return current * node.scale, v
        case "Threshold":
            return current > node.threshold, v
        case "I" | "IF":
            v = v + dt * node.r * current
        case "LI" | "LIF":
            v = v + dt / node.tau * (node.v_leak - v + node.r * current)
        case _:
            raise NotImplementedError(kind)
    if kind in ("I", "LI"):
        return v, v
    fired = v > node.v_threshold
    return fired, np.where(fired, node.v_reset, v)


def agreement(graph: "NIRGraph", model: Model, levels: np.ndarray) -> dict[str, Any]:
    """Feed `graph` the golden spikes of its input layer for the beats `levels[beat, cell]`.

    A layer's spike is `shared` if both give it in the same tick and neuron.
    """
    params = model.params
    sizes = {
        layer: graph.nodes[layer.name.lower()].output_type["output"][0]
        for layer in Layer
        if layer.name.lower() in graph.nodes
    }
    first = min(sizes)
    counts = {layer: np.zeros(3, np.int64) for layer in sizes if layer != first}
    same_class = 0
    simulator = Simulator(params, model.weights)
    batch = max(_BATCH_ENTRIES // (params.ticks * max(sizes.values())), 1)
    for start in range(0, len(levels), batch):
        activity = simulator.run(levels[start : start + batch], Control(key=start), trace=True)
        golden = {
            layer: _grid(activity.traces, layer, params.ticks, size)
            for layer, size in sizes.items()
        }
        votes: Any = 0
        for tick, outputs in enumerate(run_graph(graph, golden[first])):
            for layer, count in counts.items():
                ours, theirs = golden[layer][tick], outputs[layer.name.lower()]
                count += ours.sum(), theirs.sum(), (ours & theirs).sum()
            votes = outputs.get("scores", outputs.get("readout.v", votes + outputs["spikes"]))
        same_class += int((votes.argmax(axis=1) == activity.winners).sum())
    return {
        "beats": len(levels),
        "same_class": same_class,
        "spikes": {
            layer.name.lower(): dict(zip(("golden", "nir", "shared"), count.tolist(), strict=True))
            for layer, count in counts.items()
        },
    }


def _grid(traces: list[np.ndarray], layer: Layer, ticks: int, size: int) -> np.ndarray:
    grid = np.zeros((ticks, len(traces), size), bool)
    for beat, trace in enumerate(traces):
        tick, _, neuron = trace[trace[:, 1] == layer].T
        grid[tick, beat, neuron] = True
    return grid
