"""The leaky integrate-and-fire neuron, as equations from old potential to new.

v is a potential and θ the threshold. Each equation holds for a vector of neurons.
"""

from typing import TypeVar

import numpy as np

from eventsim.jit import rule, unsigned
from eventsim.params import tables
from eventsim.params.formats import DECAY_FRACTION

#: The tick of a spike that has not happened.
NEVER = -1
_HALF = 1 << (DECAY_FRACTION - 1)

Value = TypeVar("Value", int, np.ndarray)


def decay_table(tau_ticks: float | None, ticks: int) -> np.ndarray:
    """e^(−Δt/τ) for every Δt that a beat can hold, that since NEVER included."""
    table = tables.decay(tau_ticks, ticks)
    return np.pad(np.array(table, np.int32), (0, ticks + 1 - len(table)), "edge")


@rule
def decayed(value: Value, decay: np.ndarray, elapsed: int) -> Value:
    """value·e^(−Δt/τ), to the nearest integer."""
    return (value * decay[unsigned(elapsed)] + _HALF) >> DECAY_FRACTION


@rule
def excited(v: np.ndarray, efficacy: np.ndarray, threshold: int) -> np.ndarray:
    """min(v + w, 2θ). Nothing above 2θ outlasts the reset, and the bound keeps v to 32 bits."""
    return np.minimum(v + efficacy, 2 * threshold)


@rule
def inhibited(v: np.ndarray, efficacy: np.ndarray, threshold: int) -> np.ndarray:
    """max(v − w′, −θ)"""
    return np.maximum(v - efficacy, -threshold)


@rule
def fires(v: np.ndarray, threshold: int) -> np.ndarray:
    """v ≥ θ"""
    return v >= threshold


@rule
def after_reset(v: np.ndarray, threshold: int, max_residual: int) -> np.ndarray:
    """min(v − θ, max_residual) where the neuron fires, and v elsewhere."""
    return np.where(fires(v, threshold), np.minimum(v - threshold, max_residual), v)
