"""Score the R-peak detector, and wfdb's XQRS beside it, on a database's unpaced records.

python benchmarks/detection.py mitdb
"""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from eventsim.beats.matching import MATCH_WINDOW_S, match_peaks
from eventsim.beats.peaks import PeakDetector
from eventsim.errors import EventsimError
from eventsim.params.ecg import CHIP_RATE_HZ, COUNTS_PER_MV, MISSING
from eventsim.recording import Recording, chip_chunks, list_records, open_recording
from eventsim.training.pool import PACED_RECORDS

CLOSE_S = 0.010


def detect(samples: np.ndarray) -> np.ndarray:
    return PeakDetector().feed(samples)


def detect_with_xqrs(samples: np.ndarray) -> np.ndarray:
    from wfdb.processing import xqrs_detect

    millivolts = np.where(samples == MISSING, 0, samples) / COUNTS_PER_MV
    return xqrs_detect(millivolts, CHIP_RATE_HZ, verbose=False)


@dataclass
class Tally:
    name: str
    detector: Callable[[np.ndarray], np.ndarray]
    missed: int = 0
    false: int = 0
    cpu_s: float = 0
    errors_s: list[float] = field(default_factory=list)

    def add(self, recording: Recording, samples: np.ndarray) -> str:
        """Score one record, and say how it went."""
        marks = recording.annotations
        if marks is None:
            raise EventsimError(f"{recording.name} has no annotations. Name a labelled database.")
        began = time.process_time()
        peaks = self.detector(samples)
        self.cpu_s += time.process_time() - began
        detected = outside(marks.flutter, np.rint(peaks * recording.rate_hz / CHIP_RATE_HZ))
        reference = outside(marks.flutter, marks.samples)
        beats, found = match_peaks(reference, detected, MATCH_WINDOW_S * recording.rate_hz)
        missed, false = len(reference) - len(beats), len(detected) - len(found)
        self.missed += missed
        self.false += false
        self.errors_s.extend(np.abs(reference[beats] - detected[found]) / recording.rate_hz)
        return f"{self.name} {missed:4} missed {false:4} false"

    def row(self) -> str:
        found = len(self.errors_s)
        close = np.mean(np.array(self.errors_s) <= CLOSE_S)
        return (
            f"| {self.name} | {found + self.missed:,} | {self.missed} | {self.false} "
            f"| {found / (found + self.missed):.2%} | {found / (found + self.false):.2%} "
            f"| {close:.1%} | {self.cpu_s:.1f} |"
        )


def outside(episodes: list[tuple[int, int]], samples: np.ndarray) -> np.ndarray:
    for start, stop in episodes:
        samples = samples[(samples < start) | (samples > stop)]
    return samples


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("database", help="a folder of WFDB records, or a name such as mitdb")
    parser.add_argument("--prefix", default="", help="only records whose names start so")
    parser.add_argument("--no-xqrs", action="store_true", help="leave out XQRS, which is slow")
    arguments = parser.parse_args()

    tallies = [Tally("eventsim", detect)]
    if not arguments.no_xqrs:
        tallies.append(Tally("XQRS", detect_with_xqrs))
    detect(np.zeros(10 * CHIP_RATE_HZ, np.int16))  # Compiling is not part of the time.
    for source in list_records(arguments.database):
        recording = open_recording(source)
        if recording.name.startswith(arguments.prefix) and recording.name not in PACED_RECORDS:
            samples = np.concatenate(list(chip_chunks(recording)))
            outcomes = [tally.add(recording, samples) for tally in tallies]
            print(recording.name, *outcomes, sep="   ", file=sys.stderr)
    if not all(tally.errors_s for tally in tallies):
        raise EventsimError("No beat was matched. Check the database and the prefix.")
    print("| Detector | Beats | Missed | False | Sensitivity | Precision | Within 10 ms | CPU s |")
    print("|---" * 8 + "|", *(tally.row() for tally in tallies), sep="\n")


if __name__ == "__main__":
    try:
        main()
    except EventsimError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
