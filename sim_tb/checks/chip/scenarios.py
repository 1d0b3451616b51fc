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
from sim_tb.checks.cases.randomizer import Randomizer
from sim_tb.checks.cases.scenario import Scenario
from sim_tb.checks.chip.script import ChipScript, ChipStep, MidStreamReset, Top
from sim_tb.checks.chip.signals import SignalGenerator
from sim_tb.expected.script import Pace, Read, Reset, Write

#: As on the ULX3S, and as uart.v has it.
_DIVISOR_BITS = 5
#: The beats that one sample can complete, and how much longer stalls can make them.
_MOST_AT_ONCE, _STALLING = 8, 4
_MOST_FED = 4000


def _pace(rng: Randomizer, background: tuple[float, ...] = (0,)) -> Pace:
    return Pace(rng.one_of(0, 0, 0.3, 0.8), rng.one_of(0, 0.5, 0.9), rng.choice(background))


def _cut(rng: Randomizer, generator: SignalGenerator) -> MidStreamReset:
    return MidStreamReset(generator.draw(600), rng.one_of(rng.randint(1, 60), rng.randint(1, 9000)))


class DetectorScenario:
    """Recordings that come to about so many `samples`, each ended by a reset at any clock."""

    INNER_PARTS: tuple[str, ...] = ()

    def __init__(self, rng: Randomizer, decimation: int, samples: int, buffered: bool) -> None:
        self._decimation, self._buffered = decimation, buffered
        self.chip_script = ChipScript("detector", 0, _STALLING * MAX_CYCLES_A_SAMPLE, not buffered)
        self.points: Counter[str] = Counter()
        steps = self.chip_script.steps
        while samples > 0:
            generator = SignalGenerator(rng, decimation, self.points)
            # Many are short, for the first lap, and a few long enough for the peak's upper bits.
            length = rng.one_of(*[900] * 8, *[2500] * 6, 9000, samples // 2 + 900)
            length = rng.randint(LEARNING_SAMPLES, min(length, samples + LEARNING_SAMPLES))
            samples -= length
            while length:
                count = min(rng.randint(1, _MOST_FED), length)
                steps += [_pace(rng), generator.feed(count)]
                length -= count
            steps.append(_cut(rng, generator))

    def design(self) -> wiring.Component:
        return BeatFinder(self._decimation, buffered=self._buffered)


class ChipScenario(Scenario):
    """What a host does to the core's registers, it does here through the interface."""

    #: The submodules that have cases of their own.
    INNER_PARTS: tuple[str, ...] = ("core", "finder")

    def __init__(self, rng: Randomizer, top: Top, params: Parameters, samples: int) -> None:
        super().__init__(rng, params)
        timeout = _STALLING * MAX_CYCLES_A_SAMPLE + _MOST_AT_ONCE * worst_cycles(params)
        self.chip_script = ChipScript(top, rng.getrandbits(32), timeout)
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
        rng = self.rng
        chores = [self._restart, self._cut, self._clear_counters, self._load, self.misuse_bus]
        waiting = rng.sample(chores, len(chores))
        share = min(self._samples_left // len(chores), _MOST_FED)
        while waiting or self._samples_left > 0:
            self._add(_pace(rng, (0, 0.1, 0.4, 0.6)))
            (
                waiting.pop()
                if waiting
                else rng.choice([*chores, self._cut, *[self.check_key] * 6])
            )()
            self.enter(rng.one_of(*Stage, Stage.REWARD, Stage.REWARD), bypass=False)
            self._feed(rng.randint(share // 2, share))
        self.check_weights()
        self._add(Pace())

    def _add(self, step: ChipStep) -> None:
        """After the accesses that have been written so far."""
        accesses = self.script.steps
        self.chip_script.steps.extend(s for s in accesses if isinstance(s, Read | Write))
        self.chip_script.steps.append(step)
        accesses.clear()

    def _begin_recording(self) -> None:
        self._generator = SignalGenerator(self.rng, self.params.front_end.decimation, self.points)

    def _feed(self, count: int) -> None:
        rng, feed = self.rng, self._generator.feed(count)
        self._samples_left -= count
        labels = [rng.randint(0, regs.NO_LABEL) for _ in feed.words]
        beats = self._writer.predict(feed.words, np.array(labels), in_full=False) if labels else []
        self._add(replace(feed, beats=tuple(beats)))
        for beat in beats:
            self._totals += [1, *beat.counts.sum(axis=1), beat.cycles]
        for counter, total in zip(regs.COUNTERS, self._totals.tolist(), strict=True):
            self._writer.expect(counter, total)
        if rng.chance(0.3):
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
        for _ in range(self.rng.randint(1, 4)):
            self.enter(self.rng.one_of(Stage.INFER, Stage.REWARD), bypass=False)
            self._add(_cut(self.rng, self._generator))
            self._writer.reset(Reset())
            self.check_key()
        self._begin_recording()
        self._totals[:] = 0
