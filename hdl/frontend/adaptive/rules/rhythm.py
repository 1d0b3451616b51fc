"""A beat's timing against the patient's rhythm."""

from eventsim.params.ecg import RR_UNKNOWN
from eventsim.params.families import (
    ASSUMED_RR,
    CHANGE_FLOOR,
    FIRST_SPREAD,
    MEAN_FRACTION,
    SLOW_SHIFT,
    STEADY_SHIFT,
)
from hdl.frontend.adaptive.expressions import (
    Expression,
    equal,
    greatest,
    integer_part,
    is_zero,
    least,
    log,
    magnitude,
)
from hdl.frontend.adaptive.rules.running import (
    incremented,
    running_mean,
    running_quantile,
    shift_for,
    steps_for,
)
from hdl.frontend.adaptive.words import Words


def _log_excess(value: Expression) -> Expression:
    return log(greatest(value, 0))


def _start(w: Words) -> None:
    """The first interval, or a guess at it, stands for all before it."""
    patient, beat = w.patient, w.beat
    beat.rr = w.interval
    with w.code.when(beat.unknown):
        beat.rr = ASSUMED_RR
    with w.code.when(is_zero(patient.intervals)):
        patient.last_rr = patient.second_rr = patient.third_rr = beat.rr
        patient.mean_rr = patient.normal_rr = beat.rr << MEAN_FRACTION
        patient.irregularity = FIRST_SPREAD


def measure_rhythm(w: Words) -> None:
    params, code, patient, beat, measures = w.params, w.code, w.patient, w.beat, w.measures
    beat.unknown = equal(w.interval, RR_UNKNOWN)
    _start(w)
    mean = code.let(integer_part(patient.mean_rr))
    log_mean = code.let(log(mean))
    with code.when(beat.unknown):
        beat.rr = mean
    rr = beat.rr
    change, early = code.let(magnitude(rr - patient.last_rr)), code.let(mean - rr)
    beat.fast = rr <= params.fast_rr
    beat.premature = (mean >> params.premature_shift) < early
    steady = change < (rr >> params.even_shift)
    beat.in_run = ((mean >> params.run_shift) < early) & steady & beat.fast

    measures.interval = log(rr)
    log_early = code.let(_log_excess(early))
    measures.early = log_early - log_mean
    measures.late = _log_excess(0 - early) - measures.interval
    measures.sudden = _log_excess(patient.last_rr - rr) - log(patient.last_rr)
    with code.when(beat.in_run):
        measures.sudden = measures.early
    measures.abrupt = least(measures.early, measures.sudden)
    measures.surprise = log_early - patient.irregularity
    measures.irregular = patient.irregularity - log_mean
    measures.quickening = log(integer_part(patient.normal_rr)) - measures.interval
    _measure_disorder(w, change)

    with code.when(~(beat.unknown | beat.in_run)):
        patient.intervals = incremented(patient.intervals)
        steps = steps_for(code, patient.intervals <= params.warm_up_beats, 1)
        patient.irregularity = running_quantile(patient.irregularity, log(magnitude(early)), steps)
        patient.mean_rr = running_mean(
            patient.mean_rr, rr, shift_for(patient.intervals, STEADY_SHIFT)
        )
    patient.third_rr = patient.second_rr
    patient.second_rr = patient.last_rr
    patient.last_rr = rr


def _measure_disorder(w: Words, change: Expression) -> None:
    patient, beat, measures = w.patient, w.beat, w.measures

    def relative(difference: Expression) -> Expression:
        return greatest(log(difference) - measures.interval, -CHANGE_FLOOR)

    older = least(magnitude(beat.rr - patient.second_rr), magnitude(beat.rr - patient.third_rr))
    patient.recent_interval = running_mean(patient.recent_interval, measures.interval, beat.quick)
    measures.recent_interval = integer_part(patient.recent_interval)
    patient.recent_change = running_mean(patient.recent_change, relative(change), beat.steady)
    measures.recent_change = integer_part(patient.recent_change)
    patient.disorder = running_mean(patient.disorder, relative(least(older, change)), beat.steady)
    measures.disorder = integer_part(patient.disorder)


def follow_normal_rate(w: Words) -> None:
    shift = shift_for(w.patient.intervals, SLOW_SHIFT)
    w.patient.normal_rr = running_mean(w.patient.normal_rr, w.beat.rr, shift)
