"""Other views of a patient, so that a small pool shows many shapes and heart rates."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from eventsim.recording import Recording
from eventsim.recording.recording import Reader

#: The sign of the second lead in each mix, and how much faster the mix is played.
_MIXES = ((1, 1.25), (-1, 0.8))
_STRIP_SPEEDS = (1.2, 1 / 1.2)


@dataclass(frozen=True, eq=False)
class TwoLeads(Recording):
    """A recording that can also read another lead, of the same rate and length."""

    read_second: Reader = field(kw_only=True, repr=False)

    @classmethod
    def of(cls, first: Recording, second: Recording) -> "TwoLeads":
        return cls(**vars(first), read_second=second.read)


def other_leads(recording: Recording) -> list[Recording]:
    if isinstance(recording, TwoLeads):
        return [replace(recording, read=recording.read_second)]
    return []


def altered(recording: Recording) -> list[Recording]:
    """Leads half-way between the two, played at other speeds. A strip has only the speeds."""
    if isinstance(recording, TwoLeads):
        mix = partial(_read_mix, recording.read, recording.read_second)
        return [
            replace(recording, read=partial(mix, sign), rate_hz=recording.rate_hz * speed)
            for sign, speed in _MIXES
        ]
    speeds = _STRIP_SPEEDS if recording.strip_label else ()
    return [replace(recording, rate_hz=recording.rate_hz * speed) for speed in speeds]


def _read_mix(first: Reader, second: Reader, sign: int, start: int, stop: int) -> np.ndarray:
    return (first(start, stop) + sign * second(start, stop)) / math.sqrt(2)
