"""The size of the report for long recordings, and the time and memory that writing it takes.

Each recording is mitdb's records end to end, again and again.
"""

import argparse
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np

from eventsim import Annotations, EventsimWarning, Recording, classify, open_recording
from eventsim.recording.channel import Piece, read_pieces

HOURS = (0.5, 24, 168)


def joined(records: list[Recording], hours: float) -> Recording:
    pieces, samples, classes, start = [], [], [], 0
    for index in range(round(2 * hours)):
        record = records[index % len(records)]
        assert record.annotations
        pieces.append(Piece(start, start + record.length, record.read))
        samples.append(record.annotations.samples + start)
        classes.append(record.annotations.classes)
        start += record.length
    labels = Annotations(np.concatenate(samples), np.concatenate(classes))
    read = partial(read_pieces, pieces)
    return Recording(
        f"{hours:g}h", "MLII", records[0].rate_hz, "mV", start, read, annotations=labels
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mitdb", type=Path, help="a folder that holds the database")
    parser.add_argument("--model", help="a model file or a shipped model (default: shipped)")
    options = parser.parse_args()
    records = [open_recording(header) for header in sorted(options.mitdb.glob("*.hea"))]
    warnings.simplefilter("ignore", EventsimWarning)
    print("Hours  Beats  MB  CPU s  Peak MB")
    for hours in HOURS:
        result = classify(joined(records, hours), options.model)
        path = Path("eventsim-out", f"report-{hours:g}h.html")
        started = time.process_time()
        result.write_report(path)
        seconds = time.process_time() - started
        tracemalloc.start()
        result.write_report(path)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        size_mb = path.stat().st_size / 1e6
        print(f"{hours:g}  {len(result.samples):,}  {size_mb:.1f}  {seconds:.1f}  {peak_mb:.0f}")


if __name__ == "__main__":
    main()
