"""One lead of an ECG, read in pieces."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording.annotations import Annotations
from eventsim.recording.limits import check_rate

CHUNK_SAMPLES = 1 << 19

#: Gives samples `start` to `stop` as float64, NaN where missing. Readers are partials or small
#: classes, not closures, so that a recording can be sent to another process.
Reader = Callable[[int, int], np.ndarray]


@dataclass(frozen=True, eq=False)
class Recording:
    """One lead of an ECG. Sample `k` lies `k / rate_hz` seconds after the first."""

    #: The file's or record's name, never anything from its header.
    name: str
    lead: str
    rate_hz: float
    #: The unit in the file. `read` and `chunks` give mV whatever it is.
    unit: str
    length: int
    read: Reader = field(repr=False)
    synthetic: bool = False
    annotations: Annotations | None = field(default=None, repr=False)
    #: The (start, stop) samples that are missing because the file's clock jumped.
    clock_jumps: tuple[tuple[int, int], ...] = ()
    #: Of the whole recording: N normal, A atrial fibrillation, O another rhythm, or ~ noisy.
    strip_label: str | None = None

    @property
    def duration_s(self) -> float:
        return self.length / self.rate_hz

    def chunks(self, size: int = CHUNK_SAMPLES) -> Iterator[np.ndarray]:
        """The signal in mV, `size` samples at a time, with NaN for missing samples."""
        check_chunk_size(size)
        for start in range(0, self.length, size):
            yield self.read(start, min(start + size, self.length))


def check_chunk_size(size: int) -> None:
    if size < 1:
        raise EventsimError(f"A chunk size of {size} is too small. Use 1 or more.")


def read_array(values: np.ndarray, start: int, stop: int) -> np.ndarray:
    """A copy of part of an array, in which infinities count as missing."""
    with np.errstate(invalid="ignore", over="ignore"):
        part = np.array(values[start:stop], np.float64)
    part[np.isinf(part)] = np.nan
    return part


def from_array(
    millivolts: np.ndarray, rate_hz: float, *, name: str, annotations: Annotations | None = None
) -> Recording:
    """A recording of samples already in memory, with NaN for those that are missing."""
    values = np.asarray(millivolts)
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        raise EventsimError(
            f"{name} is an array of {values.dtype} with shape {values.shape}. "
            "Pass one lead, as a one-dimensional array of millivolts."
        )
    check_rate(rate_hz, "Pass the rate in samples a second.")
    read = partial(read_array, values)
    return Recording(name, "ECG", float(rate_hz), "mV", len(values), read, annotations=annotations)


def has_beats(recording: Recording) -> bool:
    return recording.annotations is not None and len(recording.annotations.samples) > 0


def annotations_of(recording: Recording) -> Annotations:
    if not has_beats(recording) or recording.annotations is None:
        raise EventsimError(
            f"{recording.name} has no beat annotations, which this needs. "
            "Put its .atr file beside it. Or name a file of labels with --labels."
        )
    return recording.annotations
