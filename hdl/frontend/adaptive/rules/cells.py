"""Every cell's level, in order. The front end shifts what it is given, and clips it."""

from eventsim.params.families import SHAPE_POINTS
from hdl.frontend.adaptive.expressions import as_expression
from hdl.frontend.adaptive.instructions import ARGUMENT, Outlet
from hdl.frontend.adaptive.words import Words

_TRUE = -1
#: Beyond the top at any shift.
_FAR = (1 << ARGUMENT.width - 1) - 1


def set_levels(w: Words) -> None:
    """A beat's last level is the program's last instruction."""
    params, code = w.params, w.code
    code.send(Outlet.LEVEL_SHIFT, params.shape_shift)
    code.send(Outlet.LEVEL_TOP, (1 << params.level_bits) - 1)
    for point in code.repeat(SHAPE_POINTS):
        code.set_flag(w.differences[point] ^ w.usual[point])
        for against in (False, True):
            code.level(w.excesses[point] - params.spread_margin, if_flag=against)
    if not (params.measure_cells or params.bias_cells):
        return

    code.send(Outlet.LEVEL_TOP, params.top)
    code.set_flag(_TRUE)
    last_shift = None
    for measure, direction, threshold, shift in params.measure_cells:
        if shift != last_shift:
            code.send(Outlet.LEVEL_SHIFT, last_shift := shift)
        # At its threshold a cell has already risen by one level.
        value, silent_at = getattr(w.measures, measure), threshold - (direction << shift)
        code.level(value - silent_at if direction > 0 else silent_at - value)
    for _ in range(params.bias_cells):
        code.level(as_expression(_FAR))
