"""Adding the noise records of nstdb at the signal-to-noise ratio that WFDB's `nst` defines.

Signal power is the square of the QRS height, peak to peak, over 8. That height is a trimmed mean of
up to 300 N and S beats of the first five minutes. Noise power is the square of a trimmed mean of
the RMS of 300 one-second pieces. A test holds the result to nstdb's own record `118e24`.
"""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.params.ecg import CLASSES, TRAINING_S
from eventsim.recording.opening import open_recording
from eventsim.recording.recording import Reader, Recording, annotations_of

#: Electrode motion, baseline wander and muscle.
NOISES = ("em", "bw", "ma")
MAX_SNR_DB = 100
_MEASUREMENTS = 300
_TRIMMED = 0.05
_HALF_QRS_S = 0.05


def open_noise(kind: str, beside: str | Path) -> Recording:
    """From the nstdb that lies beside a folder, or else from PhysioNet's."""
    if kind not in NOISES:
        raise EventsimError(f"There is no noise {kind!r}. Choose from {', '.join(NOISES)}.")
    header = Path(beside).resolve().parent / "nstdb" / f"{kind}.hea"
    return open_recording(header if header.is_file() else f"nstdb/{kind}", lead="0")


def with_noise(recording: Recording, noise: Recording, snr_db: float) -> Recording:
    """As with `nst`, the first five minutes stay clean. Unlike there, all the rest is noisy."""
    from scipy.signal import resample_poly

    values = noise.read(0, noise.length)
    gain = math.sqrt(_signal_power(recording) / _noise_power(values, round(noise.rate_hz)))
    if recording.rate_hz != noise.rate_hz:
        values = resample_poly(values, round(recording.rate_hz), round(noise.rate_hz))
    values = values * gain * 10 ** (-snr_db / 20)
    onset = math.ceil(TRAINING_S * recording.rate_hz)
    return replace(recording, read=partial(_read_noisy, recording.read, values, onset))


def _read_noisy(read: Reader, noise: np.ndarray, onset: int, start: int, stop: int) -> np.ndarray:
    # Played forwards and then backwards, the noise lasts for ever without a step.
    last = len(noise) - 1
    positions = np.maximum(np.append(onset, np.arange(start, stop)), onset) % (2 * last)
    added = noise[last - np.abs(last - positions)]
    return read(start, stop) + (added[1:] - added[0])


def _signal_power(recording: Recording) -> float:
    """That of a sine wave as high, peak to peak, as the first five minutes' narrow beats."""
    annotations, half = annotations_of(recording), round(_HALF_QRS_S * recording.rate_hz)
    signal = recording.read(0, min(int(TRAINING_S * recording.rate_hz), recording.length))
    inside = (annotations.samples >= half) & (annotations.samples < len(signal) - half)
    narrow = inside & (annotations.classes <= CLASSES.index("S"))
    peaks = annotations.samples[narrow if narrow.any() else inside][:_MEASUREMENTS]
    heights = np.ptp(signal[np.add.outer(peaks, np.arange(-half, half + 1))], axis=1)
    if np.isnan(heights).all():
        raise EventsimError(
            f"The first five minutes of {recording.name} hold no labelled beat to scale noise by. "
            "Leave it out with --records."
        )
    return _trimmed_mean(heights[~np.isnan(heights)]) ** 2 / 8


def _noise_power(values: np.ndarray, rate_hz: int) -> float:
    seconds = min(_MEASUREMENTS, len(values) // rate_hz)
    return _trimmed_mean(values[: seconds * rate_hz].reshape(seconds, -1).std(axis=1)) ** 2


def _trimmed_mean(values: np.ndarray) -> float:
    cut = int(len(values) * _TRIMMED)
    return float(np.sort(values)[cut : len(values) - cut].mean())
