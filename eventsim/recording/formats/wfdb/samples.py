"""How each of WFDB's signal formats stores a run of samples."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Packing(NamedTuple):
    """`samples` samples lie in each group of `bytes` bytes, and `unpack` takes rows of those."""

    samples: int
    bytes: int
    unpack: Callable[[np.ndarray], np.ndarray]


def _unpack_24(groups: np.ndarray) -> np.ndarray:
    return np.pad(groups, ((0, 0), (1, 0))).view("<i4") >> 8


def _unpack_212(groups: np.ndarray) -> np.ndarray:
    """Two 12-bit samples lie in three bytes, with both their high halves in the middle one."""
    middle = groups[:, 1].astype(np.int16)
    pairs = np.empty((len(groups), 2), np.int16)
    pairs[:, 0] = middle << 12 >> 4 | groups[:, 0]
    pairs[:, 1] = middle >> 4 << 12 >> 4 | groups[:, 2]
    return pairs


def _unpack_310(groups: np.ndarray) -> np.ndarray:
    """Each of two words has an unused bit, a 10-bit sample, and half of the third sample."""
    first, second = groups.view("<u2").T
    fields = np.column_stack([first >> 1, second >> 1, first >> 11 | second >> 11 << 5])
    return (fields << 6).view(np.int16) >> 6


def _unpack_311(groups: np.ndarray) -> np.ndarray:
    """Three 10-bit samples lie in one 32-bit word, the first lowest."""
    return groups.view("<i4") << np.array([22, 12, 2], np.int32) >> 22


PACKINGS = {
    "8": Packing(1, 1, lambda groups: groups.view(np.int8)),
    "16": Packing(1, 2, lambda groups: groups.view("<i2")),
    "24": Packing(1, 3, _unpack_24),
    "32": Packing(1, 4, lambda groups: groups.view("<i4")),
    "61": Packing(1, 2, lambda groups: groups.view(">i2")),
    "80": Packing(1, 1, lambda groups: (groups ^ 0x80).view(np.int8)),
    "160": Packing(1, 2, lambda groups: (groups.view("<u2") ^ 0x8000).view(np.int16)),
    "212": Packing(2, 3, _unpack_212),
    "310": Packing(3, 4, _unpack_310),
    "311": Packing(3, 4, _unpack_311),
}
FLAC = ("508", "516", "524")
#: The lowest value of this many bits marks a missing sample. Format 8 has no such mark.
BITS = {
    **dict.fromkeys(("80", "508"), 8),
    **dict.fromkeys(("310", "311"), 10),
    **dict.fromkeys(("16", "61", "160", "516"), 16),
    **dict.fromkeys(("24", "524"), 24),
    **{"212": 12, "32": 32},
}
_BITS_OF_FLAC = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}


def read_packed(path: Path, packing: Packing, offset: int, start: int, stop: int) -> np.ndarray:
    """Samples `start` to `stop` of those that begin `offset` bytes into a file."""
    first, skipped = divmod(start, packing.samples)
    size = (-(-stop // packing.samples) - first) * packing.bytes
    packed = np.fromfile(path, np.uint8, size, offset=offset + first * packing.bytes)
    if len(packed) % packing.bytes and packing.samples > 1:  # The last group may be part full.
        packed = np.pad(packed, (0, -len(packed) % packing.bytes))
    samples = packing.unpack(packed.reshape(-1, packing.bytes)).ravel()
    return samples[skipped : skipped + stop - start].reshape(stop - start)


def read_flac(path: Path, channel: int, start: int, stop: int) -> np.ndarray:
    import soundfile

    with path.open("rb") as file, soundfile.SoundFile(file) as flac:
        flac.seek(start)
        samples = flac.read(stop - start, "int32", always_2d=True)[:, channel]
        return (samples >> 32 - _BITS_OF_FLAC[flac.subtype]).reshape(stop - start)
