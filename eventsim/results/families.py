"""A recording's beat families: their numbers, and what each holds."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from eventsim.params.ecg import CLASSES

#: Noise founds hundreds of tiny families, so only so many are listed, each of so many beats.
MAX_LISTED, LEAST_BEATS = 24, 3
_KEY_DIGITS = 8


def number_families(firings: np.ndarray) -> np.ndarray:
    """Each beat's family, from 1 in order of appearance.

    A neuron that is recruited again starts a new number, so no number means two shapes.
    """
    by_neuron = np.argsort(firings["neuron"], kind="stable")
    neurons = firings["neuron"][by_neuron]
    starts = firings["is_new"][by_neuron]
    # A family that the model brought along is new to this recording at its neuron's first spike.
    starts[:1] = True
    starts[1:] |= neurons[1:] != neurons[:-1]
    numbers = 1 + np.argsort(np.argsort(by_neuron[starts]))
    families = np.zeros(len(firings), np.int32)
    families[by_neuron] = numbers[np.cumsum(starts) - 1]
    return families


def numbering_key(families: np.ndarray) -> str:
    """Tells whether a names file was made for this very numbering."""
    return hashlib.sha256(families.astype("<i4").tobytes()).hexdigest()[:_KEY_DIGITS]


def class_counts(families: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Beats by [family, class]. Row 0 is empty."""
    rows = int(families.max(initial=0)) + 1
    counts = np.bincount(families * len(CLASSES) + classes, minlength=rows * len(CLASSES))
    return counts.reshape(rows, len(CLASSES))


def describe_families(
    families: np.ndarray,
    is_normal: np.ndarray,
    classes: np.ndarray,
    times_s: np.ndarray,
    names: Mapping[int, str],
) -> dict[str, Any]:
    """As JSON data: the largest one by one, and the others together."""
    counts = class_counts(families, classes)
    sizes = counts.sum(axis=1)
    ranked = np.argsort(-sizes, kind="stable")[:MAX_LISTED].tolist()
    listed = [family for family in ranked if sizes[family] >= LEAST_BEATS]
    others = counts.sum(axis=0) - counts[listed].sum(axis=0)

    def held(by_class: np.ndarray) -> dict[str, Any]:
        return {
            "beats": int(by_class.sum()),
            "classes": dict(zip(CLASSES, by_class.tolist(), strict=True)),
        }

    def described(family: int) -> dict[str, Any]:
        own = np.flatnonzero(families == family)
        return {
            "family": family,
            **held(counts[family]),
            "class": CLASSES[counts[family].argmax()],
            "name": names.get(family),
            "normal": bool(is_normal[own].mean() > 0.5),
            "first_s": float(times_s[own[0]]),
            "last_s": float(times_s[own[-1]]),
        }

    return {
        "count": len(counts) - 1,
        "largest": [described(family) for family in listed],
        "others": {"count": len(counts) - 1 - len(listed), **held(others)},
    }
