"""What the adaptive front end remembers of a patient, word by word, and each word's range.

Model files and hosts rely on this order. All words are 0 before the first beat.
"""

from typing import NamedTuple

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


_COUNT = Bounds(0, MAX_COUNT)
_INTERVAL = Bounds(0, RR_MAX)
_MEAN_INTERVAL = Bounds(0, RR_MAX << MEAN_FRACTION)
_SHARE = Bounds(0, WHOLE_SHARE)
#: One more than a class's number, or 0 for none.
_NAME = Bounds(0, len(CLASSES))
_SPREAD = Bounds(0, 511)
_MEAN = Bounds(-512 << MEAN_FRACTION, 511 << MEAN_FRACTION)
_P_SLOPE = Bounds(-MAX_P_SLOPE << MEAN_FRACTION, MAX_P_SLOPE << MEAN_FRACTION)

#: Each neuron has one of each.
FAMILY_WORDS = {
    "members": _COUNT,
    "share": _SHARE,
    "calm_share": _SHARE,
    "name": _NAME,
    "name_beats": Bounds(0, 1023),
    "width": _MEAN,
    "steepness": _MEAN,
    "activity": _MEAN,
    "interval": _MEAN,
    "distance": _MEAN,
    "deviation": _MEAN,
}
#: The neurons of the last beat and of the normal family.
NEURON_WORDS = ("family", "normal")
#: The rest of what is not a family's.
PATIENT_WORDS = {
    "label": _NAME,
    "beats": _COUNT,
    "all_share": _SHARE,
    "all_calm_share": _SHARE,
    "normal_age": _COUNT,
    "intervals": _COUNT,
    "mean_rr": _MEAN_INTERVAL,
    "normal_rr": _MEAN_INTERVAL,
    "last_rr": _INTERVAL,
    "second_rr": _INTERVAL,
    "third_rr": _INTERVAL,
    "irregularity": _SPREAD,
    "distance_spread": _SPREAD,
    "slope_spread": _SPREAD,
    "p_wave_distance": _MEAN,
    "p_wave_scatter": _MEAN,
    "recent_noise": _MEAN,
    "recent_roughness": _MEAN,
    "recent_activity": _MEAN,
    "recent_interval": _MEAN,
    "recent_change": _MEAN,
    "disorder": _MEAN,
    "recent_distance": _MEAN,
    "recent_mismatch": _MEAN,
    "recent_novelty": _MEAN,
}


def patient_words(params: Families) -> dict[str, Bounds]:
    """What is not a family's: single words, then the normal P wave, then each point's spread."""
    return (
        dict.fromkeys(NEURON_WORDS, Bounds(0, params.neurons - 1))
        | PATIENT_WORDS
        | {f"p_wave_{point}": _P_SLOPE for point in range(P_WAVE_POINTS)}
        | {f"spread_{point}": _SPREAD for point in range(SHAPE_POINTS)}
    )
