"""NumPy's .npy and .npz files: one lead, or a table of leads either way round."""

import shutil
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request, reading
from eventsim.recording.formats.nested.tree import read_tree
from eventsim.recording.formats.series import Series, read_series
from eventsim.recording.recording import read_array

NPY_MAGIC = b"\x93NUMPY"
_KIND = "a NumPy array of numbers"


def read_npy(path: Path, request: Request) -> Channel:
    array = _map(path)
    if array.dtype.names:
        return read_tree(np.array(array), request, path)
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2) or not array.size:
        raise EventsimError(
            f"{path.name} holds an array of shape {array.shape} and type {array.dtype.name}. "
            "Save the ECG as real numbers in one or two dimensions."
        )
    count, length = _leads(array).shape
    limits.check_channels(path, count)
    found = [Series("", length, partial(_read, path, index)) for index in range(count)]
    return read_series(found, request, path.name)


def read_npz(path: Path, request: Request) -> Channel:
    arrays = {}
    with TemporaryDirectory() as folder, reading(path, _KIND), ZipFile(path) as archive:
        for member in archive.namelist():
            # `np.load` would allocate whatever a damaged header claims. A map is held to its file.
            copy = Path(folder, "array.npy")
            with archive.open(member) as source, copy.open("wb") as target:
                shutil.copyfileobj(source, target)
            with suppress(EventsimError):  # Pickled objects are never loaded.
                arrays[member.removesuffix(".npy")] = np.array(_map(copy))
    return read_tree(arrays, request, path)


def _read(path: Path, index: int, start: int, stop: int) -> np.ndarray:
    # Mapped anew each time, so that the pages already read leave the process's memory.
    return read_array(_leads(_map(path))[index], start, stop)


def _map(path: Path) -> np.ndarray:
    with reading(path, _KIND):
        return np.lib.format.open_memmap(path, mode="r")


def _leads(array: np.ndarray) -> np.ndarray:
    """With a row for each lead."""
    table = np.atleast_2d(array)
    return table if table.shape[0] <= table.shape[1] else table.T
