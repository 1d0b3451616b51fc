"""Which family a beat belongs to, which family is the normal one, and what labels call them."""

from functools import reduce
from operator import add

from eventsim.params.ecg import CLASSES
from eventsim.params.families import MAX_NARROWER, TRUE, UNIT_DISTANCE, WHOLE_SHARE
from hdl.frontend.adaptive.expressions import (
    Expression,
    Operand,
    equal,
    greatest,
    if_true,
    integer_part,
    is_zero,
    least,
    log,
    magnitude,
    within,
)
from hdl.frontend.adaptive.instructions import Outlet
from hdl.frontend.adaptive.rules import layer
from hdl.frontend.adaptive.rules.rhythm import follow_normal_rate
from hdl.frontend.adaptive.rules.running import incremented, running_mean, shift_for
from hdl.frontend.adaptive.words import Words

_SIXTEENTHS = 4


def take_label(w: Words) -> None:
    patient = w.patient
    layer.choose(w, Outlet.FAMILY, patient.family)
    layer.choose(w, Outlet.NORMAL, patient.normal)
    with w.code.when(patient.label > 0):
        w.family.name = patient.label
        w.family.name_beats = w.params.name_beats
        patient.label = 0


def _least_used(w: Words) -> Operand:
    code, beat, share = w.code, w.beat, w.each_family.share
    # A normal family without members is not spared, so it gets a number that no neuron has.
    spared = code.let(if_true(is_zero(w.normal.members), w.params.neurons) + w.patient.normal)
    beat.least_share = WHOLE_SHARE + 1
    beat.least_used = beat.neuron = 0
    for _ in code.repeat(w.params.neurons):
        with code.when(((beat.neuron ^ spared) > 0) & (share < beat.least_share)):
            beat.least_used = beat.neuron
            beat.least_share = share
        beat.neuron += 1
    return beat.least_used


def _if_learning(w: Words, condition: Expression) -> Expression:
    return condition & -w.params.learns


def join_family(w: Words) -> None:
    code, patient, family, beat, measures = w.code, w.patient, w.family, w.beat, w.measures
    patient.family, beat.potential = layer.integrate(w)
    sixteenth = code.let(beat.size >> _SIXTEENTHS)
    vigilance = reduce(add, [sixteenth] * w.params.vigilance, sixteenth & 0)
    # A potential far below 0 would overflow the comparison.
    novel = code.let(_if_learning(w, greatest(beat.potential, 0) <= vigilance))
    least_used = _least_used(w)
    with code.when(novel):
        patient.family = least_used
        layer.choose(w, Outlet.FAMILY, patient.family)
        family.members = family.share = family.calm_share = family.name = 0
    layer.fire(w)
    with code.when(equal(patient.beats, 1)):
        patient.normal = patient.family
    layer.choose(w, Outlet.NORMAL, patient.normal)
    family.members = incremented(family.members)

    # With a potential below 0 this may need the sign bit, but then it is never negative.
    beat.unmatched = beat.size - beat.potential
    with code.when(beat.potential > 0):
        beat.unmatched = magnitude(beat.unmatched)
    mismatch = least(log(beat.unmatched) - measures.size + UNIT_DISTANCE, UNIT_DISTANCE)
    patient.recent_mismatch = running_mean(
        patient.recent_mismatch, mismatch, beat.steady_from_second
    )
    measures.recent_mismatch = integer_part(patient.recent_mismatch)
    novelty = if_true(novel, TRUE)
    patient.recent_novelty = running_mean(patient.recent_novelty, novelty, beat.steady_from_second)
    measures.recent_novelty = integer_part(patient.recent_novelty)


def learn_family(w: Words) -> None:
    params, patient, family, beat, measures = w.params, w.patient, w.family, w.beat, w.measures
    alike = (integer_part(family.distance) < params.alike) & (measures.width < params.narrow)
    narrow = alike | (measures.width < integer_part(w.normal.width))
    beat.calm = (~beat.premature | beat.in_run) & (~beat.fast | narrow)
    beat.is_new = equal(family.members, 1)
    beat.teaches = ((patient.family ^ patient.normal) > 0) | beat.calm | beat.is_new
    beat.shift = shift_for(family.members, params.stdp_shift)
    layer.learn(w, _if_learning(w, beat.teaches), beat.shift)
    with w.code.when(beat.teaches):
        family.width = running_mean(family.width, measures.width, beat.shift)
        family.steepness = running_mean(family.steepness, measures.steepness, beat.shift)
        family.activity = running_mean(family.activity, measures.activity, beat.shift)
        family.interval = running_mean(family.interval, measures.interval, beat.shift)


def _share_out(w: Words, name: str, total: Operand, shift: int) -> None:
    """Every family's share fades, and the beat's family gains."""
    code, own, each = w.code, getattr(w.family, name), getattr(w.each_family, name)
    code.set(total, total + ((WHOLE_SHARE - total) >> shift))
    gained = code.let(own + ((WHOLE_SHARE - own) >> shift))
    for _ in code.repeat(w.params.neurons):
        code.set(each, each + ((0 - each) >> shift))
    code.set(own, gained)


def choose_normal(w: Words) -> None:
    params, code, patient, beat = w.params, w.code, w.patient, w.beat
    family, normal = w.family, w.normal
    _share_out(w, "share", patient.all_share, params.share_shift)
    with code.when(beat.calm):
        _share_out(w, "calm_share", patient.all_calm_share, params.calm_share_shift)
    narrower = within(integer_part(normal.width - family.width), MAX_NARROWER)
    with code.when((log(family.calm_share) + narrower > log(normal.calm_share)) & beat.calm):
        patient.normal = patient.family
        patient.normal_age = 0
    layer.choose(w, Outlet.NORMAL, patient.normal)
    beat.is_normal = equal(patient.family, patient.normal)
    with code.when(~beat.in_run & beat.is_normal & beat.calm):
        follow_normal_rate(w)


def measure_family(w: Words) -> None:
    code, patient, beat, measures = w.code, w.patient, w.beat, w.measures
    family, normal = w.family, w.normal
    with code.when(beat.teaches):
        family.distance = running_mean(family.distance, measures.slope_distance, beat.shift)
        family.deviation = running_mean(family.deviation, measures.deviation, beat.shift)
    all_share = code.let(log(patient.all_share))
    measures.is_normal = if_true(beat.is_normal, TRUE)
    measures.members = log(family.members)
    measures.share = log(family.share) - all_share
    measures.calm_share = log(family.calm_share) - log(patient.all_calm_share)
    measures.family_distance = integer_part(family.distance - normal.distance)
    measures.family_deviation = integer_part(family.deviation - normal.deviation)
    measures.family_activity = integer_part(family.activity)
    measures.family_quickening = integer_part(normal.interval - family.interval)
    measures.normal_members = log(normal.members)
    measures.normal_share = log(normal.share) - all_share
    measures.normal_width = integer_part(normal.width)

    trust = code.let(if_true(~beat.is_normal, log(family.name_beats)))
    family.name_beats = greatest(family.name_beats - 1, 0)
    for name, label in enumerate(CLASSES.lower(), 1):
        setattr(measures, f"named_{label}", if_true(equal(family.name, name), trust))


def note_firing(w: Words) -> None:
    code, beat = w.code, w.beat
    code.send(Outlet.IS_NEW, beat.is_new)
    code.send(Outlet.IS_NORMAL, beat.is_normal)
    beat.is_due = 0
    for nth in w.params.ask_at:
        beat.is_due |= equal(w.family.members, nth)
    code.send(Outlet.ASKS, ~beat.is_normal & beat.is_due)
