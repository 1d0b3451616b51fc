"""A beat's points, and how much its samples look like a clean QRS complex on a quiet baseline."""

import numpy as np

from eventsim.beats.adaptive.records import Beat, Measures
from eventsim.beats.adaptive.running import integer_part, running_mean, shift_for
from eventsim.beats.logarithm import log, magnitude
from eventsim.jit import rule
from eventsim.params.families import (
    LAST_TICK,
    QRS_START,
    QRS_STOP,
    QUICK_SHIFT,
    SHAPE_START,
    SLOPE_BITS,
    WAVE_SHIFT,
)
from eventsim.params.family_words import Patient

_SLOPE_LIMIT = 1 << (SLOPE_BITS - 1)
#: The sum of a beat's 62 logarithms is divided by 64.
_ACTIVITY_SHIFT = 6


@rule
def find_slopes(samples: np.ndarray, slopes: np.ndarray) -> None:
    for index in range(len(slopes)):
        slope = int(samples[index + 1]) - int(samples[index])
        slopes[index] = min(max(slope, -_SLOPE_LIMIT), _SLOPE_LIMIT - 1)


@rule
def find_points(slopes: np.ndarray, points: np.ndarray) -> None:
    """A leaky sum of the slopes is the signal without its baseline."""
    wave = 0
    for point in range(len(points)):
        pair = 0
        for slope in slopes[2 * point : 2 * point + 2]:
            wave += (slope << WAVE_SHIFT) - (wave >> WAVE_SHIFT)
            pair += wave
        points[point] = min(max(pair >> (WAVE_SHIFT + 1), -LAST_TICK), LAST_TICK)


@rule
def _zone(slopes: np.ndarray, start: int, stop: int) -> tuple[int, int, int, int]:
    """The steepest slope, and the sums of the slopes, of their changes and of their logarithms."""
    steepest = travel = bends = logs = 0
    for index in range(start, stop):
        size = magnitude(slopes[index])
        steepest, travel, logs = max(steepest, size), travel + size, logs + log(size)
        bends += magnitude(slopes[index] - (slopes[index - 1] if index else 0))
    return steepest, travel, bends, logs


@rule
def measure_quality(
    patient: Patient, beat: Beat, slopes: np.ndarray, points: np.ndarray, measures: Measures
) -> None:
    peak_before, travel_before, bends_before, logs_before = _zone(slopes, 0, QRS_START)
    peak, _, bends, logs = _zone(slopes, QRS_START, QRS_STOP)
    peak_after, travel_after, bends_after, logs_after = _zone(slopes, QRS_STOP, len(slopes))
    area = beat.size = 0
    for point in range(SHAPE_START, len(points)):
        beat.size += abs(points[point])
        area += abs(points[point]) if 2 * point < QRS_STOP else 0
    beat.peak_before, beat.peak_after = log(peak_before), log(peak_after)

    steepness = measures.steepness = log(peak)
    measures.size = log(beat.size)
    measures.width = log(2 * area) - log(bends)
    measures.breadth = measures.size - steepness
    measures.noise_before = log(travel_before) - steepness
    measures.roughness = log(bends_before + bends_after) - steepness
    measures.activity = ((logs_before + logs + logs_after) >> _ACTIVITY_SHIFT) - steepness
    noise = log(travel_before + travel_after) - steepness

    shift = shift_for(patient.beats, QUICK_SHIFT)
    patient.recent_noise = running_mean(patient.recent_noise, noise, shift)
    patient.recent_roughness = running_mean(patient.recent_roughness, measures.roughness, shift)
    patient.recent_activity = running_mean(patient.recent_activity, measures.activity, shift)
    measures.recent_noise = integer_part(patient.recent_noise)
    measures.recent_roughness = integer_part(patient.recent_roughness)
    measures.recent_activity = integer_part(patient.recent_activity)
