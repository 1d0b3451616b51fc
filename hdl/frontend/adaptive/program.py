"""A beat's way through the engine, from its slopes to its cells' levels."""

from eventsim.params.families import QUICK_SHIFT, STEADY_SHIFT, Families
from hdl.frontend.adaptive.assembler import Program
from hdl.frontend.adaptive.rules import cells, comparison, membership, quality, rhythm
from hdl.frontend.adaptive.rules.running import incremented, shift_for
from hdl.frontend.adaptive.words import Words


def _count_beat(w: Words) -> None:
    """With the shifts by which the running means follow it."""
    w.patient.beats = incremented(w.patient.beats)
    w.beat.quick = shift_for(w.patient.beats, QUICK_SHIFT)
    w.beat.steady = shift_for(w.patient.beats, STEADY_SHIFT)
    w.beat.steady_from_second = shift_for(w.patient.beats - 1, STEADY_SHIFT)


def assemble(params: Families) -> Program:
    w = Words(params)
    membership.take_label(w)
    _count_beat(w)
    quality.find_points(w)
    quality.measure_quality(w)
    rhythm.measure_rhythm(w)

    membership.join_family(w)
    membership.learn_family(w)
    membership.choose_normal(w)

    comparison.start_spreads(w)
    steps = comparison.age_normal(w)
    comparison.find_differences(w)
    comparison.compare_points(w, steps)
    comparison.compare_shape(w, steps)
    comparison.compare_p_wave(w)
    membership.measure_family(w)

    membership.note_firing(w)
    cells.set_levels(w)
    return w.code.program()
