"""Running means and quantiles."""

from typing import NamedTuple

from eventsim.params.families import MAX_COUNT, MEAN_FRACTION, SPREAD_STEP, WARM_UP_STEP
from eventsim.params.template import LOG_FRACTION
from hdl.frontend.adaptive.assembler import Assembler
from hdl.frontend.adaptive.expressions import Expression, Value, greatest, if_true, least, log


def incremented(count: Expression) -> Expression:
    return least(count + 1, MAX_COUNT)


def shift_for(count: Expression, slowest: int) -> Expression:
    return least(log(count) >> LOG_FRACTION, slowest)


def running_mean(mean: Expression, value: Expression, shift: Value) -> Expression:
    return mean + (((value << MEAN_FRACTION) - mean) >> shift)


class Steps(NamedTuple):
    fall: Expression
    #: A rise and a fall together.
    swing: Expression


def steps_for(code: Assembler, warming_up: Expression, rise: int) -> Steps:
    warming_up = code.let(warming_up)
    extra = WARM_UP_STEP - SPREAD_STEP
    sizes = (if_true(warming_up, times * extra) + times * SPREAD_STEP for times in (1, rise + 1))
    return Steps(*map(code.let, sizes))


def running_quantile(spread: Expression, value: Expression, steps: Steps) -> Expression:
    return greatest(if_true(value > spread, steps.swing) - steps.fall + spread, 0)
