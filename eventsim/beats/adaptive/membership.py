"""Which family a beat belongs to, which family is the normal one, and what labels call them."""

import numpy as np

from eventsim.beats.adaptive.records import Beat, Measures
from eventsim.beats.adaptive.rhythm import follow_normal_rate
from eventsim.beats.adaptive.running import incremented, integer_part, running_mean, shift_for
from eventsim.beats.logarithm import log
from eventsim.jit import rule
from eventsim.params.families import (
    MAX_NARROWER,
    STEADY_SHIFT,
    TRUE,
    UNIT_DISTANCE,
    WHOLE_SHARE,
    Families,
)
from eventsim.params.family_words import Patient
from eventsim.spikes import families as layer_rules
from eventsim.spikes.families import FamilyLayer

_VIGILANCE_FRACTION = 4


@rule
def take_label(params: Families, patient: Patient, families: np.ndarray) -> None:
    """The last beat's label, if it got one, names that beat's family."""
    if patient.label:
        family = families[patient.family]
        family.name, family.name_beats = patient.label, params.name_beats
    patient.label = 0


@rule
def _least_used(patient: Patient, families: np.ndarray) -> int:
    """The neuron with the least share of recent beats. The normal family is never given up."""
    least_used, least = 0, WHOLE_SHARE + 1
    for neuron in range(len(families)):
        family = families[neuron]
        if family.share < least and not (neuron == patient.normal and family.members):
            least_used, least = neuron, family.share
    return least_used


@rule
def join_family(
    params: Families,
    patient: Patient,
    families: np.ndarray,
    layer: FamilyLayer,
    beat: Beat,
    shape: np.ndarray,
    measures: Measures,
) -> None:
    """The strongest neuron fires if it reaches the vigilance. Otherwise a stale one is made to."""
    layer_rules.integrate(layer, shape)
    neuron = layer_rules.strongest(layer)
    potential = layer_rules.potential(layer, neuron)
    vigilance = (beat.size >> _VIGILANCE_FRACTION) * params.vigilance
    novel = params.learns and potential <= vigilance
    if novel:
        neuron = _least_used(patient, families)
        family = families[neuron]
        family.members = family.share = family.calm_share = family.name = 0
    if patient.beats == 1:
        patient.normal = neuron
    patient.family, family = neuron, families[neuron]
    family.members = incremented(family.members)

    # The first beat matches nothing, and that says nothing of the signal.
    mismatch = log(beat.size - potential) - measures.size + UNIT_DISTANCE
    shift = shift_for(patient.beats - 1, STEADY_SHIFT)
    patient.recent_mismatch = running_mean(
        patient.recent_mismatch, min(mismatch, UNIT_DISTANCE), shift
    )
    patient.recent_novelty = running_mean(patient.recent_novelty, TRUE * novel, shift)
    measures.recent_mismatch = integer_part(patient.recent_mismatch)
    measures.recent_novelty = integer_part(patient.recent_novelty)


@rule
def learn_family(
    params: Families,
    patient: Patient,
    families: np.ndarray,
    layer: FamilyLayer,
    beat: Beat,
    shape: np.ndarray,
    measures: Measures,
) -> None:
    """The normal family learns from calm beats alone, so ectopic ones cannot drag it along."""
    family, normal = families[patient.family], families[patient.normal]
    alike = measures.width < params.narrow and integer_part(family.distance) < params.alike
    narrow = alike or measures.width < integer_part(normal.width)
    beat.calm = (beat.in_run or not beat.premature) and (narrow or not beat.fast)
    beat.teaches = beat.calm or patient.family != patient.normal or family.members == 1
    beat.shift = shift_for(family.members, params.stdp_shift)
    if beat.teaches:
        if params.learns:
            layer_rules.learn(layer, patient.family, shape, beat.shift)
        family.width = running_mean(family.width, measures.width, beat.shift)
        family.steepness = running_mean(family.steepness, measures.steepness, beat.shift)
        family.activity = running_mean(family.activity, measures.activity, beat.shift)
        family.interval = running_mean(family.interval, measures.interval, beat.shift)


@rule
def _shared(share: int, own: bool, shift: int) -> int:
    return share + ((WHOLE_SHARE * own - share) >> shift)


@rule
def choose_normal(params: Families, patient: Patient, families: np.ndarray, beat: Beat) -> None:
    """The family with most calm beats is the normal one, though a narrower needs fewer."""
    patient.all_share = _shared(patient.all_share, True, params.share_shift)
    for neuron in range(len(families)):
        family = families[neuron]
        family.share = _shared(family.share, neuron == patient.family, params.share_shift)
    if not beat.calm:
        return
    shift = params.calm_share_shift
    patient.all_calm_share = _shared(patient.all_calm_share, True, shift)
    for neuron in range(len(families)):
        family = families[neuron]
        family.calm_share = _shared(family.calm_share, neuron == patient.family, shift)
    family, normal = families[patient.family], families[patient.normal]
    narrower = min(max(integer_part(normal.width - family.width), -MAX_NARROWER), MAX_NARROWER)
    if log(family.calm_share) + narrower > log(normal.calm_share):
        patient.normal, patient.normal_age = patient.family, 0
    if patient.family == patient.normal and not beat.in_run:
        follow_normal_rate(patient, beat)


@rule
def measure_family(patient: Patient, families: np.ndarray, beat: Beat, measures: Measures) -> None:
    family, normal = families[patient.family], families[patient.normal]
    if beat.teaches:
        family.distance = running_mean(family.distance, measures.slope_distance, beat.shift)
        family.deviation = running_mean(family.deviation, measures.deviation, beat.shift)
    measures.is_normal = TRUE * (patient.family == patient.normal)
    measures.members = log(family.members)
    measures.share = log(family.share) - log(patient.all_share)
    measures.calm_share = log(family.calm_share) - log(patient.all_calm_share)
    measures.family_distance = integer_part(family.distance - normal.distance)
    measures.family_deviation = integer_part(family.deviation - normal.deviation)
    measures.family_activity = integer_part(family.activity)
    measures.family_quickening = integer_part(normal.interval - family.interval)
    measures.normal_members = log(normal.members)
    measures.normal_share = log(normal.share) - log(patient.all_share)
    measures.normal_width = integer_part(normal.width)

    # A family can drift, or hold two classes, so its name is evidence that fades. The normal
    # family's counts for nothing, as one stray beat's label would then sway most of a recording.
    trust = 0 if patient.family == patient.normal else log(family.name_beats)
    family.name_beats = max(family.name_beats - 1, 0)
    measures.named_n = trust * (family.name == 1)
    measures.named_s = trust * (family.name == 2)
    measures.named_v = trust * (family.name == 3)
    measures.named_f = trust * (family.name == 4)
    measures.named_q = trust * (family.name == 5)
