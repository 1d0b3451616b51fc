"""The golden model behind the chip's register map: it follows writes, and foretells reads."""

from typing import NamedTuple

import numpy as np

from eventsim.beats.front_end import encode, make_front_end, memory_of
from eventsim.beats.segment import Beats
from eventsim.model.model import Model
from eventsim.params.ecg import CLASSES
from eventsim.params.families import Families
from eventsim.params.formats import RANDOM_MASK, Layer, Stage
from eventsim.spikes.families import family_trace, with_family_counts
from eventsim.spikes.monitor import WEIGHT_UPDATES
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Activity, Simulator
from eventsim.timing import beat_cycles
from hdl.registers import definition as regs

_WRITABLE = (regs.CONTROL, regs.KEY, regs.DROPOUT_KEY)


class Prediction(NamedTuple):
    winner: int
    family: int
    #: Rows of (tick, layer, neuron).
    spikes: np.ndarray


class _Lesson(NamedTuple):
    """What a label will need of the last beat."""

    levels: np.ndarray
    key: int
    cycles: int
    has_family: bool


class Predictor:
    """Of a chip that holds the model's weights. Only the core `can_bypass` its front end."""

    def __init__(self, model: Model, *, can_bypass: bool) -> None:
        self.params, self._can_bypass = model.params, can_bypass
        self._golden = Simulator(model.params, model.weights)
        self._family_blocks = regs.family_blocks(model.params)
        self._lesson: _Lesson | None = None
        self.reset()

    def reset(self) -> None:
        self._registers = {register.address: register.reset for register in _WRITABLE}
        self._counters = np.zeros(len(regs.COUNTERS), np.int64)
        self._restart()

    def _restart(self) -> None:
        self._front_end = make_front_end(self.params)
        self._registers[regs.KEY.address] = 0
        #: The families as the host has written them so far. They need be sound only at a beat.
        self._written: dict[str, np.ndarray] | None = None

    @property
    def _bypass(self) -> bool:
        word = self._registers[regs.CONTROL.address]
        return bool(regs.CONTROL.unpack(word)["bypass"])

    @property
    def words_a_beat(self) -> int:
        return self.params.cells if self._bypass else 1 + self.params.front_end.samples

    def _control(self, key: int) -> Control:
        fields = regs.CONTROL.unpack(self._registers[regs.CONTROL.address])
        slowdowns = fields["reward_slowdown"], fields["punish_slowdown"]
        dropout_key = self._registers[regs.DROPOUT_KEY.address]
        return Control(Stage(fields["stage"]), key, dropout_key, *slowdowns)

    def beat(self, words: np.ndarray) -> Prediction:
        key, firings = self._registers[regs.KEY.address], None
        if self._bypass:
            levels = words[None] % (1 << self.params.front_end.level_bits)
        else:
            self._take_up_families()
            rr, samples = words[:1].astype(np.int64), words[None, 1:].astype(np.int16)
            levels, firings = encode(self._front_end, Beats(np.zeros_like(rr), rr, samples))
        activity, cycles = self._run(levels, key)
        counts, spikes, family = activity.counts, activity.traces[0], 0
        if firings is not None and isinstance(self.params.front_end, Families):
            counts = with_family_counts(self.params.front_end, firings, counts)
            spikes = np.vstack([family_trace(firings[0]), spikes])
            (family,) = regs.packed_families(firings)
        self._counters += [1, *counts[0].sum(axis=1), cycles]
        self._registers[regs.KEY.address] = (key + 1) & RANDOM_MASK
        self._lesson = _Lesson(levels, key, cycles, firings is not None)
        return Prediction(int(activity.winners[0]), family, spikes)

    def label(self, label: int) -> None:
        """The last beat is shown again, now with its label. Only its learning is counted."""
        if self._lesson is None:
            return
        (levels, key, cycles_before, has_family), self._lesson = self._lesson, None
        activity, cycles = self._run(levels, key, np.array([label]))
        updates = activity.counts[0, WEIGHT_UPDATES, Layer.OUTPUT]
        self._counters[-2:] += updates, cycles - cycles_before
        if has_family and label < len(CLASSES):
            self.write(regs.LABEL_ADDRESS, label + 1)

    def _run(
        self, levels: np.ndarray, key: int, labels: np.ndarray | None = None
    ) -> tuple[Activity, int]:
        control = self._control(key)
        activity = self._golden.run(levels, control, labels, tick_counts=True, trace=True)
        cycles = beat_cycles(self.params, control.stage, activity, bypass=self._bypass)
        return activity, int(cycles[0])

    def write(self, address: int, word: int) -> None:
        if address == regs.COMMAND.address:
            command = regs.COMMAND.unpack(word)
            self._counters *= not command["clear_counters"]
            if command["restart"]:
                self._restart()
        for register in _WRITABLE:
            if address == register.address:
                fields = register.unpack(word)
                if "bypass" in fields:
                    fields["bypass"] &= self._can_bypass
                self._registers[address] = register.pack(**fields)
        if place := self._place(address):
            words, index, bits = place
            words[index] = word % (1 << bits)

    def read(self, address: int) -> int | None:
        """None for a word that depends on the moment, such as `status`."""
        if place := self._place(address):
            return int(place[0][place[1]])
        counters = (self._counters % (1 << regs.WORD_BITS)).tolist()
        known = {
            regs.ID.address: regs.IDENTITY,
            regs.LAYOUT.address: regs.layout_checksum(self.params),
        }
        known |= {each.address: count for each, count in zip(regs.COUNTERS, counters, strict=True)}
        return (known | self._registers).get(address)

    def _place(self, address: int) -> tuple[np.ndarray, tuple[np.intp, ...], int] | None:
        """The array that holds a word of memory, its index there, and its bits."""
        for block in regs.weight_blocks(self.params) + self._family_blocks:
            if address in block.addresses:
                family = block.name in regs.FAMILY_MEMORIES
                words = (
                    self._families()[block.name]
                    if family
                    else getattr(self._golden.weights, block.name)
                )
                return words, np.unravel_index(address - block.address, block.shape), block.bits
        return None

    def _families(self) -> dict[str, np.ndarray]:
        if self._written is None:
            memory = memory_of(self._front_end)
            assert memory is not None
            self._written = regs.family_words(memory)
        return self._written

    def _take_up_families(self) -> None:
        if self._written is not None and isinstance(self.params.front_end, Families):
            memory = regs.family_memory(self.params.front_end, self._written)
            self._front_end, self._written = make_front_end(self.params, memory), None
