"""Things that a host may do to a core, each written into a script with what must come of it."""

from bisect import bisect
from typing import NamedTuple

import numpy as np

from eventsim.model.family_memory import FamilyMemory
from eventsim.model.weights import Weights
from eventsim.params.ecg import CLASSES, SAMPLE_BITS
from eventsim.params.families import Families
from eventsim.params.formats import MAX_SLOWDOWN, RANDOM_BITS, RANDOM_MASK, Stage
from eventsim.params.network import Parameters
from eventsim.spikes.monitor import WEIGHT_UPDATES
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator
from hdl.registers import definition as regs
from sim_tb.checks.cases.randomizer import Randomizer
from sim_tb.expected.script import Beat, Pace, Read, Reset, Write
from sim_tb.expected.script_writer import ScriptWriter

CLOCKS_A_BUS_WORD = 5
#: Of lessons, those whose label is made the winner. Chance alone would reward too seldom.
_RIGHT_SHARE = 0.4
#: For a family layer: the shapes that recur, the share of beats that change to another, and the
#: share after which all its words are read back.
_SHAPES, _CHANGE_SHARE, _READ_SHARE = 4, 0.25, 0.3
#: Rules that write a weight many times a beat, so that a reset leaves it at any value.
_REWRITTEN = {Stage.GAIN: ("beta",), Stage.STDP: ("hidden", "inhibitory")}


class Shown(NamedTuple):
    """A beat that is compared in full, and the weights on either side of it."""

    beat: Beat
    bypass: bool
    before: Weights
    after: Weights
    #: What a family layer knew before it.
    families: FamilyMemory | None


