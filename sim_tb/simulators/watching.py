"""Waits for a long simulation while telling its progress, and keeps its waveform."""

import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from pathlib import Path

from eventsim.errors import EventsimError
from eventsim.files import atomic_path
from eventsim.progress import Progress
from sim_tb.simulators.runner import BenchFailed

_POLL_S = 0.2


def watch(
    simulation: partial[None],
    count_done: Callable[[], int],
    total: int,
    progress: Progress,
) -> None:
    """Run a call of `simulate`. `count_done` reads a file that may be absent or half written."""
    task = f"Building and simulating in {simulation.keywords['simulator'].capitalize()}"
    progress(task, 0, total)
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(simulation)
        while not wait([running], _POLL_S).done:
            with suppress(OSError, ValueError):
                progress(task, count_done(), total)
    try:
        running.result()
    except BenchFailed as failure:
        raise EventsimError(
            f"The simulation did not reach its end. Generate the Verilog again.\n{failure}"
        ) from failure
    progress(task, total, total)


def keep_waveform(dumped: Path, target: Path) -> None:
    if not dumped.exists():
        raise EventsimError("The testbench stopped before those beats. Choose earlier ones.")
    with atomic_path(target) as unfinished:
        shutil.copyfile(dumped, unfinished)
