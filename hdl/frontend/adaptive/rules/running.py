"""Running means and medians."""

from eventsim.params.families import MAX_COUNT, MEAN_FRACTION, SPREAD_STEP, WARM_UP_STEP
from eventsim.params.template import LOG_FRACTION
from hdl.frontend.adaptive.expressions import Expression, Value, greatest, if_true, least, log


def counted(count: Expression) -> Expression:
    return least(count + 1, MAX_COUNT)


def shift_for(count: Expression, slowest: int) -> Expression:
    return least(log(count) >> LOG_FRACTION, slowest)


def followed(mean: Expression, value: Expression, shift: Value) -> Expression:
    return mean + (((value << MEAN_FRACTION) - mean) >> shift)


def step_for(warming_up: Expression) -> Expression:
    return if_true(warming_up, WARM_UP_STEP - SPREAD_STEP) + SPREAD_STEP


def stepped(median: Expression, value: Expression, step: Expression) -> Expression:
    return greatest((if_true(value > median, step) << 1) - step + median, 0)
