"""Score a model on a database whose beats are scaled, inverted or cut into short strips.

python benchmarks/robustness.py svdb --model lean
"""

import argparse
import sys
import time
from collections.abc import Iterator

import numpy as np

from eventsim.beats.front_end import make_front_end
from eventsim.beats.record import locate, segmented
from eventsim.beats.segment import Beats
from eventsim.errors import EventsimError
from eventsim.model.model import Model, load_model
from eventsim.params.ecg import CHIP_RATE_HZ, CLASSES, RR_UNKNOWN
from eventsim.recording import list_records, open_recording
from eventsim.score.confusion import Score
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator

Labelled = tuple[Beats, np.ndarray]
#: By name, the gain and the length of a strip in seconds.
CONDITIONS = {
    "As recorded": (1, np.inf),
    "Inverted": (-1, np.inf),
    "Gain 1/4": (0.25, np.inf),
    "Gain 4": (4, np.inf),
    "Strips of 2 minutes": (1, 120),
    "Strips of 30 s": (1, 30),
    "Strips of 10 s": (1, 10),
}


def read(source: str, decimation: int) -> Labelled:
    recording = open_recording(source)
    batches = segmented(recording, decimation, "annotated")
    beats = Beats.joined(batches)
    return beats, locate(recording, beats.peaks, "annotated")[1]


def strips(beats: Beats, gain: float, length_s: float) -> Iterator[Beats]:
    """Each strip is a recording of its own, whose first interval is unknown."""
    samples = np.rint(beats.samples * float(gain)).clip(-32767, 32767).astype(np.int16)
    starts = 1 + np.flatnonzero(np.diff(beats.peaks // (length_s * CHIP_RATE_HZ)))
    rr = beats.rr.copy()
    rr[starts] = RR_UNKNOWN
    columns = (np.split(column, starts) for column in (beats.peaks, rr, samples))
    return (Beats(*strip) for strip in zip(*columns, strict=True))


def starting_on(records: list[Labelled], name: str) -> Iterator[Labelled]:
    """Strips of two minutes that do not overlap, each from a beat of this class."""
    for beats, labels in records:
        end = 0
        for first in np.flatnonzero(labels == CLASSES.index(name)):
            if first >= end:
                end = int(np.searchsorted(beats.peaks, beats.peaks[first] + 120 * CHIP_RATE_HZ))
                strip = Beats(*(column[first:end].copy() for column in beats))
                strip.rr[0] = RR_UNKNOWN
                yield strip, labels[first:end]


def score(model: Model, records: list[Labelled], gain: float, length_s: float) -> Score:
    levels = [
        make_front_end(model.params).levels(strip)
        for beats, _ in records
        for strip in strips(beats, gain, length_s)
    ]
    winners = Simulator(model.params, model.weights).run(np.concatenate(levels), Control()).winners
    return Score.of(np.concatenate([labels for _, labels in records]), winners)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", help="a folder of annotated records, or a PhysioNet name")
    parser.add_argument("--model", help="a model file or a shipped model (default: shipped)")
    options = parser.parse_args()
    model, sources = load_model(options.model), list_records(options.database)
    records = [read(source, model.params.front_end.decimation) for source in sources]
    print("| Signal | VEB F1 | SVEB F1 |\n|---|---|---|")
    results = {name: score(model, records, *condition) for name, condition in CONDITIONS.items()}
    for first in "NV":
        chosen = list(starting_on(records, first))
        results[f"Strips of 2 minutes that start on {first}"] = score(model, chosen, 1, np.inf)
    for name, result in results.items():
        print(f"| {name} | {result.veb.f1 or 0:.1f} | {result.sveb.f1 or 0:.1f} |")
    started = time.process_time()
    beats = sum(len(make_front_end(model.params).levels(beats)) for beats, _ in records)
    print(f"\nThe front end took {time.process_time() - started:.2f} s for {beats:,} beats.")


if __name__ == "__main__":
    try:
        main()
    except EventsimError as error:
        sys.exit(str(error))
