"""Watches the chip's ports, and drives nothing."""

from collections.abc import AsyncIterator, Callable

import cocotb
from cocotb.handle import HierarchyObject, LogicObject, ValueObjectBase
from cocotb.triggers import First

from eventsim.params.ecg import CLASSES
from eventsim.params.formats import Layer
from hdl.registers.definition import WORD_BITS, WORD_BYTES
from sim_tb.embedded.binding import Binding, Stream, is_high
from sim_tb.embedded.transactions import (
    Access,
    Fault,
    Input,
    Label,
    Reset,
    Result,
    Spike,
    Transaction,
)


class ChipMonitor:
    """Of the AXI top or the core whose ports are in `scope`, with `prefix` before their names.

    `scope` may be the chip's own instance, however deep it lies. Make it before reset ends.
    """

    def __init__(
        self, scope: HierarchyObject, prefix: str = "", *, clock: LogicObject | None = None
    ) -> None:
        self._ports = ports = Binding(scope, prefix, clock)
        #: Each beat's `label`, `peak` and `family`, from the clock in which it is first offered.
        self.results: list[Result] = []
        self._listeners: list[Callable[[Transaction], None]] = []
        reset = "aresetn" if ports.is_axi else "rst"
        self._reset = ports[reset] if ports.has(reset) else None
        self._traced = [layer for layer in Layer if ports.has(f"trace__{_name(layer)}__valid")]
        watchers = [
            self._watch_inputs(ports.stream("inputs")),
            self._watch_results(ports.stream("results")),
            *map(self._watch_spikes, self._traced),
        ]
        if ports.has_stream("labels"):
            watchers.append(self._watch_labels(ports.stream("labels")))
        if ports.has("s_axil_arvalid"):
            watchers += [self._watch_axi_reads(), self._watch_axi_writes()]
        elif ports.has("bus__request"):
            watchers.append(self._watch_bus())
        if self._reset is not None:
            watchers.append(self._watch_reset(self._reset))
        for watcher in watchers:
            cocotb.start_soon(watcher)

    def listen(self, listener: Callable[[Transaction], None]) -> None:
        """Have it called with every transaction, in the order in which the chip acts on them."""
        self._listeners.append(listener)

    def _tell(self, transaction: Transaction) -> None:
        for listener in self._listeners:
            listener(transaction)

    def _resetting(self) -> bool:
        running = "1" if self._ports.is_axi else "0"
        return self._reset is not None and str(self._reset.value) != running

    def _number(self, signal: ValueObjectBase) -> int:
        if not signal.value.is_resolvable:
            self._tell(Fault(f"{signal._name} is {signal.value}"))
            return 0
        return int(signal.value)

    async def _clocks_with(self, *signals: ValueObjectBase) -> AsyncIterator[None]:
        """Each clock in which all are high. It sleeps through the others."""
        while True:
            await self._ports.settled()
            if low := [signal for signal in signals if not is_high(signal)]:
                await low[-1].rising_edge
            elif not self._resetting():
                yield

    async def _watch_inputs(self, stream: Stream) -> None:
        async for _ in self._clocks_with(stream.valid, stream.ready):
            self._tell(Input(self._number(stream.word)))

    async def _watch_labels(self, stream: Stream) -> None:
        async for _ in self._clocks_with(stream.valid, stream.ready):
            self._tell(Label(self._number(stream.word)))

    async def _watch_results(self, stream: Stream) -> None:
        async for _ in self._clocks_with(stream.valid):
            offered = self._result(stream)
            self.results.append(offered)
            self._tell(offered)
            while not is_high(stream.ready):
                await First(*(signal.value_change for signal in stream))
                await self._ports.settled()
                if self._resetting():
                    break
                if not is_high(stream.valid) or self._result(stream) != offered:
                    self._tell(Fault("a result changes before it is taken"))
                    break

    def _result(self, stream: Stream) -> Result:
        ports, word = self._ports, self._number(stream.word)
        label, peak = divmod(word, 1 << WORD_BITS) if ports.is_axi else (word, None)
        name = "m_axis_result_tuser" if ports.is_axi else "family"
        family = self._number(ports[name]) if ports.has(name) else None
        return Result(CLASSES[label] if label < len(CLASSES) else str(label), peak, family)

    async def _watch_spikes(self, layer: Layer) -> None:
        valid, tick, neuron = (
            self._ports[f"trace__{_name(layer)}__{member}"]
            for member in ("valid", "tick", "neuron")
        )
        async for _ in self._clocks_with(valid):
            self._tell(Spike(self._number(tick), layer, self._number(neuron)))

    async def _watch_bus(self) -> None:
        ports = self._ports
        async for _ in self._clocks_with(ports["bus__done"]):
            writes = is_high(ports["bus__write"])
            word = self._number(ports["bus__write_data" if writes else "bus__read_data"])
            address = self._number(ports["bus__address"])
            self._tell(Access(writes, address, word, is_high(ports["bus__error"])))

    async def _watch_axi_reads(self) -> None:
        await self._watch_axi(False, self._ports.channel("ar", "addr"), "r")

    async def _watch_axi_writes(self) -> None:
        await self._watch_axi(True, self._ports.channel("aw", "addr"), "b")

    async def _watch_axi(self, writes: bool, request: Stream, answers_on: str) -> None:
        """The chip takes a request only once it has acted, and answers in the next clock."""
        ports, answer = self._ports, self._ports.channel(answers_on, "resp")
        async for _ in self._clocks_with(request.valid, request.ready):
            address = self._number(request.word) // WORD_BYTES
            word = self._number(ports["s_axil_wdata"]) if writes else 0
            await ports.settled()
            while not (is_high(answer.valid) or self._resetting()):
                await ports.settled()
            if not self._resetting():
                word = word if writes else self._number(ports["s_axil_rdata"])
                self._tell(Access(writes, address, word, self._number(answer.word) != 0))

    async def _watch_reset(self, reset: LogicObject) -> None:
        while True:
            await reset.value_change
            await self._ports.settled()
            if self._resetting():
                self._tell(Reset())


def _name(layer: Layer) -> str:
    return layer.name.lower()
