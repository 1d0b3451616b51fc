"""One signal of a WFDB signal file, and its checksum."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eventsim.recording.channel import printable, reading, warn
from eventsim.recording.formats.wfdb.header import Signal
from eventsim.recording.formats.wfdb.samples import BITS, FLAC, PACKINGS, read_flac, read_packed

#: Every signal of a file is unpacked to give one, so a read is bounded in all of them.
_MOST_SAMPLES_A_READ = 1 << 21
_CHECKSUM_MODULUS = 1 << 16


@dataclass
class SignalFile:
    """A reader of one of the `signals` that a file interleaves, in that signal's unit."""

    path: Path
    signals: list[Signal]
    index: int
    #: What the header states, and so what the checksum covers; 0 if it states nothing.
    frames: int
    #: How many frames from the start have been read, and their sum. Being one value, it stays
    #: true when threads share the reader.
    _summed: tuple[int, int] = (0, 0)

    @property
    def _signal(self) -> Signal:
        return self.signals[self.index]

    @property
    def _frame_samples(self) -> int:
        return sum(signal.per_frame for signal in self.signals)

    @property
    def _has_checksum(self) -> bool:
        return bool(self.frames and self._signal.checksum)

    def frames_stored(self) -> int | None:
        """The whole frames in the file; None if it is compressed."""
        size = self.path.stat().st_size - self.signals[0].offset
        if self._signal.format in FLAC:
            return None
        packing = PACKINGS.get(self._signal.format)
        samples = size * packing.samples // packing.bytes if packing else 0
        return max(0, samples // self._frame_samples)

    def __call__(self, start: int, stop: int) -> np.ndarray:
        signal = self._signal
        first, last = start // signal.per_frame, -(-stop // signal.per_frame)
        counts = self._counts(first, last)
        if self._has_checksum:
            self._add_to_checksum(counts, first, last)
        skipped = first * signal.per_frame
        counts = counts[start - skipped : stop - skipped]
        values = np.subtract(counts, signal.baseline, dtype=np.float64)
        values /= signal.gain
        if signal.format in BITS:
            invalid = -(1 << BITS[signal.format] - 1)
            if counts.min(initial=0) == invalid:
                values[counts == invalid] = np.nan
        return values

    def is_sound(self, frames: int) -> bool:
        """Read all its `frames`, and say whether they meet the checksum, if there is one."""
        total = sum(int(self._counts(*step).sum()) for step in self._steps(0, frames))
        return not self._has_checksum or self._meets_checksum(total)

    def _meets_checksum(self, total: int) -> bool:
        return (total - self._signal.checksum) % _CHECKSUM_MODULUS == 0

    def _add_to_checksum(self, counts: np.ndarray, first: int, last: int) -> None:
        done, total = self._summed
        if done < first == self._signal.skew:  # Nobody asks for the frames before a skew.
            done, total = first, int(self._counts(0, first).sum())
        if not first <= done < last:
            return
        total += int(counts[(done - first) * self._signal.per_frame :].sum(dtype=np.int16))
        self._summed = last, total
        if last == self.frames and not self._meets_checksum(total):
            warn(
                f"{printable(self._signal.name)} in {printable(self.path.name)} fails the checksum "
                "in its header, so some samples, and their beats, may be wrong. "
                "Copy or download the record again."
            )

    def _steps(self, first: int, last: int) -> list[tuple[int, int]]:
        step = max(1, _MOST_SAMPLES_A_READ // self._frame_samples)
        return [(frame, min(frame + step, last)) for frame in range(first, last, step)]

    def _counts(self, first: int, last: int) -> np.ndarray:
        """The signal's ADC counts in frames `first` to `last`."""
        with reading(self.path, "a WFDB signal file"):
            parts = [self._stored(*step) for step in self._steps(first, last)]
            counts = parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, "i2"), *parts])
            if self._signal.format != "8":
                return counts
            # Each sample is a difference from the one before.
            before = sum(self._stored(*step).sum() for step in self._steps(0, first))
            return self._signal.first_value + before + np.cumsum(counts)

    def _stored(self, first: int, last: int) -> np.ndarray:
        offset, per_frame = self.signals[0].offset, self._signal.per_frame
        if self._signal.format in FLAC:
            start, stop = offset + first * per_frame, offset + last * per_frame
            return read_flac(self.path, self.index, start, stop)
        start, stop = first * self._frame_samples, last * self._frame_samples
        samples = read_packed(self.path, PACKINGS[self._signal.format], offset, start, stop)
        column = sum(signal.per_frame for signal in self.signals[: self.index])
        return samples.reshape(last - first, -1)[:, column : column + per_frame].ravel()
