"""Random walks for the detector alone, and for a whole chip behind either interface."""

from collections import Counter
from dataclasses import replace

import numpy as np
from amaranth.lib import wiring

from eventsim.params.detector import LEARNING_SAMPLES
from eventsim.params.formats import Stage
from eventsim.params.network import Parameters
from eventsim.timing import worst_cycles
from hdl.chip.axi import AxiChip
from hdl.chip.uart import UartChip
from hdl.detector import MAX_CYCLES_A_SAMPLE, BeatFinder
from hdl.registers import definition as regs
from sim_tb.checks.cases.randomizer import Dice
from sim_tb.checks.cases.scenario import Scenario
from sim_tb.checks.chip.script import ChipScript, ChipStep, Cut, Top
from sim_tb.checks.chip.signals import Recorder
from sim_tb.expected.script import Pace, Read, Reset, Write

#: As on the ULX3S, and as uart.v has it.
_DIVISOR_BITS = 5
#: The beats that one sample can complete, and how much longer stalls can make them.
_MOST_AT_ONCE, _STALLING = 8, 4
_MOST_FED = 4000


def _pace(dice: Dice, pesters: tuple[float, ...] = (0,)) -> Pace:
    return Pace(dice.one_of(0, 0, 0.3, 0.8), dice.one_of(0, 0.5, 0.9), dice.choice(pesters))


def _cut(dice: Dice, recorder: Recorder) -> Cut:
    return Cut(recorder.draw(600), dice.one_of(dice.randint(1, 60), dice.randint(1, 9000)))


class DetectorScenario:
    """Recordings that come to about so many `samples`, each ended by a reset at any clock."""

    INNER_PARTS: tuple[str, ...] = ()

    def __init__(self, dice: Dice, decimation: int, samples: int, buffered: bool) -> None:
        self._decimation, self._buffered = decimation, buffered
        self.chip_script = ChipScript("detector", 0, _STALLING * MAX_CYCLES_A_SAMPLE, not buffered)
        self.points: Counter[str] = Counter()
        steps = self.chip_script.steps
        while samples > 0:
            recorder = Recorder(dice, decimation, self.points)
            # Many are short, for the first lap, and a few long enough for the peak's upper bits.
            length = dice.one_of(*[900] * 8, *[2500] * 6, 9000, samples // 2 + 900)
            length = dice.randint(LEARNING_SAMPLES, min(length, samples + LEARNING_SAMPLES))
            samples -= length
            while length:
                count = min(dice.randint(1, _MOST_FED), length)
                steps += [_pace(dice), recorder.feed(count)]
                length -= count
            steps.append(_cut(dice, recorder))

    def design(self) -> wiring.Component:
        return BeatFinder(self._decimation, buffered=self._buffered)


class ChipScenario(Scenario):
    """What a host does to the core's registers, it does here through the interface."""

    #: The submodules that have cases of their own.
    INNER_PARTS: tuple[str, ...] = ("core", "finder")

    def __init__(self, dice: Dice, top: Top, params: Parameters, samples: int) -> None:
        super().__init__(dice, params)
        patience = _STALLING * MAX_CYCLES_A_SAMPLE + _MOST_AT_ONCE * worst_cycles(params)
        self.chip_script = ChipScript(top, dice.getrandbits(32), patience)
        self.points: Counter[str] = Counter()
        self._samples_left = samples
        self._begin_recording()
        self._totals = np.zeros(len(regs.COUNTERS), np.int64)
        self._walk()

    def design(self) -> wiring.Component:
        if self.chip_script.top == "axi":
            return AxiChip(self.params, self.initial)
        return UartChip(self.params, self.initial, divisor_bits=_DIVISOR_BITS)

    def _walk(self) -> None:
        """Each chore once, with samples after it, and then any until the samples are spent."""
        dice = self.dice
        chores = [self._restart, self._cut, self._clear_counters, self._load, self.misuse_bus]
        waiting = dice.sample(chores, len(chores))
        share = min(self._samples_left // len(chores), _MOST_FED)
        while waiting or self._samples_left > 0:
            self._add(_pace(dice, (0, 0.1, 0.4, 0.6)))
            (
                waiting.pop()
                if waiting
                else dice.choice([*chores, self._cut, *[self.check_key] * 6])
            )()
            self.enter(dice.one_of(*Stage, Stage.REWARD, Stage.REWARD), bypass=False)
            self._feed(dice.randint(share // 2, share))
        self.check_weights()
        self._add(Pace())

    def _add(self, step: ChipStep) -> None:
        """After the accesses that have been written so far."""
        accesses = self.script.steps
        self.chip_script.steps.extend(s for s in accesses if isinstance(s, Read | Write))
        self.chip_script.steps.append(step)
        accesses.clear()

    def _begin_recording(self) -> None:
        self._recorder = Recorder(self.dice, self.params.front_end.decimation, self.points)

    def _feed(self, count: int) -> None:
        dice, feed = self.dice, self._recorder.feed(count)
        self._samples_left -= count
        labels = [dice.randint(0, regs.NO_LABEL) for _ in feed.words]
        beats = self._writer.predict(feed.words, np.array(labels), in_full=False) if labels else []
        self._add(replace(feed, beats=tuple(beats)))
        for beat in beats:
            self._totals += [1, *beat.counts.sum(axis=1), beat.cycles]
        for counter, total in zip(regs.COUNTERS, self._totals.tolist(), strict=True):
            self._writer.expect(counter, total)
        if dice.chance(0.3):
            self._writer.check_weights(only=("output",))

    def _restart(self) -> None:
        self.restart()
        self._begin_recording()

    def _clear_counters(self) -> None:
        self.clear_counters()
        self._totals[:] = 0

    def _load(self) -> None:
        self.load()
        if regs.has_families(self.params):
            self.load_families()

    def _cut(self) -> None:
        """No label is sent, so no weight changes."""
        for _ in range(self.dice.randint(1, 4)):
            self.enter(self.dice.one_of(Stage.INFER, Stage.REWARD), bypass=False)
            self._add(_cut(self.dice, self._recorder))
            self._writer.reset(Reset())
            self.check_key()
        self._begin_recording()
        self._totals[:] = 0
