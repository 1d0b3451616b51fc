"""cocotb drivers for a block's own ports. Python wakes at each word, so they suit short runs.

They drive just after a rising edge, sample at the next, and return just after one.
"""

import random
from collections.abc import Iterable

from cocotb.clock import Clock
from cocotb.handle import HierarchyObject, ValueObjectBase
from cocotb.triggers import ClockCycles, RisingEdge

CLOCK_PERIOD_NS = 10


async def start(dut: HierarchyObject, **inputs: int) -> None:
    """Give the named inputs their first values, start the clock, and reset."""
    for name, value in inputs.items():
        dut[name].value = value
    dut.rst.value = 1
    Clock(dut.clk, CLOCK_PERIOD_NS, "ns", impl="gpi").start(start_high=False)
    await reset(dut)


async def reset(dut: HierarchyObject, cycles: int = 2) -> None:
    dut.rst.value = 1
    await ClockCycles(dut.clk, cycles)
    dut.rst.value = 0
    await RisingEdge(dut.clk)


async def _edge_with(edge: RisingEdge, signal: ValueObjectBase) -> None:
    """Wait for a clock edge at which `signal` is high, asleep while it is low. X fails."""
    await edge
    while not int(signal.value):
        await signal.value_change
        await edge


class _StreamEnd:
    def __init__(self, dut: HierarchyObject, name: str, pause_chance: float, seed: int) -> None:
        self.payload = dut[f"{name}__payload"]
        self.valid = dut[f"{name}__valid"]
        self.ready = dut[f"{name}__ready"]
        self._edge = RisingEdge(dut.clk)
        self._pause_chance = pause_chance
        self._random = random.Random(f"{name} {seed}")

    async def _pause(self) -> None:
        while self._random.random() < self._pause_chance:
            await self._edge


class Source(_StreamEnd):
    """Drives the input stream `name`, idling a cycle with chance `gaps`. Make it before `start`."""

    def __init__(
        self, dut: HierarchyObject, name: str, *, gaps: float = 0.0, seed: int = 0
    ) -> None:
        super().__init__(dut, name, gaps, seed)
        self.valid.value = 0
        self.payload.value = 0

    async def send(self, words: Iterable[int]) -> None:
        for word in words:
            await self._pause()
            self.payload.value = int(word)
            self.valid.value = 1
            await _edge_with(self._edge, self.ready)
            self.valid.value = 0


class Sink(_StreamEnd):
    """Reads the output stream `name`, stalling with chance `stalls`. Make it before `start`."""

    def __init__(
        self,
        dut: HierarchyObject,
        name: str,
        *,
        stalls: float = 0.0,
        seed: int = 0,
        signed: bool = False,
    ) -> None:
        super().__init__(dut, name, stalls, seed)
        self._signed = signed
        self.ready.value = 0

    async def receive(self, count: int) -> list[int]:
        return [await self.receive_one() for _ in range(count)]

    async def receive_one(self) -> int:
        """The next word. On return, other outputs still read as they did at the transfer."""
        await self._pause()
        self.ready.value = 1
        await _edge_with(self._edge, self.valid)
        self.ready.value = 0
        return self.payload.value.to_signed() if self._signed else int(self.payload.value)

    async def expect_silence(self, cycles: int) -> None:
        for _ in range(cycles):
            await self._edge
            assert not int(self.valid.value), "the stream offers a word that was not expected"


class BusHost:
    """Drives the register bus. Make it before `start`."""

    def __init__(self, dut: HierarchyObject) -> None:
        self._dut, self._edge = dut, RisingEdge(dut.clk)
        for name in ("request", "write", "address", "write_data"):
            dut[f"bus__{name}"].value = 0

    async def read(self, address: int) -> int | None:
        """None if the access is refused."""
        return int(self._dut.bus__read_data.value) if await self._access(address, None) else None

    async def write(self, address: int, word: int) -> bool:
        """False if the access is refused."""
        return await self._access(address, word)

    async def _access(self, address: int, word: int | None) -> bool:
        dut = self._dut
        dut.bus__address.value = address
        dut.bus__write.value = word is not None
        dut.bus__write_data.value = word or 0
        dut.bus__request.value = 1
        await _edge_with(self._edge, dut.bus__done)
        dut.bus__request.value = 0
        return not int(dut.bus__error.value)
