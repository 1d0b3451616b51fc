"""What the adaptive front end measures of a beat. `beats.adaptive` has each formula.

Most measures are logarithms of ratios, in sixteenths of an octave, so gain does not matter.
"""

from dataclasses import dataclass, fields
from typing import Annotated

from eventsim.params.section import Range, Section

Steps = tuple[Annotated[int, Range(-255, 255)], ...]


@dataclass(frozen=True, kw_only=True)
class Thresholds(Section):
    """For each measure, one cell for each threshold."""

    # Signal quality, from the beat's samples alone, and as means of the last few beats.
    size: Steps = ()
    steepness: Steps = ()
    width: Steps = ()
    breadth: Steps = ()
    noise_before: Steps = ()
    roughness: Steps = ()
    activity: Steps = ()
    recent_noise: Steps = ()
    recent_roughness: Steps = ()
    recent_activity: Steps = ()

    # Rhythm.
    interval: Steps = ()
    recent_interval: Steps = ()
    early: Steps = ()
    late: Steps = ()
    sudden: Steps = ()
    abrupt: Steps = ()
    surprise: Steps = ()
    irregular: Steps = ()
    recent_change: Steps = ()
    disorder: Steps = ()
    quickening: Steps = ()

    # The beat against the normal family.
    distance: Steps = ()
    excess_distance: Steps = ()
    recent_distance: Steps = ()
    slope_distance: Steps = ()
    excess_slope_distance: Steps = ()
    tail_distance: Steps = ()
    deviation: Steps = ()
    widening: Steps = ()
    steepening: Steps = ()
    added_activity: Steps = ()
    rival_before: Steps = ()
    rival_after: Steps = ()
    p_wave_change: Steps = ()
    p_wave_scatter: Steps = ()
    early_and_odd: Steps = ()
    early_but_usual: Steps = ()

    # The beat's family, and the normal one.
    is_normal: Steps = ()
    members: Steps = ()
    share: Steps = ()
    calm_share: Steps = ()
    family_distance: Steps = ()
    family_deviation: Steps = ()
    family_activity: Steps = ()
    family_quickening: Steps = ()
    normal_members: Steps = ()
    normal_share: Steps = ()
    normal_width: Steps = ()
    recent_mismatch: Steps = ()
    recent_novelty: Steps = ()

    # What a label has said of the beat's family, in the order of the classes.
    named_n: Steps = ()
    named_s: Steps = ()
    named_v: Steps = ()
    named_f: Steps = ()
    named_q: Steps = ()


MEASURES = tuple(field.name for field in fields(Thresholds))

_SHIFTS = {
    1: "interval recent_interval quickening family_quickening",
    2: "width breadth widening steepening normal_width activity recent_activity family_activity",
    4: "deviation members normal_members",
}
#: By measure, a cell rises one level for each 2^shift beyond its threshold.
LEVEL_SHIFTS = dict.fromkeys(MEASURES, 3) | {
    name: shift for shift, names in _SHIFTS.items() for name in names.split()
}
