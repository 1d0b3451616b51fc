"""Exponential decay, which the leak and STDP share."""

from amaranth import Module, Value

from eventsim.params.formats import DECAY_FRACTION
from hdl.parts import delayed

NO_DECAY = 1 << DECAY_FRACTION


def decayed(m: Module, value: Value, factor: Value) -> Value:
    """value·factor to the nearest whole number, a clock later. `factor` is at most `NO_DECAY`."""
    scaled = delayed(m, value * factor + NO_DECAY // 2, "scaled")
    rounded = scaled[DECAY_FRACTION:][: len(value)]
    return rounded.as_signed() if value.shape().signed else rounded
