"""What the adaptive front end remembers of a patient, word by word, and each word's range.

Model files and hosts rely on this order. All words are 0 before the first beat.
"""

from typing import Annotated, NamedTuple, get_args, get_type_hints

from eventsim.params.ecg import CLASSES, RR_MAX
from eventsim.params.families import (
    MAX_COUNT,
    MAX_P_SLOPE,
    MEAN_FRACTION,
    P_WAVE_POINTS,
    SHAPE_POINTS,
    WHOLE_SHARE,
    Families,
)


class Bounds(NamedTuple):
    least: int
    greatest: int


_SPREAD = Bounds(0, 511)
_P_SLOPE = Bounds(-MAX_P_SLOPE << MEAN_FRACTION, MAX_P_SLOPE << MEAN_FRACTION)

_Count = Annotated[int, Bounds(0, MAX_COUNT)]
_Interval = Annotated[int, Bounds(0, RR_MAX)]
_MeanInterval = Annotated[int, Bounds(0, RR_MAX << MEAN_FRACTION)]
_Share = Annotated[int, Bounds(0, WHOLE_SHARE)]
#: One more than a class's number, or 0 for none.
_Name = Annotated[int, Bounds(0, len(CLASSES))]
_Spread = Annotated[int, _SPREAD]
_Mean = Annotated[int, Bounds(-512 << MEAN_FRACTION, 511 << MEAN_FRACTION)]


class Family:
    """Each neuron has one."""

    members: _Count
    share: _Share
    calm_share: _Share
    name: _Name
    name_beats: Annotated[int, Bounds(0, 1023)]
    width: _Mean
    steepness: _Mean
    activity: _Mean
    interval: _Mean
    distance: _Mean
    deviation: _Mean


class Patient:
    """The single words that are not a family's."""

    #: The neurons of the last beat and of the normal family. Their number bounds them.
    family: int
    normal: int
    label: _Name
    beats: _Count
    all_share: _Share
    all_calm_share: _Share
    normal_age: _Count
    intervals: _Count
    mean_rr: _MeanInterval
    normal_rr: _MeanInterval
    last_rr: _Interval
    second_rr: _Interval
    third_rr: _Interval
    irregularity: _Spread
    distance_spread: _Spread
    slope_spread: _Spread
    p_wave_distance: _Mean
    p_wave_scatter: _Mean
    recent_noise: _Mean
    recent_roughness: _Mean
    recent_activity: _Mean
    recent_interval: _Mean
    recent_change: _Mean
    disorder: _Mean
    recent_distance: _Mean
    recent_mismatch: _Mean
    recent_novelty: _Mean


def _bounded_words(record: type) -> dict[str, Bounds]:
    hints = get_type_hints(record, include_extras=True)
    return {name: get_args(hint)[1] for name, hint in hints.items() if get_args(hint)}


NEURON_WORDS = ("family", "normal")
FAMILY_WORDS, PATIENT_WORDS = _bounded_words(Family), _bounded_words(Patient)


def patient_words(params: Families) -> dict[str, Bounds]:
    """What is not a family's: single words, then the normal P wave, then each point's spread."""
    return (
        dict.fromkeys(NEURON_WORDS, Bounds(0, params.neurons - 1))
        | PATIENT_WORDS
        | {f"p_wave_{point}": _P_SLOPE for point in range(P_WAVE_POINTS)}
        | {f"spread_{point}": _SPREAD for point in range(SHAPE_POINTS)}
    )
