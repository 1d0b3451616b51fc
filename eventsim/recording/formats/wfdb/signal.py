"""The samples in a WFDB signal file. The usual formats are unpacked here, the rest by wfdb."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from eventsim.recording.channel import reading
from eventsim.recording.formats.wfdb.header import BYTES_PER_SAMPLE, Signal

#: Every signal of a file is unpacked to give one, so a read is bounded in all of them.
_MOST_SAMPLES_A_READ = 1 << 21
_MISSING_OF_FORMAT = {"16": -(1 << 15), "212": -(1 << 11)}


@dataclass(frozen=True)
class SignalFile:
    """A reader of one of the `signals` that a file interleaves, in that signal's unit."""

    path: Path
    signals: list[Signal]
    index: int

    @property
    def _signal(self) -> Signal:
        return self.signals[self.index]

    @property
    def _frame_samples(self) -> int:
        return sum(signal.per_frame for signal in self.signals)

    def frames_stored(self) -> int | None:
        """The whole frames in the file; None if it is compressed."""
        size = self.path.stat().st_size - self.signals[0].offset
        width = BYTES_PER_SAMPLE[self._signal.format]
        if width is None:
            return None
        return max(0, int(size / width) // self._frame_samples) if width else 0

    def __call__(self, start: int, stop: int) -> np.ndarray:
        signal = self._signal
        first, last = start // signal.per_frame, -(-stop // signal.per_frame)
        with reading(self.path, "a WFDB signal file"):
            parts = [self._counts(*frames) for frames in self._steps(first, last)]
            counts = np.concatenate(parts)
            if signal.format == "8":  # Each sample is a difference from the one before.
                before = sum(self._counts(*frames).sum() for frames in self._steps(0, first))
                counts = signal.first_value + before + np.cumsum(counts)
            skipped = first * signal.per_frame
            counts = counts[start - skipped : stop - skipped].reshape(stop - start)
        values = np.subtract(counts, signal.baseline, dtype=np.float64)
        values /= signal.gain
        if signal.format in _MISSING_OF_FORMAT:
            values[counts == _MISSING_OF_FORMAT[signal.format]] = np.nan
        return values

    def _steps(self, first: int, last: int) -> list[tuple[int, int]]:
        step = max(1, _MOST_SAMPLES_A_READ // self._frame_samples)
        return [(frame, min(frame + step, last)) for frame in range(first, last, step)]

    def _counts(self, first: int, last: int) -> np.ndarray:
        """The signal's stored values in frames `first` to `last`."""
        start, stop = first * self._frame_samples, last * self._frame_samples
        match self._signal.format:
            case "8":
                samples = self._bytes(start, stop).view(np.int8)
            case "16":
                samples = self._bytes(2 * start, 2 * stop).view("<i2")
            case "212":
                packed = self._bytes(start // 2 * 3, (3 * stop + 1) // 2)
                samples = _unpack_212(packed)[start % 2 :][: stop - start]
            case _:
                return self._counts_from_wfdb(first, last)
        column = sum(signal.per_frame for signal in self.signals[: self.index])
        return samples.reshape(last - first, -1)[:, column:][:, : self._signal.per_frame].ravel()

    def _bytes(self, start: int, stop: int) -> np.ndarray:
        offset = self.signals[0].offset + start
        return np.fromfile(self.path, np.uint8, stop - start, offset=offset).reshape(stop - start)

    def _counts_from_wfdb(self, first: int, last: int) -> np.ndarray:
        """wfdb is lent a plain header, because it reads part of a record only given its length."""
        lines = [f"record {len(self.signals)} 1 {last}"] + [
            f"record.dat {signal.format}x{signal.per_frame}+{self.signals[0].offset} 1"
            for signal in self.signals
        ]
        # wfdb uses pandas in ways that it has deprecated, which is no news for our users.
        with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            import wfdb

            record = Path(folder, "record")
            record.with_suffix(".hea").write_text("\n".join(lines))
            record.with_suffix(".dat").symlink_to(self.path)
            part = wfdb.rdrecord(str(record), first, last, [self.index], smooth_frames=False)
        return part.e_p_signal[0]


def _unpack_212(packed: np.ndarray) -> np.ndarray:
    """Two 12-bit samples lie in three bytes, with both their high halves in the middle one."""
    triples = np.append(packed, np.zeros(-len(packed) % 3, np.uint8)).reshape(-1, 3)
    middle = triples[:, 1].astype(np.int16)
    pairs = np.empty((len(triples), 2), np.int16)
    pairs[:, 0] = middle << 12 >> 4 | triples[:, 0]
    pairs[:, 1] = middle >> 4 << 12 >> 4 | triples[:, 2]
    return pairs.ravel()
