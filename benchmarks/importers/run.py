"""Run a portable NIR graph in snnTorch and in Norse, through each one's own importer.

    python run.py GRAPH.nir SPIKES.npy CLASSES.npz

SPIKES is [tick, beat, cell]. CLASSES gets each framework's class for each beat.
"""

import sys

import nir
import norse.torch
import numpy as np
import torch
from snntorch.import_nir import import_from_nir


def in_snntorch(graph: nir.NIRGraph, spikes: torch.Tensor) -> torch.Tensor:
    network = import_from_nir(graph)
    for tick in spikes:
        network(tick)
    return network.readout.mem


def in_norse(graph: nir.NIRGraph, spikes: torch.Tensor) -> torch.Tensor:
    network, state = norse.torch.from_nir(graph, dt=float(graph.metadata["dt"])), None
    for tick in spikes:
        _, state = network(tick, state)
    return state.state["readout"][0].v


if __name__ == "__main__":
    graph_file, spikes_file, classes_file = sys.argv[1:]
    inputs = torch.from_numpy(np.load(spikes_file)).float()
    with torch.no_grad():
        classes = {
            name: run(nir.read(graph_file), inputs).argmax(dim=1).numpy()
            for name, run in {"snnTorch": in_snntorch, "Norse": in_norse}.items()
        }
    np.savez(classes_file, **classes)
