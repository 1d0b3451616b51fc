"""A beat's points, and the measures of its signal's quality."""

from eventsim.params.families import (
    LAST_TICK,
    QRS_START,
    QRS_STOP,
    SHAPE_POINTS,
    SHAPE_START,
    WAVE_SHIFT,
)
from hdl.frontend.adaptive.expressions import (
    Operand,
    greatest,
    integer_part,
    log,
    magnitude,
    within,
)
from hdl.frontend.adaptive.rules.running import running_mean
from hdl.frontend.adaptive.words import Row, Words


def find_points(w: Words) -> None:
    beat = w.beat
    beat.wave = 0

    def advance(slope: Operand) -> None:
        beat.wave -= beat.wave >> WAVE_SHIFT
        beat.wave += slope << WAVE_SHIFT

    for point in w.code.repeat(SHAPE_START + SHAPE_POINTS):
        advance(w.slopes[point.doubled])
        first = w.code.let(beat.wave)
        advance(w.slopes[point.doubled + 1])
        w.points[point] = within((beat.wave + first) >> WAVE_SHIFT + 1, LAST_TICK)


def _zone(w: Words, start: int, stop: int, bends: Operand, travel: Operand | None) -> Operand:
    """Adds to the sums, of which `bends` may need the sign bit too. Returns the steepest slope."""
    code, slopes = w.code, w.slopes.after(start)
    steepest = code.let(0)
    for index in code.repeat(stop - start):
        size = magnitude(slopes[index])
        code.set(steepest, greatest(steepest, size))
        w.beat.logs += log(size)
        code.set(bends, bends + magnitude(slopes[index] - slopes[index - 1]))
        if travel is not None:
            code.set(travel, travel + size)
    return steepest


def _add_sizes(w: Words, points: Row, count: int) -> None:
    for point in w.code.repeat(count):
        w.beat.size += greatest(0 - points[point], points[point])


def measure_quality(w: Words) -> None:
    code, patient, beat, measures = w.code, w.patient, w.beat, w.measures
    slopes = w.params.samples - 1
    beat.logs = beat.size = 0
    bends, bends_outside, travel = (code.let(0) for _ in range(3))
    beat.peak_before = log(_zone(w, 0, QRS_START, bends_outside, travel))
    measures.steepness = log(_zone(w, QRS_START, QRS_STOP, bends, None))
    steepness = measures.steepness
    measures.noise_before = log(travel) - steepness
    beat.peak_after = log(_zone(w, QRS_STOP, slopes, bends_outside, travel))

    in_qrs = (QRS_STOP + 1) // 2 - SHAPE_START
    _add_sizes(w, w.shape, in_qrs)
    measures.width = log(beat.size << 1) - log(bends)
    _add_sizes(w, w.shape.after(in_qrs), SHAPE_POINTS - in_qrs)
    measures.size = log(beat.size)
    measures.breadth = measures.size - steepness
    measures.roughness = log(bends_outside) - steepness
    measures.activity = (beat.logs >> slopes.bit_length()) - steepness

    patient.recent_noise = running_mean(patient.recent_noise, log(travel) - steepness, beat.quick)
    measures.recent_noise = integer_part(patient.recent_noise)
    patient.recent_roughness = running_mean(
        patient.recent_roughness, measures.roughness, beat.quick
    )
    measures.recent_roughness = integer_part(patient.recent_roughness)
    patient.recent_activity = running_mean(patient.recent_activity, measures.activity, beat.quick)
    measures.recent_activity = integer_part(patient.recent_activity)
