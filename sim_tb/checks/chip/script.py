"""A script for the detector or a whole chip. It crosses into the simulator, as the core's does."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from sim_tb.expected.script import Beat, Pace, Read, Write

Top = Literal["detector", "axi", "uart"]


@dataclass(frozen=True)
class Feed:
    """Raw samples, and the beats that they complete."""

    samples: np.ndarray
    #: A row a beat: its R peak, the samples up to the one that completes it, and its words.
    peaks: np.ndarray
    completions: np.ndarray
    words: np.ndarray
    #: What the core makes of each, if there is a core.
    beats: tuple[Beat, ...] = ()


@dataclass(frozen=True)
class MidStreamReset:
    """Begin to send the samples, and reset the design after so many clocks."""

    samples: np.ndarray
    after_clocks: int


#: Here `Pace.background` is the chance that a host adds an access or a fault that changes nothing.
ChipStep = Feed | MidStreamReset | Read | Write | Pace


@dataclass(frozen=True)
class ChipScript:
    top: Top
    #: Of the choices that are left to the host.
    seed: int
    #: No sample or access waits longer, unless a port stalls.
    timeout_clocks: int
    #: The detector holds back no sample, so that each beat leaves with the one that completes it.
    is_prompt: bool = True
    steps: list[ChipStep] = field(default_factory=list)

    @property
    def beats(self) -> int:
        return sum(len(step.peaks) for step in self.steps if isinstance(step, Feed))
