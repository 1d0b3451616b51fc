"""The lean front end: how a beat differs from the patient's usual shape and timing."""

from dataclasses import dataclass
from typing import Annotated, Literal

from eventsim.params.ecg import BEAT_SPAN
from eventsim.params.section import Range, Section


@dataclass(frozen=True, kw_only=True)
class Template(Section):
    #: Raw samples averaged into one sample of the beat.
    decimation: Literal[1, 2, 4] = 4
    level_bits: Annotated[int, Range(1, 4)] = 3

    @property
    def samples(self) -> int:
        return BEAT_SPAN // self.decimation

    @property
    def window_length(self) -> int:
        return 16

    @property
    def windows(self) -> int:
        """Two cells for each pair of samples, then one window of timing."""
        return -(-self.samples // self.window_length) + 1
