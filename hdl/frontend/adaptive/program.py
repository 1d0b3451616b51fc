"""A beat's way through the engine, from its slopes to its cells' levels."""

from eventsim.params.families import QUICK_SHIFT, STEADY_SHIFT, Families
from hdl.frontend.adaptive.assembler import Program
from hdl.frontend.adaptive.rules import cells, comparison, membership, quality, rhythm
from hdl.frontend.adaptive.rules.running import counted, shift_for
from hdl.frontend.adaptive.words import Words


def _count_beat(w: Words) -> None:
    """With the shifts by which the running means follow it."""
    w.patient.beats = counted(w.patient.beats)
    w.beat.quick = shift_for(w.patient.beats, QUICK_SHIFT)
    w.beat.steady = shift_for(w.patient.beats, STEADY_SHIFT)
    w.beat.steady_from_second = shift_for(w.patient.beats - 1, STEADY_SHIFT)


_RULES = (
    membership.take_label,
    _count_beat,
    quality.find_points,
    quality.measure_quality,
    rhythm.measure_rhythm,
    membership.join_family,
    membership.learn_family,
    membership.choose_normal,
    comparison.start_spreads,
    comparison.age_normal,
    comparison.find_differences,
    comparison.compare_points,
    comparison.compare_shape,
    comparison.compare_p_wave,
    membership.measure_family,
    membership.note_firing,
    cells.set_levels,
)


def assemble(params: Families) -> Program:
    words = Words(params)
    for rule in _RULES:
        rule(words)
    return words.code.program()
