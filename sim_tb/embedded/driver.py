"""Drives whichever of the chip's ports a user's design leaves to the testbench."""

import random
from collections.abc import Iterable
from pathlib import Path

import cocotb
import numpy as np
from cocotb.handle import HierarchyObject, LogicObject, ValueObjectBase
from cocotb.triggers import Lock, gather
from cocotb.types import LogicArray

from eventsim.errors import EventsimError
from eventsim.model.model import Model, as_model
from eventsim.params.ecg import CLASSES, SAMPLE_BITS
from eventsim.params.formats import Stage
from eventsim.recording.lookup import Record, open_record
from hdl.registers import definition as regs
from sim_tb.embedded.binding import Binding, Stream, is_high
from sim_tb.expected.stimulus import first_seconds

_ALL_STROBES = (1 << regs.WORD_BYTES) - 1
_IDLE_PORTS = ("s_axil_awvalid", "s_axil_wvalid", "s_axil_arvalid", "bus__request")
_READY_PORTS = ("s_axil_bready", "s_axil_rready")


class ChipDriver:
    """Of the ports in `scope` that have `prefix` before their names. Others may be absent.

    The testbench keeps the clock and the reset. Results are taken as they come, and a
    `ChipMonitor` lists them. A stream pauses in each clock with the chance `pauses`.
    """

    def __init__(
        self,
        scope: HierarchyObject,
        prefix: str = "",
        *,
        model: Model | str | Path | None = None,
        clock: LogicObject | None = None,
        pauses: float = 0.0,
        seed: int = 0,
    ) -> None:
        if not 0 <= pauses < 1:
            raise EventsimError(f"pauses is {pauses}. Give a chance from 0 to less than 1.")
        self._ports = ports = Binding(scope, prefix, clock)
        self._model = as_model(model)
        self._pauses, self._random, self._bus = pauses, random.Random(seed), Lock()
        for role in filter(ports.has_stream, ("inputs", "labels")):
            ports.stream(role).valid.value = ports.stream(role).word.value = 0
        for port in filter(ports.has, _IDLE_PORTS + _READY_PORTS):
            ports[port].value = int(port in _READY_PORTS)
        if ports.has_stream("results"):
            cocotb.start_soon(self._take_results(ports.stream("results").ready))

    async def play(self, record: Record, seconds: float) -> None:
        """Send a recording's first seconds: as raw samples, or to the core as detected beats."""
        stimulus = first_seconds(open_record(record), self._model.params, seconds)
        await self.send(stimulus.samples if self._ports.is_axi else stimulus.beats.words.flat)

    async def send(self, words: Iterable[int]) -> None:
        """Samples, or the words of beats. Returns when the last has been taken."""
        stream = self._ports.stream("inputs")
        for word in words:
            await self._offer(stream, int(word) % (1 << SAMPLE_BITS))

    async def teach(self, labels: Iterable[str | None]) -> None:
        """In the reward stage, one of "NSVFQ" for each beat in turn. None teaches nothing."""
        for label in labels:
            if label is not None and label not in list(CLASSES):
                raise EventsimError(f"Cannot teach {label!r}. Give one of {CLASSES}, or None.")
            word = regs.NO_LABEL if label is None else CLASSES.index(label)
            await self._offer(self._ports.stream("labels"), word)

    async def restart(self, stage: str = "infer") -> None:
        """Begin a recording in "infer", "gain", "stdp" or "reward", from the model's families."""
        if stage.upper() not in Stage.__members__:
            stages = ", ".join(name.lower() for name in Stage.__members__)
            raise EventsimError(f"There is no stage {stage!r}. Choose from {stages}.")
        await self.write("command", regs.COMMAND.pack(restart=1, clear_counters=1))
        await self.write("control", regs.CONTROL.pack(stage=Stage[stage.upper()]))
        if self._model.families is not None:
            for name, words in regs.family_words(self._model.families).items():
                await self._write_all(regs.FAMILY_MEMORIES[name], words)

    async def load(self) -> None:
        """Write the model's weights, as Verilog for an ASIC needs."""
        for block in regs.weight_blocks(self._model.params):
            await self._write_all(block.address, getattr(self._model.weights, block.name))

    async def read(self, register: str | int) -> int:
        """By name, or by byte offset."""
        return await self._access(_address(register), None)

    async def write(self, register: str | int, word: int) -> None:
        await self._access(_address(register), int(word))

    async def _write_all(self, first: int, words: np.ndarray) -> None:
        for address, word in enumerate(words.ravel().tolist(), first):
            await self._access(address, word)

    async def _access(self, address: int, word: int | None) -> int:
        async with self._bus:
            access = self._axi_access if self._ports.is_axi else self._core_access
            answer, refused = await access(address, word)
            await self._ports.clock.rising_edge
            if not self._ports.is_axi:
                self._ports["bus__request"].value = 0
        if refused:
            raise EventsimError(
                f"The chip refuses to {'read' if word is None else 'write'} byte offset "
                f"{address * regs.WORD_BYTES:#x}. See registers.md for what it has."
            )
        return int(answer) if word is None else 0

    async def _core_access(self, address: int, word: int | None) -> tuple[LogicArray, bool]:
        ports = self._ports
        await self._after_an_edge()
        ports["bus__address"].value, ports["bus__write_data"].value = address, word or 0
        ports["bus__write"].value, ports["bus__request"].value = int(word is not None), 1
        await self._until(ports["bus__done"])
        return ports["bus__read_data"].value, is_high(ports["bus__error"])

    async def _axi_access(self, address: int, word: int | None) -> tuple[LogicArray, bool]:
        ports, offset = self._ports, address * regs.WORD_BYTES
        if word is None:
            await self._offer(ports.channel("ar", "addr"), offset)
        else:
            ports["s_axil_wstrb"].value = _ALL_STROBES
            address_sent = self._offer(ports.channel("aw", "addr"), offset)
            await gather(address_sent, self._offer(ports.channel("w", "data"), word))
        answer = ports.channel("r" if word is None else "b", "resp")
        await self._until(answer.valid)
        return ports["s_axil_rdata"].value, answer.word.value != 0

    async def _offer(self, stream: Stream, word: int) -> None:
        await self._after_an_edge()
        while self._random.random() < self._pauses:
            await self._ports.clock.rising_edge
        stream.word.value, stream.valid.value = word, 1
        await self._until(stream.ready)
        await self._ports.clock.rising_edge
        stream.valid.value = 0

    async def _after_an_edge(self) -> None:
        """What is driven late in a clock could be taken before anything has sampled it."""
        if not is_high(self._ports.clock):
            await self._ports.clock.rising_edge

    async def _until(self, signal: ValueObjectBase) -> None:
        await self._ports.settled()
        while not is_high(signal):
            await signal.rising_edge
            await self._ports.settled()

    async def _take_results(self, ready: LogicObject) -> None:
        ready.value = 1
        while self._pauses:
            await self._ports.clock.rising_edge
            ready.value = int(self._random.random() >= self._pauses)


def _address(register: str | int) -> int:
    named = {each.name: each.address for each in regs.ALL_REGISTERS}
    if isinstance(register, str) and register in named:
        return named[register]
    if not isinstance(register, str) and register in range(
        0, regs.WORD_BYTES << regs.ADDRESS_BITS, regs.WORD_BYTES
    ):
        return register // regs.WORD_BYTES
    raise EventsimError(
        f"There is no register {register!r}. Give a byte offset, or one of {', '.join(named)}."
    )
