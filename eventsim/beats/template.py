"""The lean front end: each beat's difference from a running template, and its timing."""

import numpy as np

from eventsim.beats.segment import Beats
from eventsim.jit import kernel
from eventsim.params.ecg import RR_UNKNOWN
from eventsim.params.template import Template


class TemplateFrontEnd:
    def __init__(self, params: Template) -> None:
        self._params = params
        self._template = np.zeros(params.samples, np.int64)
        self._state = np.zeros(2, np.int64)

    def levels(self, beats: Beats) -> np.ndarray:
        """[beat, cell], for the recording's next beats."""
        params = self._params
        levels = np.zeros((len(beats.rr), params.windows * params.window_length), np.uint8)
        top = (1 << params.level_bits) - 1
        _encode(self._state, self._template, beats.rr, beats.samples, top, levels)
        return levels


@kernel
def _encode(
    state: np.ndarray,
    template: np.ndarray,
    rr: np.ndarray,
    samples: np.ndarray,
    top: int,
    levels: np.ndarray,
) -> None:
    for beat in range(len(rr)):
        shape = 16 * (samples[beat] - samples[beat].sum() // len(template))
        if state[0] == 0:
            template[:] = shape
        state[0] = 1
        early = 0
        if rr[beat] != RR_UNKNOWN:
            state[1] += (16 * rr[beat] - state[1]) >> (4 if state[1] else 0)
            early = 32 - 512 * rr[beat] // state[1]
        size = np.abs(template).sum() // len(template) + 16
        difference = shape - template
        for pair in range(len(template) // 2):
            both = difference[2 * pair] + difference[2 * pair + 1]
            levels[beat, 2 * pair + (both < 0)] = min(abs(both) // (2 * size), top)
        for cell in range(15):
            levels[beat, -16 + cell] = min(2 * (early > cell + 1), top)
        levels[beat, -1] = top
        if early < 3:
            template += np.sign(difference) * (1 + (size >> 5))
