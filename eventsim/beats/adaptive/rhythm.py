"""A beat's timing against the patient's rhythm."""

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
from eventsim.params.ecg import RR_UNKNOWN
from eventsim.params.families import (
    ASSUMED_RR,
    CHANGE_FLOOR,
    FIRST_SPREAD,
    MEAN_FRACTION,
    QUICK_SHIFT,
    SLOW_SHIFT,
    STEADY_SHIFT,
    Families,
)
from eventsim.params.family_words import Patient


@rule
def _shortfall(usual: int, value: int) -> int:
    """How far `value` is under `usual`, as a share of it. None gives about −128."""
    return log(max(usual - value, 0)) - log(usual)


@rule
def _start(patient: Patient, rr: int) -> None:
    patient.mean_rr = patient.normal_rr = rr << MEAN_FRACTION
    patient.last_rr = patient.second_rr = patient.third_rr = rr
    patient.irregularity = FIRST_SPREAD


@rule
def measure_rhythm(
    params: Families, patient: Patient, beat: Beat, rr: int, measures: Measures
) -> None:
    """An unknown interval counts as the mean one, and teaches the mean nothing."""
    known = rr != RR_UNKNOWN
    if patient.intervals == 0:
        _start(patient, rr if known else ASSUMED_RR)
    mean = integer_part(patient.mean_rr)
    beat.rr = rr = rr if known else mean
    change = magnitude(rr - patient.last_rr)
    beat.fast = rr <= params.fast_rr
    beat.premature = mean - rr > mean >> params.premature_shift
    # The rhythm before a run stays the usual one, so all its beats look as early as its first.
    steady = change < rr >> params.even_shift
    beat.in_run = beat.fast and steady and mean - rr > mean >> params.run_shift

    measures.interval = log(rr)
    measures.early = _shortfall(mean, rr)
    measures.late = _shortfall(rr, mean)
    measures.sudden = _shortfall(mean if beat.in_run else patient.last_rr, rr)
    measures.abrupt = min(measures.early, measures.sudden)
    measures.surprise = log(max(mean - rr, 0)) - patient.irregularity
    measures.irregular = patient.irregularity - log(mean)
    measures.quickening = log(integer_part(patient.normal_rr)) - measures.interval
    _measure_disorder(patient, rr, change, measures)

    if known and not beat.in_run:
        patient.intervals = incremented(patient.intervals)
        warming_up = patient.intervals <= params.warm_up_beats
        patient.irregularity = running_quantile(patient.irregularity, log(mean - rr), warming_up, 1)
        patient.mean_rr = running_mean(
            patient.mean_rr, rr, shift_for(patient.intervals, STEADY_SHIFT)
        )
    patient.third_rr, patient.second_rr, patient.last_rr = patient.second_rr, patient.last_rr, rr


@rule
def _measure_disorder(patient: Patient, rr: int, change: int, measures: Measures) -> None:
    """Bigeminy and trigeminy repeat one of their last three intervals. Fibrillation does not."""
    nearest = min(change, magnitude(rr - patient.second_rr), magnitude(rr - patient.third_rr))
    quick, steady = shift_for(patient.beats, QUICK_SHIFT), shift_for(patient.beats, STEADY_SHIFT)
    floor, interval = -CHANGE_FLOOR, measures.interval
    patient.recent_interval = running_mean(patient.recent_interval, interval, quick)
    patient.recent_change = running_mean(
        patient.recent_change, max(log(change) - interval, floor), steady
    )
    patient.disorder = running_mean(patient.disorder, max(log(nearest) - interval, floor), steady)
    measures.recent_interval = integer_part(patient.recent_interval)
    measures.recent_change = integer_part(patient.recent_change)
    measures.disorder = integer_part(patient.disorder)


@rule
def follow_normal_rate(patient: Patient, beat: Beat) -> None:
    shift = shift_for(patient.intervals, SLOW_SHIFT)
    patient.normal_rr = running_mean(patient.normal_rr, beat.rr, shift)
