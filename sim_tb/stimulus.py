"""A recording's beats as the core takes them."""

from typing import NamedTuple

import numpy as np

from eventsim.beats.record import Peaks, locate, segmented
from eventsim.params.network import Parameters
from eventsim.recording import Recording


class Stimulus(NamedTuple):
    """A row a beat."""

    #: The RR interval, then the samples.
    words: np.ndarray
    labels: np.ndarray
    #: Of each R peak, at the recording's own rate.
    samples: np.ndarray


def first_beats(
    recording: Recording, params: Parameters, peaks: Peaks, count: int | None = None
) -> Stimulus:
    """From the start, because a front end may remember earlier beats. None takes them all."""
    words, found = [], []
    for beats in segmented(recording, params.front_end.decimation, peaks):
        words.append(np.column_stack([beats.rr.astype(np.int16), beats.samples]))
        found.append(beats.peaks)
        if count is not None and sum(map(len, found)) >= count:
            break
    samples, labels = locate(recording, np.concatenate(found), peaks)
    columns = (np.concatenate(words), labels, samples)
    return Stimulus(*(column[:count] for column in columns))
