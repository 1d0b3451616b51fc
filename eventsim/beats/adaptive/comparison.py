"""How a beat differs from the shape that the normal family's neuron has learnt."""

import numpy as np

from eventsim.beats.adaptive.records import Beat, Measures
from eventsim.beats.adaptive.running import (
    incremented,
    integer_part,
    running_mean,
    running_quantile,
    shift_for,
)
from eventsim.beats.logarithm import log, magnitude
from eventsim.jit import rule
from eventsim.params.families import (
    DEVIATION_MARGIN,
    EARLY_MARGIN,
    FIRST_POINT_MARGIN,
    FIRST_SPREAD,
    MAX_P_SLOPE,
    P_WAVE_START,
    QRS_POINTS,
    QUICK_SHIFT,
    SHAPE_RISE,
    STEADY_SHIFT,
    UNIT_DISTANCE,
    USUAL_MARGIN,
    Families,
)
from eventsim.params.family_words import Family, Patient


@rule
def start_spreads(patient: Patient, spreads: np.ndarray, shape: np.ndarray) -> None:
    """For a new normal family, whose scatter is not yet known."""
    patient.distance_spread = patient.slope_spread = FIRST_SPREAD
    for point, value in enumerate(shape):
        spreads[point] = max(log(value) - FIRST_POINT_MARGIN, 0)


@rule
def _total(values: np.ndarray) -> int:
    total = 0
    for value in values:
        total += magnitude(value)
    return total


@rule
def _travel(values: np.ndarray) -> int:
    total = 0
    for point in range(1, QRS_POINTS):
        total += magnitude(values[point] - values[point - 1])
    return total


@rule
def compare_points(
    params: Families,
    beat: Beat,
    usual: np.ndarray,
    differences: np.ndarray,
    spreads: np.ndarray,
    levels: np.ndarray,
    measures: Measures,
) -> None:
    """A point's first cell fires for a move the way the normal shape points, its second against."""
    floor, deviation = log(_total(usual)) - params.spread_floor, 0
    for point, difference in enumerate(differences):
        excess = log(difference) - max(spreads[point], floor)
        deviation += max(excess - DEVIATION_MARGIN, 0)
        level = (excess - params.spread_margin) >> params.shape_shift
        cell = 2 * point + ((difference < 0) != (usual[point] < 0))
        levels[cell] = min(max(level, 0), (1 << params.level_bits) - 1)
        if beat.calm:
            spreads[point] = running_quantile(
                spreads[point], log(difference), beat.warming_up, SHAPE_RISE
            )
    measures.deviation = log(deviation)


@rule
def compare_shape(
    patient: Patient,
    normal: Family,
    beat: Beat,
    usual: np.ndarray,
    differences: np.ndarray,
    measures: Measures,
) -> None:
    size = log(_total(usual))
    distance = measures.distance = log(_total(differences)) - size + UNIT_DISTANCE
    # Slopes see past an artefact's slow swing to the QRS complex that rides on it.
    slope_distance = log(_travel(differences)) - log(_travel(usual)) + UNIT_DISTANCE
    measures.slope_distance = slope_distance
    measures.tail_distance = log(_total(differences[QRS_POINTS:])) - size
    measures.excess_distance = distance - patient.distance_spread
    measures.excess_slope_distance = slope_distance - patient.slope_spread
    if beat.calm:
        patient.distance_spread = running_quantile(
            patient.distance_spread, distance, beat.warming_up, SHAPE_RISE
        )
        patient.slope_spread = running_quantile(
            patient.slope_spread, slope_distance, beat.warming_up, SHAPE_RISE
        )
    shift = shift_for(patient.beats, QUICK_SHIFT)
    patient.recent_distance = running_mean(patient.recent_distance, distance, shift)
    measures.recent_distance = integer_part(patient.recent_distance)

    measures.widening = measures.width - integer_part(normal.width)
    measures.steepening = measures.steepness - integer_part(normal.steepness)
    measures.added_activity = measures.activity - integer_part(normal.activity)
    measures.rival_before = beat.peak_before - integer_part(normal.steepness)
    measures.rival_after = beat.peak_after - integer_part(normal.steepness)
    measures.early_and_odd = min(measures.early + EARLY_MARGIN, measures.excess_distance)
    measures.early_but_usual = min(measures.surprise, USUAL_MARGIN - measures.excess_distance)


@rule
def compare_p_wave(
    patient: Patient, beat: Beat, points: np.ndarray, p_wave: np.ndarray, measures: Measures
) -> None:
    """An atrial ectopic beat has another P wave, and in fibrillation no two are alike."""
    shift, distance, size = shift_for(patient.beats, STEADY_SHIFT), 0, 0
    for place, mean in enumerate(p_wave):
        slope = points[P_WAVE_START + place] - points[P_WAVE_START + place - 1]
        slope = min(max(slope, -MAX_P_SLOPE), MAX_P_SLOPE)
        distance += magnitude(slope - integer_part(mean))
        size += magnitude(slope) + magnitude(integer_part(mean))
        if beat.calm:
            p_wave[place] = running_mean(mean, slope, shift)
    if beat.calm:
        shift = shift_for(patient.beats - 1, STEADY_SHIFT)
        patient.p_wave_distance = running_mean(patient.p_wave_distance, log(distance), shift)
        patient.p_wave_scatter = running_mean(
            patient.p_wave_scatter, log(distance) - log(size), shift
        )
    measures.p_wave_change = log(distance) - integer_part(patient.p_wave_distance)
    measures.p_wave_scatter = integer_part(patient.p_wave_scatter)


@rule
def age_normal(params: Families, patient: Patient, beat: Beat) -> None:
    patient.normal_age = incremented(patient.normal_age)
    beat.warming_up = patient.normal_age <= params.warm_up_beats
