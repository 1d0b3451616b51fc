"""Streaming conversion from any rate to the chip's, by a short windowed sinc."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from eventsim.jit import kernel
from eventsim.params.ecg import CHIP_RATE_HZ

_ZERO_CROSSINGS = 6
_KAISER_BETA = 6.0
_PHASES = 1024
#: Faster signals are cut off here, so that little is left at the chip's Nyquist rate.
_CUTOFF_HZ = 0.4 * CHIP_RATE_HZ


def resample(chunks: Iterable[np.ndarray], rate_hz: float) -> Iterator[np.ndarray]:
    """The signal at the chip's rate, NaN wherever the kernel touches a missing sample.

    Each output is computed from its own number alone, so chunk edges leave no trace. The last
    few, whose kernel would reach past the end, are not produced.
    """
    kernels = _kernels(rate_hz)
    reach = kernels.shape[1] // 2
    step = rate_hz / CHIP_RATE_HZ
    held = np.empty(0)
    origin = -reach  # The number of the sample in held[0].
    produced = 0
    for chunk in chunks:
        if not len(chunk):
            continue
        before = held if len(held) else np.full(reach, chunk[0])
        held = np.concatenate([before, chunk])
        out = np.empty(math.ceil(len(held) / step) + 1)
        count = _interpolate(held, origin, produced, step, kernels, out)
        produced += count
        spent = max(0, len(held) - 2 * reach)
        held, origin = held[spent:], origin + spent
        yield out[:count]


def _kernels(rate_hz: float) -> np.ndarray:
    """A row of weights for each fraction of a sample by which an output may follow an input."""
    bandwidth = 1.0 if rate_hz < CHIP_RATE_HZ else 2 * _CUTOFF_HZ / rate_hz
    reach = math.ceil(_ZERO_CROSSINGS / bandwidth)
    offsets = np.arange(1 - reach, reach + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
    window = np.i0(_KAISER_BETA * np.sqrt(1 - (offsets / reach) ** 2))
    weights = np.sinc(bandwidth * offsets) * window
    return weights / weights.sum(axis=1, keepdims=True)


@kernel
def _interpolate(
    signal: np.ndarray, origin: int, first: int, step: float, kernels: np.ndarray, out: np.ndarray
) -> int:
    """Fill `out` with outputs from number `first` on, and return how many `signal` allowed."""
    taps = kernels.shape[1]
    for count in range(len(out)):
        position = (first + count) * step
        whole = int(position)
        start = whole + 1 - taps // 2 - origin
        if start + taps > len(signal):
            return count
        weights = kernels[int((position - whole) * _PHASES + 0.5)]
        inputs = signal[start : start + taps]
        total = 0.0
        for tap in range(taps):
            total += weights[tap] * inputs[tap]
        out[count] = total
    return len(out)
