"""The paper's front end: a beat's own amplitudes, in overlapping windows of each sign."""

from dataclasses import dataclass
from typing import Annotated, Literal

from eventsim.errors import EventsimError
from eventsim.params.ecg import BEAT_SPAN
from eventsim.params.section import Range, Section


@dataclass(frozen=True, kw_only=True)
class Amplitude(Section):
    #: Raw samples averaged into one sample of the beat.
    decimation: Literal[1, 2, 4] = 4
    #: The paper's Q.
    overlapping_windows: Annotated[int, Range(1, 32)] = 7
    #: A level is 2^level_shift counts.
    level_shift: Annotated[int, Range(0, 8)] = 2
    level_bits: Annotated[int, Range(1, 8)] = 7

    def _check(self) -> None:
        if self.window_length < 2:
            raise EventsimError("A window needs two samples or more. Use fewer windows.")

    @property
    def samples(self) -> int:
        return BEAT_SPAN // self.decimation

    @property
    def mean_shift(self) -> int:
        """The baseline is a mean of 2^mean_shift samples: the beat's, padded with its first."""
        return (self.samples - 1).bit_length()

    @property
    def padding(self) -> int:
        return (1 << self.mean_shift) - self.samples

    @property
    def windows(self) -> int:
        """The positive and then the negative part of each overlapping window."""
        return 2 * self.overlapping_windows

    @property
    def window_length(self) -> int:
        return -(-self.samples // ((self.overlapping_windows + 1) // 2))

    @property
    def window_starts(self) -> list[int]:
        """First samples, evenly spread so that the windows cover the beat."""
        gaps = max(self.overlapping_windows - 1, 1)
        spare = self.samples - self.window_length
        return [(q * spare + gaps // 2) // gaps for q in range(self.overlapping_windows)]

    @property
    def cycles(self) -> int:
        """Clocks that the chip takes from a beat's first word to its last level."""
        return 1 + self.samples + self.windows * self.window_length + 3

    @property
    def memory_accesses(self) -> int:
        return self.samples + self.windows * self.window_length
