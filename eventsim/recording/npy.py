"""NumPy's .npy files: one lead, or a table of leads either way round."""

from functools import partial
from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, reading
from eventsim.recording.leads import choose_lead
from eventsim.recording.recording import read_array

NPY_MARK = b"\x93NUMPY"


def read_npy(path: Path, lead: str | None) -> Channel:
    leads = _map_leads(path)
    limits.check_channels(path, len(leads))
    names = [f"signal {index}" for index in range(len(leads))]
    index = choose_lead(names, lead, path.name)
    return Channel(names[index], None, None, leads.shape[1], partial(_read, path, index))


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
