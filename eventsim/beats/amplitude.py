"""The paper's front end: remove the baseline, split the signs, and lay out the windows."""

import numpy as np

from eventsim.beats.segment import Beats
from eventsim.params.amplitude import Amplitude


def baselines(samples: np.ndarray, params: Amplitude) -> np.ndarray:
    """Each beat's mean, with its first sample repeated so that the division is a shift."""
    total = samples.sum(axis=1, keepdims=True) + params.padding * samples[:, :1]
    return total >> params.mean_shift


class AmplitudeFrontEnd:
    def __init__(self, params: Amplitude) -> None:
        self._params = params
        self._sample_of_cell = np.add.outer(params.window_starts, np.arange(params.window_length))

    def levels(self, beats: Beats) -> np.ndarray:
        """[beat, cell], for the recording's next beats."""
        params = self._params
        samples = beats.samples.astype(np.int32)
        amplitude = samples - baselines(samples, params)
        top = (1 << params.level_bits) - 1
        signs = [np.clip(part >> params.level_shift, 0, top) for part in (amplitude, -amplitude)]
        windows = np.stack([part.astype(np.uint8)[:, self._sample_of_cell] for part in signs], 2)
        return windows.reshape(len(samples), params.windows * params.window_length)
