"""The chip as a Python object."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from eventsim.errors import EventsimError
from eventsim.model.family_memory import FamilyMemory
from eventsim.model.model import Model, as_model, shipped_models
from eventsim.params.ecg import CLASSES, MISSING
from eventsim.params.families import Families
from eventsim.params.formats import MAX_SLOWDOWN, Stage
from hdl.chip.protocol import BAUD, MAX_BODY_WORDS, STATE, Operation
from hdl.host.link import ATTEMPTS, Link, gained
from hdl.host.port import Port, open_serial
from hdl.registers import definition as regs
from hdl.shipped import shipped_name

_STAGES = {stage.name.lower(): stage for stage in Stage}
_LABELS = {name: label for label, name in enumerate(CLASSES)} | {None: regs.NO_LABEL}
_REFUSED = "The chip refused an access. Build its bitstream again."
_NO_FAMILIES = "This chip learns no beat families. Build it for a model of the adaptive profile."


class Beat(NamedTuple):
    #: Of the R peak, in samples since `restart`.
    peak: int
    #: N, S, V, F or Q.
    label: str


class Family(NamedTuple):
    """What a chip that learns families made of a beat."""

    #: The neuron that fired. It stands for another family after a beat that `is_new`.
    neuron: int
    is_new: bool
    is_normal: bool
    #: The chip would like this beat's label.
    asks: bool


#: Gives a beat's true class, or None if it is unknown.
Teacher = Callable[[Beat], str | None]


class Chip:
    """Drives the UART top. `port` is a device such as "/dev/ttyUSB1", or an open pyserial port.

    Opening restarts the chip and keeps its weights. Faults on the line are mended and warned of.
    """

    def __init__(self, port: str | Path | Port, *, baud: int = BAUD) -> None:
        self._port = open_serial(str(port), baud) if isinstance(port, str | Path) else port
        self._link = Link(self._port)
        self._samples_taken = 0
        self._families: FamilyMemory | None = None
        try:
            if self._read([regs.ID.address]) != [regs.IDENTITY]:
                raise EventsimError("The chip is of another version. Build its bitstream again.")
            self.restart()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._port.close()

    def restart(self, stage: str = "infer", *, slowdown: int = 0) -> None:
        """Begin a recording, with the counters at 0.

        `stage` is "infer", or the rule that learns: "gain", "stdp" or "reward". The rates of
        "reward" are halved `slowdown` times. A chip that learns families forgets them, and gets
        those of the model that was last loaded, if it has any.
        """
        if stage not in _STAGES or slowdown not in range(MAX_SLOWDOWN + 1):
            raise EventsimError(
                f"Cannot restart in stage {stage!r} with a slowdown of {slowdown}. "
                f"Choose from {', '.join(_STAGES)}, and from 0 to {MAX_SLOWDOWN}."
            )
        control = regs.CONTROL.pack(
            stage=_STAGES[stage], reward_slowdown=slowdown, punish_slowdown=slowdown
        )
        self._write([regs.COMMAND.address], [regs.COMMAND.pack(restart=1)])
        if self._link.state.has_result:
            self._link.ask(Operation.LABEL, regs.NO_LABEL)
        clear = regs.COMMAND.pack(clear_counters=1)
        self._write([regs.CONTROL.address, regs.COMMAND.address], [control, clear])
        self._load_families()
        self._samples_taken = 0

    def feed(self, samples: ArrayLike, teacher: Teacher | None = None) -> list[Beat]:
        """Send the next samples, at 360 Hz and 200 counts a mV. Returns the beats they complete.

        `teacher` is asked about each beat, and in the reward stage the chip learns its answer.
        """
        words, link = _as_words(samples), self._link
        beats: list[Beat] = []
        sent, failures, label = 0, 0, regs.NO_LABEL
        while sent < len(words) or link.state.has_result:
            before, body = link.state, words[sent : sent + MAX_BODY_WORDS].tolist()
            if before.has_result and not (beats and beats[-1] == self._waiting_beat()):
                beats.append(self._waiting_beat())
                label = _as_label(teacher and teacher(beats[-1]))
            request = (Operation.LABEL, label) if before.has_result else (Operation.SAMPLES, 0)
            answered = link.attempt(*request, body) is not None
            failures = 0 if answered else failures + 1
            if failures == ATTEMPTS:
                raise link.silence()
            if not answered:
                # Nothing may be sent twice, and the state tells what the chip has had.
                link.ask(Operation.SAMPLES)
            taken = gained(before, link.state, "samples")
            stopped_early = answered and taken < len(body) and not link.state.has_result
            if link.state.refused or stopped_early or taken > len(body):
                raise EventsimError("The chip has lost its place, as after a reset. Start again.")
            sent += taken
            self._samples_taken += taken
        return beats

    def family(self) -> Family:
        """That of the latest beat. Call it from a teacher to have every beat's."""
        (word,) = self._read([regs.FAMILY.address], refusal=_NO_FAMILIES)
        neuron, *flags = regs.FAMILY.unpack(word).values()
        return Family(neuron, *map(bool, flags))

    def name_family(self, label: str) -> None:
        """Give the latest beat's label to its family, in any stage. No output weight changes."""
        if label not in list(CLASSES):
            raise EventsimError(f"Cannot name a family {label!r}. Give one of {CLASSES}.")
        self._write([regs.LABEL_ADDRESS], [_LABELS[label] + 1], refusal=_NO_FAMILIES)

    def counters(self) -> dict[str, int]:
        """The counters of the register map, and the line's faults since the port was opened."""
        values = self._read([counter.address for counter in regs.COUNTERS])
        names = [counter.name for counter in regs.COUNTERS]
        return dict(zip(names, values, strict=True)) | self._link.faults

    def shipped_model(self) -> Model:
        """The model that comes with eventsim and has the parameters the chip was built with."""
        (layout,), models = self._read([regs.LAYOUT.address]), shipped_models()
        if (name := shipped_name(layout)) is None:
            raise EventsimError(
                f"The chip's layout is 0x{layout:08X}, which fits no model that comes with "
                f"eventsim ({', '.join(models)}). Name the model it was built for with --model."
            )
        return models[name]

    def load(self, model: Model | str | Path) -> None:
        """Give the model's weights and families to a chip that was built with its parameters."""
        model = as_model(model)
        for block in self._blocks(model):
            self._write(block.addresses, getattr(model.weights, block.name).ravel().tolist())
        self._families = model.families
        self._load_families()

    def dump(self, model: Model | str | Path) -> Model:
        """`model` with the weights and the families that the chip holds now."""
        model = as_model(model)
        weights = {
            block.name: np.reshape(self._read(block.addresses), block.shape)
            for block in self._blocks(model)
        }
        families = None
        if isinstance(model.params.front_end, Families):
            words = {
                block.name: np.reshape(self._read(block.addresses), block.shape)
                for block in regs.family_blocks(model.params)
            }
            families = regs.family_memory(model.params.front_end, words)
        return replace(model, weights=model.weights._replace(**weights), families=families)

    def _load_families(self) -> None:
        if self._families is not None:
            for name, words in regs.family_words(self._families).items():
                first = regs.FAMILY_MEMORIES[name]
                self._write(range(first, first + words.size), words.ravel().tolist())

    def _blocks(self, model: Model) -> list[regs.WeightBlock]:
        (layout,) = self._read([regs.LAYOUT.address])
        if layout != regs.layout_checksum(model.params):
            name = shipped_name(layout)
            built_with = f"the parameters of {name}" if name else "other parameters"
            raise EventsimError(
                f"The model does not fit the chip, which was built with {built_with}. "
                "Name the model it was built for, or build it again with `eventsim synth --model`."
            )
        return regs.weight_blocks(model.params)

    def _waiting_beat(self) -> Beat:
        state = self._link.state
        age = (self._samples_taken - state.peak) % (1 << STATE["peak"].width)
        return Beat(self._samples_taken - age, CLASSES[state.label])

    def _read(self, addresses: Sequence[int], refusal: str = _REFUSED) -> list[int]:
        return self._access(Operation.READ, addresses[0], list(map(_offset, addresses)), refusal)

    def _write(
        self, addresses: Sequence[int], values: Sequence[int], refusal: str = _REFUSED
    ) -> None:
        pairs = zip(map(_offset, addresses), values, strict=True)
        self._access(
            Operation.WRITE, addresses[0], [word for pair in pairs for word in pair], refusal
        )

    def _access(
        self, operation: Operation, address: int, body: list[int], refusal: str
    ) -> list[int]:
        """Within the region of `address`."""
        words, region = [], address >> regs.REGION_BITS
        for start in range(0, len(body), MAX_BODY_WORDS):
            words += self._link.ask(operation, region, body[start : start + MAX_BODY_WORDS])
            if self._link.state.refused:
                raise EventsimError(refusal)
        return words


def _offset(address: int) -> int:
    return address % (1 << regs.REGION_BITS)


def _as_words(samples: ArrayLike) -> np.ndarray:
    values = np.asarray(samples)
    whole = values.dtype.kind in "iu" or not values.size
    if values.ndim != 1 or not whole or (values != values.astype(np.int16)).any():
        raise EventsimError(
            f"The chip cannot take these samples. Give a row of whole numbers from {MISSING + 1} "
            f"to {-MISSING - 1}, with {MISSING} for one that is missing."
        )
    return values.astype(np.uint16)


def _as_label(answer: str | None) -> int:
    if answer not in _LABELS:
        raise EventsimError(f"A teacher answered {answer!r}. Give one of {CLASSES}, or None.")
    return _LABELS[answer]
