"""Recordings with no heart in them: noise and mains hum."""

from dataclasses import replace

import numpy as np

from eventsim.errors import EventsimError
from eventsim.params.ecg import CHIP_RATE_HZ
from eventsim.recording.annotations import Annotations, Episode
from eventsim.recording.recording import Recording, from_array

_LENGTH = 5 * 60 * CHIP_RATE_HZ
#: Power falls with frequency to this exponent.
_SLOPES = {"white": 0, "pink": 1, "brown": 2}
#: By colour, the RMS of each signal.
_SIZES_UV = {"white": (20, 100, 500), "pink": (200,), "brown": (500,)}
#: An ECG amplifier passes nothing slower, and without a limit brown noise is all drift.
_SLOWEST_HZ = 0.5
_MAINS_HZ = (50, 60)
_MAINS_TOLERANCE_HZ = 0.1
_HUM_PEAKS_UV = (200, 1000)
_HUM_NOISE_UV = 20


def generated_noise(seed: int = 0) -> list[Recording]:
    """Five minutes each of several noises and hums. `evaluate` scores those of seed 0."""
    if seed < 0:
        raise EventsimError(f"The seed of the noise is {seed}. Give a whole number from 0.")
    rng = np.random.default_rng(seed)
    microvolts = {
        f"{colour}-{size}uv": size * _coloured(rng, _SLOPES[colour])
        for colour, sizes in _SIZES_UV.items()
        for size in sizes
    } | {
        f"hum-{hertz}hz-{peak}uv": peak * _hum(rng, hertz) + _HUM_NOISE_UV * _coloured(rng, 0)
        for hertz in _MAINS_HZ
        for peak in _HUM_PEAKS_UV
    }
    return [
        marked_as_noise(from_array(values / 1000, CHIP_RATE_HZ, name=name))
        for name, values in microvolts.items()
    ]


def marked_as_noise(recording: Recording) -> Recording:
    """With no beats, and one episode of noise from start to end."""
    rhythms = [Episode(0, recording.length, "NOISE")]
    marks = Annotations(np.zeros(0, np.int64), np.zeros(0, np.int8), rhythms=rhythms)
    return replace(recording, annotations=marks)


def _coloured(rng: np.random.Generator, slope: int) -> np.ndarray:
    """With an RMS of 1."""
    hertz = np.fft.rfftfreq(_LENGTH, 1 / CHIP_RATE_HZ)
    gains = (hertz >= _SLOWEST_HZ) * np.maximum(hertz, _SLOWEST_HZ) ** (-slope / 2)
    values = np.fft.irfft(np.fft.rfft(rng.normal(size=_LENGTH)) * gains, _LENGTH)
    return values / values.std()


def _hum(rng: np.random.Generator, nominal_hz: float) -> np.ndarray:
    hertz = nominal_hz + rng.uniform(-_MAINS_TOLERANCE_HZ, _MAINS_TOLERANCE_HZ)
    return np.sin(2 * np.pi * (hertz * np.arange(_LENGTH) / CHIP_RATE_HZ + rng.random()))
