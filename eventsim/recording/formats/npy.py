"""NumPy's .npy files: one lead, or a table of leads either way round, perhaps after a time."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, reading
from eventsim.recording.inference.clock import fit_clock, infer_unit_s, with_jumps
from eventsim.recording.inference.leads import choose_lead
from eventsim.recording.recording import read_array

NPY_MARK = b"\x93NUMPY"


def read_npy(path: Path, lead: str | None, fs: float | None) -> Channel:
    leads = _map_leads(path)
    limits.check_channels(path, len(leads))
    # Only a time or a row number climbs for as long as this.
    opening = read_array(leads[0], 0, limits.MAX_RATE_HZ)
    clocks = int(len(leads) > 1 and bool((opening[1:] > opening[:-1]).all()))
    names = [f"signal {index}" for index in range(len(leads) - clocks)]
    index = choose_lead(names, lead, path.name)
    length = leads.shape[1]
    channel = Channel(names[index], None, None, length, partial(_read, path, clocks + index))
    if not clocks or not (clock := fit_clock(read_array(leads[0], 0, length))):
        return channel
    if unit_s := infer_unit_s(clock, opening[0], path.name, named_time=False):
        channel = replace(channel, rate_hz=clock.rate_hz(unit_s), start_s=opening[0] * unit_s)
    return with_jumps(channel, clock.jumps, fs or channel.rate_hz or limits.MIN_RATE_HZ)


def _read(path: Path, index: int, start: int, stop: int) -> np.ndarray:
    # Mapped anew each time, so that the pages already read leave the process's memory.
    return read_array(_map_leads(path)[index], start, stop)


def _map_leads(path: Path) -> np.ndarray:
    """The file as an array with a row for each lead."""
    with reading(path, "a NumPy array of numbers"):
        array = np.lib.format.open_memmap(path, mode="r")
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2) or not array.size:
        raise EventsimError(
            f"{path.name} holds an array of shape {array.shape} and type {array.dtype.name}. "
            "Save the ECG as real numbers in one or two dimensions."
        )
    table = np.atleast_2d(array)
    return table if table.shape[0] <= table.shape[1] else table.T
