"""Writes a script, with the golden model keeping step to say what the core must do."""

from collections.abc import Collection, Sequence
from copy import deepcopy

import numpy as np

from eventsim.beats.front_end import FrontEnd, encode, make_front_end, memory_of
from eventsim.beats.segment import Beats
from eventsim.model.family_memory import FamilyMemory
from eventsim.model.weights import Weights
from eventsim.params.ecg import UNLABELLED
from eventsim.params.families import Families
from eventsim.params.family_words import patient_words
from eventsim.params.formats import RANDOM_MASK, Layer, Stage
from eventsim.params.network import Parameters
from eventsim.spikes.families import family_trace, with_family_counts
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator
from eventsim.timing import beat_cycles
from hdl.registers import definition as regs
from sim_tb.expected.script import Beat, Read, Reset, Script, Step, Write, signature

_BATCH_BEATS = 256


def fan_out(params: Parameters) -> tuple[int, ...]:
    """From the network's wiring alone. An inhibitory spike also pays for the one that caused it."""
    size = params.hidden.neurons
    targets = size or params.output.classes
    synapses = {
        Layer.ENCODER: 1 if params.gaussian else targets,
        Layer.GAUSSIAN: targets,
        Layer.HIDDEN: params.output.classes,
        Layer.INHIBITORY: 1 + (size - 1),
        Layer.OUTPUT: 0,
    }
    if isinstance(params.front_end, Families):
        families = params.front_end.neurons
        synapses |= {Layer.LATENCY: families, Layer.FAMILY: families - 1}
    return tuple(synapses.values())


