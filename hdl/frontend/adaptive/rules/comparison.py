"""How a beat differs from the shape that the normal family's neuron has learnt."""

from eventsim.params.families import (
    DEVIATION_MARGIN,
    EARLY_MARGIN,
    FIRST_POINT_MARGIN,
    FIRST_SPREAD,
    MAX_P_SLOPE,
    P_WAVE_POINTS,
    P_WAVE_START,
    QRS_POINTS,
    SHAPE_POINTS,
    SHAPE_RISE,
    UNIT_DISTANCE,
    USUAL_MARGIN,
)
from hdl.frontend.adaptive.expressions import (
    Expression,
    Operand,
    greatest,
    integer_part,
    is_zero,
    least,
    log,
    magnitude,
    within,
)
from hdl.frontend.adaptive.rules import layer
from hdl.frontend.adaptive.rules.running import (
    Steps,
    incremented,
    running_mean,
    running_quantile,
    steps_for,
)
from hdl.frontend.adaptive.words import Row, Words


def start_spreads(w: Words) -> None:
    with w.code.when(is_zero(w.patient.normal_age)):
        w.patient.distance_spread = w.patient.slope_spread = FIRST_SPREAD
        for point in w.code.repeat(SHAPE_POINTS):
            w.spreads[point] = greatest(log(magnitude(w.shape[point])) - FIRST_POINT_MARGIN, 0)


def age_normal(w: Words) -> Steps:
    w.patient.normal_age = incremented(w.patient.normal_age)
    return steps_for(w.code, w.patient.normal_age <= w.params.warm_up_beats, SHAPE_RISE)


def find_differences(w: Words) -> None:
    beat = w.beat
    beat.usual_size = 0
    for point in w.code.repeat(SHAPE_POINTS):
        w.usual[point] = layer.learnt_point(w)
        w.differences[point] = w.shape[point] - w.usual[point]
        beat.usual_size += magnitude(w.usual[point])
    beat.usual_size = log(beat.usual_size)


def _add_up(w: Words, total: Operand, values: Row, count: int) -> Operand:
    for point in w.code.repeat(count):
        w.code.set(total, total + magnitude(values[point]))
    return total


def _travel(w: Words, values: Row) -> Expression:
    total = w.code.let(0)
    for point in w.code.repeat(QRS_POINTS - 1):
        w.code.set(total, total + magnitude(values[point + 1] - values[point]))
    return total


def compare_points(w: Words, steps: Steps) -> None:
    code, beat, spreads = w.code, w.beat, w.spreads
    floor = code.let(beat.usual_size - w.params.spread_floor)
    beat.deviation = 0
    for point in code.repeat(SHAPE_POINTS):
        size = code.let(log(magnitude(w.differences[point])))
        w.excesses[point] = size - greatest(spreads[point], floor)
        beat.deviation += greatest(w.excesses[point] - DEVIATION_MARGIN, 0)
        with code.when(beat.calm):
            spreads[point] = running_quantile(spreads[point], size, steps)
    w.measures.deviation = log(beat.deviation)


def compare_shape(w: Words, steps: Steps) -> None:
    code, patient, normal, beat, measures = w.code, w.patient, w.normal, w.beat, w.measures
    tail = _add_up(w, code.let(0), w.differences.after(QRS_POINTS), SHAPE_POINTS - QRS_POINTS)
    measures.tail_distance = log(tail) - beat.usual_size
    total = _add_up(w, tail, w.differences, QRS_POINTS)
    measures.distance = log(total) - beat.usual_size + UNIT_DISTANCE
    measures.excess_distance = measures.distance - patient.distance_spread
    travels = log(_travel(w, w.differences)) - log(_travel(w, w.usual))
    measures.slope_distance = travels + UNIT_DISTANCE
    measures.excess_slope_distance = measures.slope_distance - patient.slope_spread
    with code.when(beat.calm):
        patient.distance_spread = running_quantile(
            patient.distance_spread, measures.distance, steps
        )
        patient.slope_spread = running_quantile(
            patient.slope_spread, measures.slope_distance, steps
        )
    patient.recent_distance = running_mean(patient.recent_distance, measures.distance, beat.quick)
    measures.recent_distance = integer_part(patient.recent_distance)

    steepness = code.let(integer_part(normal.steepness))
    measures.steepening = measures.steepness - steepness
    measures.rival_before = beat.peak_before - steepness
    measures.rival_after = beat.peak_after - steepness
    measures.widening = measures.width - integer_part(normal.width)
    measures.added_activity = measures.activity - integer_part(normal.activity)
    measures.early_and_odd = least(measures.early + EARLY_MARGIN, measures.excess_distance)
    measures.early_but_usual = least(measures.surprise, USUAL_MARGIN - measures.excess_distance)


def compare_p_wave(w: Words) -> None:
    code, patient, beat, measures = w.code, w.patient, w.beat, w.measures
    points = w.points.after(P_WAVE_START)
    beat.p_distance = beat.p_size = 0
    for place in code.repeat(P_WAVE_POINTS):
        slope = code.let(within(points[place] - points[place - 1], MAX_P_SLOPE))
        beat.p_size += magnitude(slope)
        beat.p_size += magnitude(integer_part(w.p_wave[place]))
        beat.p_distance += magnitude(slope - integer_part(w.p_wave[place]))
        with code.when(beat.calm):
            w.p_wave[place] = running_mean(w.p_wave[place], slope, beat.steady)
    distance, shift = code.let(log(beat.p_distance)), beat.steady_from_second
    with code.when(beat.calm):
        patient.p_wave_distance = running_mean(patient.p_wave_distance, distance, shift)
        scatter = distance - log(beat.p_size)
        patient.p_wave_scatter = running_mean(patient.p_wave_scatter, scatter, shift)
    measures.p_wave_change = distance - integer_part(patient.p_wave_distance)
    measures.p_wave_scatter = integer_part(patient.p_wave_scatter)
