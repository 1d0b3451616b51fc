"""What the lean front end's pipeline does in each clock of a beat."""

from enum import IntEnum

from amaranth import Module, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import Out

from eventsim.params.template import Template
from hdl.targets import Platform

_STAGES = 5
#: The pipeline's stages. A task last changes anything in `COMPARE`.
PICK, SUBTRACT, LOGARITHM, COMPARE, LEVEL = range(_STAGES)


class Task(IntEnum):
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
    """The task, and a rhythm cell's threshold, issued in each clock, from that of the RR word.

    The opening lasts until the first point is ready. SIZE goes with the first sample, and GATE
    is two clocks ahead of the first point, which needs its answer.
    """
    skipped = [Task.IDLE] * 2 * params.skipped_points
    opening = [(task, 0) for task in (Task.IDLE, Task.SIZE, *skipped, Task.GATE, Task.MEAN)]
    shape = [(task, 0) for task in SHAPE_TASKS] * params.points
    rhythm = [(Task[measure.name], threshold) for measure, threshold in params.rhythm_cells]
    return [*opening, *shape, *rhythm, (Task.FOLLOW, 0)]


class Sequencer(wiring.Component):
    """Runs the program over and over, and counts the beats of the warm-up.

    Latency: A task moves on by a stage in each clock.
    Throughput: A task a clock. The next beat begins once the last task has left `COMPARE`.

    Ports:
        tasks: Always valid: the task in each stage.
        threshold: That of the task in `COMPARE`.
        takes_word: High from a beat's first clock to that of its last sample.
        takes_rr: High in a beat's first clock.
        first: High throughout the first beat since reset.
        may_seed: High throughout a beat that may seed the template.
        warm: High throughout a beat of the warm-up.
    """

    tasks: Out(data.ArrayLayout(Task, _STAGES))
    threshold: Out(signed(8))
    takes_word: Out(1, init=1)
    takes_rr: Out(1)
    first: Out(1)
    may_seed: Out(1)
    warm: Out(1)

    def __init__(self, params: Template) -> None:
        self._params = params
        super().__init__()

    def at(self, stage: int, *tasks: Task) -> Value:
        """Whether `stage` holds one of `tasks`."""
        return self.tasks[stage].matches(*tasks)

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        params, tasks, steps = self._params, self.tasks, program(self._params)
        clock = Signal(range(len(steps) + COMPARE))
        age = Signal(range(params.warm_up_beats + 1))
        m.d.comb += [
            self.takes_rr.eq(clock == 0),
            self.first.eq(age == 0),
            self.may_seed.eq(age.matches(*range(params.seed_beats))),
            self.warm.eq(age != params.warm_up_beats),
        ]
        m.d.sync += [tasks[stage].eq(tasks[stage - 1]) for stage in range(1, _STAGES)]
        m.d.sync += [clock.eq(clock + 1), tasks[PICK].eq(Task.IDLE)]
        with m.Switch(clock):
            for before, (task, _) in enumerate(steps[1:]):
                with m.Case(before):
                    m.d.sync += tasks[PICK].eq(task)
        m.d.sync += self.threshold.eq(params.spread_margin)
        with m.Switch(clock):
            for before, (task, threshold) in enumerate(steps, COMPARE - 1):
                if task in MEASURE_TASKS:
                    with m.Case(before):
                        m.d.sync += self.threshold.eq(threshold)
        with m.If(clock == params.samples):
            m.d.sync += self.takes_word.eq(0)
        with m.If(self.at(COMPARE, Task.FOLLOW)):
            m.d.sync += [clock.eq(0), self.takes_word.eq(1), age.eq(age + self.warm)]
        return m
