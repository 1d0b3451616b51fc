"""Made-up patients, for trying the whole path without any data."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eventsim.errors import EventsimError
from eventsim.params.ecg import CHIP_RATE_HZ, CLASSES, COUNTS_PER_MV
from eventsim.recording.annotations import Annotations
from eventsim.recording.recording import Recording, from_array

_MOST_MINUTES = 24 * 60
_BEFORE, _AFTER = round(0.3 * CHIP_RATE_HZ), round(0.6 * CHIP_RATE_HZ)
_BEAT_TIMES_S = np.arange(-_BEFORE, _AFTER) / CHIP_RATE_HZ
_SHARES = {"N": 0.76, "S": 0.08, "V": 0.13, "F": 0.03}
#: The range of the interval before each class of beat, as a fraction of the sinus interval.
_COUPLING = {"N": (0.97, 1.03), "S": (0.6, 0.76), "V": (0.56, 0.78), "F": (0.9, 1.0)}
_BREATHS_HZ = 0.25


class _Wave(NamedTuple):
    centre_s: float
    width_s: float
    height_mv: float


_P = _Wave(-0.17, 0.024, 0.13)
_ECTOPIC_P = _Wave(-0.13, 0.018, -0.09)
_NARROW_QRST = (
    _Wave(-0.028, 0.008, -0.12),
    _Wave(0.0, 0.011, 1.3),
    _Wave(0.028, 0.010, -0.3),
    _Wave(0.26, 0.05, 0.3),
)
_WIDE_QRST = (_Wave(0.0, 0.03, 1.6), _Wave(0.08, 0.028, -0.45), _Wave(0.28, 0.07, -0.55))


def synthetic_patient(seed: int = 0, minutes: float = 15) -> Recording:
    """An annotated ECG with N, S, V and F beats, noise and wander. Each seed is another patient."""
    if seed < 0 or not 0 < minutes <= _MOST_MINUTES:
        raise EventsimError(
            f"A synthetic patient needs a seed from 0 and up to {_MOST_MINUTES} minutes, "
            f"not seed {seed} and {minutes:g} minutes."
        )
    body, rhythm, variation, noise = np.random.default_rng(seed).spawn(4)
    length = round(minutes * 60 * CHIP_RATE_HZ)
    shapes = _shapes(body)
    peaks, names = _rhythm(rhythm, length)

    padded = np.zeros(_BEFORE + length + _AFTER)
    for peak, name in zip(peaks, names, strict=True):
        if name == "F":
            share = variation.uniform(0.35, 0.6)
            shape = share * shapes["V"] + (1 - share) * shapes["N"]
        else:
            shape = shapes[name]
        breath = math.sin(2 * math.pi * _BREATHS_HZ * peak / CHIP_RATE_HZ)
        padded[peak : peak + len(shape)] += shape * variation.normal(1 + 0.05 * breath, 0.03)
    millivolts = padded[_BEFORE:-_AFTER] + _interference(noise, length)

    classes = np.array([CLASSES.index(name) for name in names], np.int8)
    recording = from_array(
        np.rint(millivolts * COUNTS_PER_MV) / COUNTS_PER_MV,
        CHIP_RATE_HZ,
        name=f"synthetic-{seed}",
        annotations=Annotations(np.array(peaks, np.int64), classes),
    )
    return replace(recording, lead="MLII", synthetic=True)


def _shapes(rng: np.random.Generator) -> dict[str, np.ndarray]:
    """One patient's N, S and V beats, as sums of Gaussian waves."""

    def draw(*waves: _Wave) -> np.ndarray:
        total = np.zeros(len(_BEAT_TIMES_S))
        for wave in waves:
            centre_s = wave.centre_s * rng.uniform(0.88, 1.12)
            width_s = wave.width_s * rng.uniform(0.85, 1.2)
            height_mv = wave.height_mv * rng.uniform(0.7, 1.3)
            total += height_mv * np.exp(-0.5 * ((_BEAT_TIMES_S - centre_s) / width_s) ** 2)
        return total

    conducted = draw(*_NARROW_QRST)
    shapes = {"N": conducted + draw(_P), "S": conducted + draw(_ECTOPIC_P), "V": draw(*_WIDE_QRST)}
    if rng.random() < 0.3:
        shapes["V"] *= -1
    return shapes


def _rhythm(rng: np.random.Generator, length: int) -> tuple[list[int], list[str]]:
    """The peak and class of each beat. Every ectopic beat follows a normal one."""
    resting_s = rng.uniform(0.72, 0.98)
    thresholds = np.cumsum(list(_SHARES.values()))[:-1]
    peaks: list[int] = []
    names: list[str] = []
    time_s, name = 0.5, "N"
    while (peak := round(time_s * CHIP_RATE_HZ)) < length:
        peaks.append(peak)
        names.append(name)
        sinus_s = resting_s * (
            1 + 0.06 * math.sin(time_s / 23) + 0.025 * math.sin(2 * math.pi * _BREATHS_HZ * time_s)
        )
        if name == "N":
            settled = len(peaks) >= 8
            name = list(_SHARES)[np.searchsorted(thresholds, rng.random())] if settled else "N"
            interval = rng.uniform(*_COUPLING[name])
        else:
            # An atrial beat resets the sinus node; a ventricular one leaves it in step.
            interval = rng.uniform(1.0, 1.12) if name == "S" else 2 - interval
            name = "N"
        time_s += interval * sinus_s
    return peaks, names


def _interference(rng: np.random.Generator, length: int) -> np.ndarray:
    """Baseline wander, mains hum and muscle noise, in mV."""
    radians = 2 * np.pi * np.arange(length) / CHIP_RATE_HZ
    total = np.zeros(length)
    for hertz, height_mv in ((0.04, 0.12), (_BREATHS_HZ, 0.05), (60, 0.006)):
        total += height_mv * np.sin(hertz * radians + rng.uniform(0, 2 * np.pi))
    return total + rng.normal(0, 0.012, length)