class Scenario:
    """For a core that is built with `initial` weights, by default random ones."""

    def __init__(
        self,
        rng: Randomizer,
        params: Parameters,
        initial: Weights | None = None,
        counter_bits: int = regs.WORD_BITS,
    ) -> None:
        self.rng, self.params = rng, params
        self.initial = initial or rng.weights(params)
        self.shown: list[Shown] = []
        self._writer = ScriptWriter(params, self.initial, counter_bits=counter_bits)
        self.script = self._writer.script
        self._blocks = regs.weight_blocks(params)
        self._on_bus = self._blocks + regs.family_blocks(params)
        self._registers = regs.registers_of(params)
        self._clocks = self._counted = 0
        self._forget()
        self._writer.check_identity()

    @property
    def clocks(self) -> int:
        """About how long the script takes when nothing stalls."""
        self._clocks += sum(map(_clocks, self.script.steps[self._counted :]))
        self._counted = len(self.script.steps)
        return self._clocks

    def pace(self, pace: Pace | None = None) -> None:
        one_of = self.rng.one_of
        drawn = Pace(one_of(0, 0.1, 0.3, 0.6), one_of(0, 0.5, 0.95), one_of(0, 0.02, 0.3, 1))
        self._writer.add(pace or drawn)

    def enter(self, stage: Stage, *, bypass: bool) -> None:
        rng = self.rng
        keys = [rng.one_of(0, RANDOM_MASK, *rng.sample(range(RANDOM_MASK), 4)) for _ in range(2)]
        slowdowns = [rng.one_of(0, rng.randint(0, MAX_SLOWDOWN)) for _ in range(2)]
        self._stage, self._bypass = stage, bypass
        self._writer.control(Control(stage, *keys, *slowdowns), bypass=bypass)

    def show(self, given: np.ndarray | None = None, label: int | None = None) -> None:
        """One beat, by default a random one. What it teaches is read back."""
        before, families = self._writer.weights.copy(), self._writer.families
        beat = self._predict(given, label)
        self._writer.add(beat)
        self.shown.append(Shown(beat, self._bypass, before, self._writer.weights.copy(), families))
        taught = ("output",) if self._stage == Stage.REWARD else _REWRITTEN.get(self._stage, ())
        self._writer.check_weights(only=taught)
        if families is not None:
            self._writer.expect(regs.FAMILY, beat.family)
            # Reading the families takes half as long as a beat, and a wrong word soon shows anyway.
            if self.rng.chance(_READ_SHARE):
                self._writer.check_families()

    def straddle_margin(self) -> None:
        """Two lessons: the last lead that R-STDP still widens, and the first that it does not."""
        rng, params = self.rng, self.params
        levels, label = rng.levels(params), rng.randrange(params.output.classes)
        control, form = Control(Stage.REWARD, self._writer.key), params.output.neuron
        alike = rng.array(form.weight_max // 2, (params.output_inputs, 1))

        def favouring(steps: int) -> Weights:
            output = alike.repeat(params.output.classes, axis=1)
            gains = (steps + np.arange(len(output))) // len(output) << form.fraction_bits
            output[:, label] = np.minimum(output[:, label] + gains, form.weight_max)
            return self._writer.weights._replace(output=output)

        def is_clear(steps: int) -> bool:
            golden = Simulator(params, favouring(steps))
            counts = golden.run(levels[None], control, np.array([label])).counts
            return not counts[0, WEIGHT_UPDATES].any()

        first = bisect(range(params.output_inputs << form.efficacy_bits), False, key=is_clear)
        for steps in (max(first - 1, 0), first):
            self.load(favouring(steps), only=("output",))
            self._stage, self._bypass = Stage.REWARD, True
            self._writer.control(control, bypass=True)
            self.show(levels, label)
        self.load_lopsided_outputs()

    def load_lopsided_outputs(self) -> None:
        """Left to chance, all classes would fire about as often as each other."""
        output = self.rng.weights(self.params).output
        shifts = [self.rng.one_of(0, 0, 1, 2) for _ in range(self.params.output.classes)]
        self.load(self._writer.weights._replace(output=output >> shifts), only=("output",))

    def load(self, weights: Weights | None = None, only: tuple[str, ...] = Weights._fields) -> None:
        self._writer.load_weights(weights or self.rng.weights(self.params), only=only)

    def load_families(self, memory: FamilyMemory | None = None) -> None:
        assert isinstance(self.params.front_end, Families)
        self._writer.load_families(memory or self.rng.families(self.params.front_end))

    def name_family(self) -> None:
        self._writer.name_family(self.rng.randrange(len(CLASSES)))

    def check_weights(self) -> None:
        self._writer.check_weights()
        self._writer.check_families()

    def check_key(self) -> None:
        self._writer.expect(regs.KEY, self._writer.key)

    def restart(self) -> None:
        self._writer.restart()
        self.check_key()
        self._writer.check_families()

    def clear_counters(self) -> None:
        self._writer.write(regs.COMMAND, regs.COMMAND.pack(clear_counters=1))
        for counter in regs.COUNTERS:
            self._writer.expect(counter, 0)

    def read_registers_back(self) -> None:
        """Bits that a register lacks are dropped."""
        registers = [register for register in regs.REGISTERS if register.access == "rw"]
        words = {register: self.rng.getrandbits(regs.WORD_BITS) for register in registers}
        for register, word in words.items():
            self._writer.write(register, word)
        for register, word in words.items():
            self._writer.expect(register, register.pack(**register.unpack(word)))
        self._writer.expect(regs.STATUS, 0)
        self._writer.check_identity()
        self.enter(self._stage, bypass=self._bypass)

    def misuse_bus(self, *, thoroughly: bool = False) -> None:
        """Each access must be refused. The steps that follow show that it changed nothing."""
        rng = self.rng
        blocks = self._on_bus
        near = [register.address for register in self._registers] + [b.address for b in blocks]
        addresses = [
            *(block.address + block.words for block in blocks),
            *(
                address ^ 1 << bit
                for bit in range(regs.ADDRESS_BITS)
                for address in (near if thoroughly else [rng.choice(near)])
            ),
            *near,
        ]
        for address in (address % (1 << regs.ADDRESS_BITS) for address in addresses):
            access = self._access(address)
            if "w" not in access:
                word = rng.getrandbits(regs.WORD_BITS)
                self._writer.add(Write(address, np.array([word]), refused=True))
            if "r" not in access:
                self._writer.add(Read("a refused word", address, (np.array(0),), refused=True))

    def reset_in_beat(self, share: float | None = None, levels: np.ndarray | None = None) -> None:
        """After that `share` of a beat's clocks. Weights that no rule was changing must stay."""
        before, rng = self._writer.weights.copy(), self.rng
        beat = self._predict(levels, rng.randrange(self.params.output.classes))
        after = self._writer.weights.copy()
        clocks = beat.cycles * (rng.uniform(0, 1.1) if share is None else share)
        self._reset(Reset(beat, round(clocks)))
        unknown = _REWRITTEN.get(beat.stage, ())
        known = tuple(name for name in Weights._fields if name not in unknown)
        self._writer.check_weights(before, only=known)
        if beat.stage != Stage.INFER:
            self._writer.load_weights(after, only=unknown or ("output",))

    def reset_in_load(self, name: str | None = None, clocks: int | None = None) -> None:
        """Each weight must be left old or new."""
        block = self.rng.choice([block for block in self._blocks if name in (None, block.name)])
        old = self._writer.weights.copy()
        words = getattr(self.rng.weights(self.params), block.name)
        new = old._replace(**{block.name: words})
        if clocks is None:
            clocks = self.rng.randrange(block.words * CLOCKS_A_BUS_WORD)
        self._reset(Reset(Write(block.address, words.ravel()), clocks))
        self._writer.check_weights(new, only=(block.name,))
        self._writer.load_weights(new, only=(block.name,))

    def _reset(self, reset: Reset) -> None:
        self._writer.reset(reset)
        self._forget()
        for register in self._registers[2:]:
            if "r" in register.access:
                self._writer.expect(register, register.reset)
        self._writer.check_families()

    def _forget(self) -> None:
        self._stage, self._bypass = Stage.INFER, False
        self._usual_rr = self.rng.randint(100, 600)
        self._usual_samples = self.rng.samples(self.params.front_end.samples)
        if regs.has_families(self.params):
            self._shapes = [self.rng.samples(len(self._usual_samples)) for _ in range(_SHAPES)]

    def _predict(self, given: np.ndarray | None, label: int | None) -> Beat:
        """`given` is the beat's levels under bypass, and otherwise its words."""
        rng, params = self.rng, self.params
        if self._bypass:
            levels = rng.levels(params) if given is None else given
            bits = params.front_end.level_bits
            words = levels | rng.array(RANDOM_MASK, levels.shape) << bits & (1 << SAMPLE_BITS) - 1
        else:
            words = self._samples() if given is None else given
        if label is None and self._stage == Stage.REWARD and rng.chance(_RIGHT_SHARE):
            label = self._writer.next_winner(words)
        elif label is None:
            any_label = rng.randint(0, regs.NO_LABEL)
            label = any_label if rng.chance(0.2) else rng.randrange(params.output.classes)
        return self._writer.predict(words[None], np.array([label]), len(self.shown))[0]

    def _samples(self) -> np.ndarray:
        """Most beats are near a usual one, as a front end with a memory expects."""
        rng = self.rng
        if regs.has_families(self.params) and rng.chance(_CHANGE_SHARE):
            # Families need shapes that come back, and runs that set in at once.
            self._usual_samples = rng.choice(self._shapes)
            self._usual_rr = rng.one_of(self._usual_rr, rng.randint(60, 200), rng.randint(200, 600))
        usual = self._usual_samples
        other = rng.samples(len(usual))
        samples = usual + ((other - usual) >> rng.one_of(0, 0, 2, 5, 8, RANDOM_BITS))
        return np.concatenate([[rng.rr(self._usual_rr)], samples])

    def _access(self, address: int) -> str:
        if any(0 <= address - block.address < block.words for block in self._on_bus):
            return "rw"
        return next((r.access for r in self._registers if r.address == address), "")


def _clocks(step: object) -> int:
    match step:
        case Beat(cycles=clocks) | Reset(after_clocks=clocks):
            return clocks
        case Write(words=words) | Read(allowed=(words, *_)):
            return words.size * CLOCKS_A_BUS_WORD
    return 0
