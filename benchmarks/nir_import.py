"""Whether the portable NIR export gives the golden model's classes in snnTorch and in Norse.

The first run installs both, with PyTorch, in the user's cache. On Linux, point
PIP_EXTRA_INDEX_URL at PyTorch's index of CPU builds, or pip also fetches gigabytes of CUDA.
"""

import argparse
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from environments import interpreter
from tables import print_table

import eventsim
from eventsim.params.ecg import CLASSES
from eventsim.params.profiles import PROFILES

BEATS, LEAST_AGREEMENT = 1000, 0.99
IMPORTERS = Path(__file__).with_name("importers")


def agreement(recording: eventsim.Recording, model: eventsim.Model) -> dict[str, int]:
    """By framework, the beats that get the golden model's class."""
    trace = eventsim.trace(recording, model, beats=BEATS)
    layer = "gaussian" if model.params.gaussian else "encoder"
    spikes = trace.spikes[trace.spikes["layer"] == layer]
    inputs = np.zeros((model.params.ticks, BEATS, model.params.cells), bool)
    inputs[spikes["tick"], spikes["beat"], spikes["neuron"]] = True
    # Norse asks for torchvision, which its importer does not use.
    python = interpreter("nir-importers", IMPORTERS / "requirements.txt", "norse==1.1.0")
    with TemporaryDirectory() as scratch:
        graph, given, found = (Path(scratch, name) for name in ("a.nir", "in.npy", "out.npz"))
        eventsim.write_nir(graph, model, portable=True)
        np.save(given, inputs)
        command = [python, IMPORTERS / "run.py", graph, given, found]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        letters, golden = np.array(list(CLASSES)), trace.beats["label"]
        return {name: int((letters[k] == golden).sum()) for name, k in np.load(found).items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("record", nargs="?", default="mitdb/208")
    parser.add_argument(
        "--model", action="append", help="by default, each profile trained for the record"
    )
    arguments = parser.parse_args()
    try:
        recording = eventsim.open_recording(arguments.record)
        models = {name: eventsim.load_model(name) for name in arguments.model or []}
        models = models or {name: eventsim.train(recording, profile=name) for name in PROFILES}
        results = {name: agreement(recording, model) for name, model in models.items()}
    except eventsim.EventsimError as error:
        parser.error(str(error))
    print(f"Of the first {BEATS:,} beats of {recording.name}, those with the golden model's class:")
    rows = [[name, *counts.values()] for name, counts in results.items()]
    print_table(["Model", *next(iter(results.values()))], rows)
    sys.exit(min(min(row[1:]) for row in rows) < LEAST_AGREEMENT * BEATS)
