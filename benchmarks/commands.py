"""Time whole commands, each in a new process with warm caches, and take their peak memory."""

import argparse
import os
import subprocess
import sys
import time
from itertools import cycle
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from tables import print_load, print_table

RATE_HZ = 360
#: Two leads in WFDB's format 212.
FRAME_BYTES = 3
DAY_S = 86400
#: Unpaced, with MLII as the first lead.
SOURCES = (100, 106, 119, 200, 203, 208, 213, 233)
PROFILES = ("adaptive", "lean", "paper")
PARTS = ("start", "day", "ten-days", *PROFILES)


def write_record(mitdb: Path, folder: Path, seconds: int) -> Path:
    """An unlabelled WFDB record made of mitdb's, end to end."""
    record, frames = folder / f"ecg{seconds}", seconds * RATE_HZ
    with record.with_suffix(".dat").open("wb") as signal:
        sources = cycle(SOURCES)
        while left := frames * FRAME_BYTES - signal.tell():
            signal.write((mitdb / f"{next(sources)}.dat").read_bytes()[:left])
    leads = [f"{record.name}.dat 212 200 11 1024 0 0 0 {lead}\n" for lead in ("MLII", "V1")]
    record.with_suffix(".hea").write_text(f"{record.name} 2 {RATE_HZ} {frames}\n" + "".join(leads))
    return record


def measure(*words: object) -> tuple[float, float, float]:
    """Wall seconds, processor seconds and megabytes of one command."""
    command = [sys.executable, "-m", "eventsim", *map(str, words)]
    # As after an installation, Python keeps its bytecode.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONWARNINGS": "ignore"}
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    wall_s = time.perf_counter() - began
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed.")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return wall_s, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6


def row(title: str, turns: int, *words: object) -> tuple[str, ...]:
    wall_s, cpu_s, peak_mb = map(median, zip(*(measure(*words) for _ in range(turns)), strict=True))
    return title, f"{wall_s:.3g}", f"{cpu_s:.3g}", f"{peak_mb:.0f}", str(turns)


def rows(part: str, mitdb: Path, folder: Path, model: str) -> list[tuple[str, ...]]:
    def classify(seconds: int) -> tuple[object, ...]:
        record = write_record(mitdb, folder, seconds)
        return "classify", record, "--model", model, "-o", folder / "beats.csv"

    if part in PROFILES:
        evaluate = "evaluate", mitdb, "--pool", mitdb, "--profile", part
        measure(*evaluate, "--records", "200")
        return [row(f"`evaluate mitdb --profile {part}`", 1 if part == "paper" else 3, *evaluate)]
    measure(*classify(30))
    if part == "start":
        return [row("`--help`", 9, "--help"), row("`classify`, 30 s", 5, *classify(30))]
    if part == "day":
        return [row("`classify`, 24 hours", 3, *classify(DAY_S))]
    return [row("`classify`, 10 days", 1, *classify(10 * DAY_S))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mitdb", type=Path, help="a folder that holds the database")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--model", default="shipped", help="for classify (default: %(default)s)")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        print_table(
            ["Command", "Wall s", "CPU s", "Peak MB", "Runs"],
            (
                row
                for part in options.only
                for row in rows(part, options.mitdb, Path(scratch), options.model)
            ),
        )
    print_load()


if __name__ == "__main__":
    main()