class ScriptWriter:
    """For a core that is fresh from reset and holds `weights`."""

    def __init__(
        self,
        params: Parameters,
        weights: Weights,
        *,
        counter_bits: int = regs.WORD_BITS,
        traced_beat: int | None = None,
    ) -> None:
        """The beat numbered `traced_beat` has every spike compared, whatever the others have."""
        self._traced_beat = traced_beat
        self.params = params
        background_address = next(b.address for b in regs.weight_blocks(params) if b.name != "beta")
        self.script = Script(fan_out(params), counter_bits, background_address)
        self._front_end = make_front_end(params)
        self._golden = Simulator(params, weights)
        self._control, self._bypass = Control(), False

    @property
    def weights(self) -> Weights:
        """As the core should hold them after the steps so far."""
        return self._golden.weights

    @property
    def families(self) -> FamilyMemory | None:
        """Likewise, if the network learns families."""
        return memory_of(self._front_end)

    @property
    def key(self) -> int:
        """That of the next beat."""
        return self._control.key

    def add(self, step: Step) -> None:
        self.script.steps.append(step)

    def write(self, register: regs.Register, word: int) -> None:
        self.add(Write(register.address, np.array([word])))

    def expect(self, register: regs.Register, word: int) -> None:
        self.add(Read(f"the {register.name} register", register.address, (np.array(word),)))

    def check_identity(self) -> None:
        self.expect(regs.ID, regs.IDENTITY)
        self.expect(regs.LAYOUT, regs.layout_checksum(self.params))

    def load_weights(self, weights: Weights, only: Collection[str] = Weights._fields) -> None:
        """The core must hold already whatever `only` leaves out."""
        self._golden = Simulator(self.params, weights)
        for block in self._blocks(only):
            self.add(Write(block.address, getattr(weights, block.name).flatten()))

    def check_weights(
        self, *alternatives: Weights, only: Collection[str] = Weights._fields
    ) -> None:
        """Read every weight back. Each may also be what it is in one of `alternatives`."""
        for block in self._blocks(only):
            allowed = [getattr(option, block.name) for option in (self.weights, *alternatives)]
            copies = tuple(option.astype(np.uint16) for option in allowed)
            self.add(Read(f"the weight {block.name}", block.address, copies))

    def _blocks(self, names: Collection[str]) -> list[regs.WeightBlock]:
        return [block for block in regs.weight_blocks(self.params) if block.name in names]

    def load_families(self, memory: FamilyMemory | None) -> None:
        """None leaves the core as it is."""
        if memory is not None:
            self._front_end = make_front_end(self.params, memory)
            for name, words in regs.family_words(memory).items():
                self.add(Write(regs.FAMILY_MEMORIES[name], words.ravel()))

    def check_families(self) -> None:
        """Read back every word that the family layer has learnt, if there is one."""
        if (memory := self.families) is not None:
            for name, words in regs.family_words(memory).items():
                self.add(Read(f"the word {name}", regs.FAMILY_MEMORIES[name], (words,)))

    def name_family(self, label: int) -> None:
        """Answer a request for the last beat's label."""
        params, memory = self.params.front_end, self.families
        assert isinstance(params, Families) and memory is not None
        memory.patient[list(patient_words(params)).index("label")] = label + 1
        self._front_end = make_front_end(self.params, memory)
        self.add(Write(regs.LABEL_ADDRESS, np.array([label + 1])))

    def reset(self, reset: Reset) -> None:
        self.add(reset)
        self._front_end = make_front_end(self.params)
        self._control, self._bypass = Control(), False

    def restart(self) -> None:
        """Make the core's front end forget."""
        self.write(regs.COMMAND, regs.COMMAND.pack(restart=1))
        self._front_end = make_front_end(self.params)
        self._control = self._control._replace(key=0)

    def control(self, control: Control, *, bypass: bool = False) -> None:
        self._control, self._bypass = control, bypass
        word = regs.CONTROL.pack(
            stage=control.stage,
            bypass=bypass,
            reward_slowdown=control.reward_slowdown,
            punish_slowdown=control.punish_slowdown,
        )
        self.write(regs.CONTROL, word)
        self.write(regs.KEY, control.key)
        self.write(regs.DROPOUT_KEY, control.dropout_key)

    def show(
        self,
        words: np.ndarray,
        labels: np.ndarray | None = None,
        *,
        first_number: int = 0,
        in_full: bool = True,
    ) -> None:
        """Send each row of `words`: an RR interval and samples, or under bypass the levels.

        `in_full` compares every spike, and all weights after each beat that learns. Otherwise a
        signature stands for a beat's spikes, and the weights wait for `check_weights`.
        """
        labels = np.full(len(words), UNLABELLED) if labels is None else labels
        each_beat = in_full and self._control.stage != Stage.INFER
        batch = 1 if each_beat else _BATCH_BEATS
        for start in range(0, len(words), batch):
            part = slice(start, start + batch)
            beats = self.predict(words[part], labels[part], first_number + start, in_full)
            self.script.steps.extend(beats)
            if each_beat:
                self.check_weights()
                self.check_families()

    def next_winner(self, words: np.ndarray) -> int:
        """The class that one beat would get if it came now."""
        levels, _ = self._encode(deepcopy(self._front_end), words[None], None)
        return int(
            Simulator(self.params, self.weights).run(levels, Control(key=self.key)).winners[0]
        )

    def predict(
        self,
        words: np.ndarray,
        labels: np.ndarray,
        first_number: int = 0,
        in_full: bool = True,
    ) -> Sequence[Beat]:
        """Take the golden model through some beats, without adding them to the script."""
        control = self._control
        taught = labels if control.stage == Stage.REWARD else None
        levels, firings = self._encode(self._front_end, words, taught)
        activity = self._golden.run(levels, control, labels, tick_counts=True, trace=True)
        cycles = beat_cycles(self.params, control.stage, activity, bypass=self._bypass)
        self._control = control._replace(key=(control.key + len(words)) & RANDOM_MASK)
        counts, traces, families = activity.counts, activity.traces, [0] * len(words)
        if firings is not None and isinstance(self.params.front_end, Families):
            counts = with_family_counts(self.params.front_end, firings, counts)
            traces = [np.vstack([family_trace(f), t]) for f, t in zip(firings, traces, strict=True)]
            families = regs.packed_families(firings)
        # Under bypass, a family layer is silent.
        counts = np.pad(counts, [(0, 0), (0, 0), (0, len(self.script.fan_out) - counts.shape[2])])
        return [
            Beat(
                number=first_number + k,
                stage=control.stage,
                words=words[k],
                label=regs.NO_LABEL if labels[k] == UNLABELLED else int(labels[k]),
                winner=int(activity.winners[k]),
                counts=counts[k],
                cycles=int(cycles[k]),
                signature=signature(trace),
                trace=trace if in_full or first_number + k == self._traced_beat else None,
                family=families[k],
            )
            for k, trace in enumerate(traces)
        ]

    def _encode(
        self, front_end: FrontEnd, words: np.ndarray, labels: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray | None]:
        if self._bypass:
            return words % (1 << self.params.front_end.level_bits), None
        rr, samples = words[:, 0].astype(np.int64), words[:, 1:].astype(np.int16)
        return encode(front_end, Beats(np.zeros_like(rr), rr, samples), labels)
