"""A recording as the chip's stream of samples."""

from collections.abc import Iterable, Iterator

import numpy as np

from eventsim.params.ecg import CHIP_RATE_HZ, COUNTS_PER_MV, MISSING
from eventsim.recording.conditioning.gaps import bridged_chunks
from eventsim.recording.conditioning.unreadable import StretchLog, Unreadable
from eventsim.recording.recording import CHUNK_SAMPLES, Recording, check_chunk_size

_FULL_SCALE = -MISSING - 1
_FULL_SCALE_MV = _FULL_SCALE / COUNTS_PER_MV
_LEAST_READ = 1 << 12
#: Few enough to stay in the processor's cache from one step to the next.
_WORKING_SAMPLES = 1 << 15


def chip_chunks(
    recording: Recording,
    *,
    size: int = CHUNK_SAMPLES,
    mark_unreadable: bool = True,
    found: list[Unreadable] | None = None,
) -> Iterator[np.ndarray]:
    """Consecutive int16 chunks at the chip's rate and scale, all but the last of `size` samples.

    Chip sample `k` lies `k / CHIP_RATE_HZ` seconds into the recording. Gaps too long to bridge
    and clock jumps are MISSING, and so are flat lines and clipping if `mark_unreadable`. When the
    chunks run out, those stretches are appended to `found` in order of time.
    """
    check_chunk_size(size)
    log = StretchLog()
    signal: Iterator[np.ndarray] = (
        np.clip(chunk[start : start + _WORKING_SAMPLES], -_FULL_SCALE_MV, _FULL_SCALE_MV)
        for chunk in bridged_chunks(recording, min(max(size, _LEAST_READ), CHUNK_SAMPLES), log)
        for start in range(0, len(chunk), _WORKING_SAMPLES)
    )
    # These two bring in Numba, which opening a recording does not need.
    if mark_unreadable:
        from eventsim.recording.conditioning.held import blank_held_values

        signal = blank_held_values(signal, recording.rate_hz, log)
    if recording.rate_hz != CHIP_RATE_HZ:
        from eventsim.recording.conditioning.resample import resample

        signal = resample(signal, recording.rate_hz)
    yield from _in_chunks_of(size, map(_quantise, signal))
    if found is not None:
        found.extend(log.stretches(recording.rate_hz))


def _quantise(millivolts: np.ndarray) -> np.ndarray:
    counts = millivolts * COUNTS_PER_MV
    np.clip(np.rint(counts, out=counts), -_FULL_SCALE, _FULL_SCALE, out=counts)
    counts[np.isnan(counts)] = MISSING
    return counts.astype(np.int16)


def _in_chunks_of(size: int, chunks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    parts, count = [], 0
    for chunk in chunks:
        parts.append(chunk)
        count += len(chunk)
        if count >= size:
            joined = np.concatenate(parts)
            count %= size
            yield from joined[: len(joined) - count].reshape(-1, size)
            parts = [joined[len(joined) - count :]]
    if count:
        yield np.concatenate(parts)
