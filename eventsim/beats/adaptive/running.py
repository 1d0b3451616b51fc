"""Running means and quantiles."""

from eventsim.beats.logarithm import log
from eventsim.jit import rule
from eventsim.params.families import MAX_COUNT, MEAN_FRACTION, SPREAD_STEP, WARM_UP_STEP
from eventsim.params.template import LOG_FRACTION


@rule
def incremented(count: int) -> int:
    return min(count + 1, MAX_COUNT)


@rule
def shift_for(count: int, slowest: int) -> int:
    """A mean of `count` values moves by about 1/count, so its first value replaces it."""
    return min(log(count) >> LOG_FRACTION, slowest)


@rule
def running_mean(mean: int, value: int, shift: int) -> int:
    return mean + (((value << MEAN_FRACTION) - mean) >> shift)


@rule
def integer_part(mean: int) -> int:
    return mean >> MEAN_FRACTION


@rule
def running_quantile(spread: int, value: int, warming_up: bool, rise: int) -> int:
    """Settles where one value in `rise + 1` is above it. A few odd beats cannot move it far."""
    step = WARM_UP_STEP if warming_up else SPREAD_STEP
    return spread + rise * step if value > spread else max(spread - step, 0)
