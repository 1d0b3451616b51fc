"""What the lean front end's pipeline does in each clock of a beat."""

from amaranth.lib import enum

from eventsim.params.template import Template

#: Clocks from the issue of a task to the stage that subtracts a cell's threshold.
THRESHOLD_STAGE = 3


class Task(enum.Enum, shape=4):
    """Each task takes the logarithm of a difference. Those from ALONG on also make a level."""

    IDLE = 0
    #: Note the logarithm of the template's size, and of the mean interval.
    SIZE = 1
    MEAN = 2
    #: Decide whether the beat is premature.
    GATE = 3
    #: Move the mean interval and the irregularity.
    FOLLOW = 4
    #: A point's two cells. The first also moves the point and its spread.
    ALONG = 6
    AGAINST = 7
    #: The rhythm cells, named as their `Measure`.
    EARLY = 8
    SURPRISE = 9
    SUDDEN = 10
    LATE = 11
    FAST = 12
    IRREGULAR = 13
    BIAS = 14


SHAPE_TASKS = (Task.ALONG, Task.AGAINST)
MEASURE_TASKS = (Task.EARLY, Task.SURPRISE, Task.SUDDEN, Task.LATE, Task.FAST, Task.IRREGULAR)
CELL_TASKS = (*SHAPE_TASKS, *MEASURE_TASKS, Task.BIAS)


def program(params: Template) -> list[tuple[Task, int]]:
    """The task and threshold issued in each clock, from that of the RR word.

    The opening lasts until the first pair of samples has become a point.
    """
    opening = [(task, 0) for task in (Task.IDLE, Task.SIZE, Task.MEAN, Task.GATE)]
    shape = [(task, params.spread_margin) for task in SHAPE_TASKS] * params.points
    rhythm = [(Task[measure.name], threshold) for measure, threshold in params.rhythm_cells]
    return [*opening, *shape, *rhythm, (Task.FOLLOW, 0)]
