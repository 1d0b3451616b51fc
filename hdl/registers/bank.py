"""The register map in hardware: control, counters, and the way to the weights."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.formats import RANDOM_BITS
from eventsim.params.network import LifCoreParameters, Parameters
from hdl.core.weights import HOST_PORT
from hdl.parts import delayed_flag
from hdl.registers import definition as regs

#: The host holds `request` and the rest steady until `done`, which lasts a clock and brings
#: `read_data` and `error`. An error is an address that holds nothing or cannot be used that way.
BUS = wiring.Signature(
    {
        "request": Out(1),
        "write": Out(1),
        "address": Out(regs.ADDRESS_BITS),
        "write_data": Out(regs.WORD_BITS),
        "done": In(1),
        "read_data": In(regs.WORD_BITS),
        "error": In(1),
    }
)
#: What each counter gains in this clock. At most one event comes from each of four layers.
INCREMENTS = data.StructLayout({counter.name: range(5) for counter in regs.COUNTERS})


def layout_of(register: regs.Register) -> data.StructLayout:
    return data.StructLayout({field.name: field.bits for field in register.fields})


class RegisterBank(wiring.Component):
    """Serves the bus in four clocks, but only while the network is `resting`.

    The network must not leave its rest while `hold` is high. Counters wrap at `counter_bits`.
    """

    def __init__(self, params: Parameters | LifCoreParameters, counter_bits: int) -> None:
        self._checksum, self._counter_bits = regs.layout_checksum(params), counter_bits
        self._words = dict.fromkeys(regs.MEMORIES, 0)
        for block in regs.weight_blocks(params):
            self._words[block.address >> regs.REGION_BITS] += block.words
        super().__init__(
            {
                "bus": In(BUS),
                "resting": In(1),
                "hold": Out(1),
                "control": Out(layout_of(regs.CONTROL)),
                "key": Out(RANDOM_BITS),
                "next_key": In(1),
                "dropout_key": Out(RANDOM_BITS, init=regs.DROPOUT_KEY.reset),
                "restart": Out(1),
                "status": In(layout_of(regs.STATUS)),
                "increments": In(INCREMENTS),
                **{names[0]: Out(HOST_PORT) for names in regs.MEMORIES.values()},
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus = self.bus
        begins = Signal()
        acting, answering, done = delayed_flag(m, begins, "progress", 3)
        m.d.comb += [
            begins.eq(bus.request & self.resting & ~(acting | answering | done)),
            bus.done.eq(done),
            # Letting go in the last clock keeps a busy host from starving the network.
            self.hold.eq(bus.request & ~done),
        ]
        command = Signal(layout_of(regs.COMMAND))
        values = {
            regs.ID: Const(regs.IDENTITY),
            regs.LAYOUT: Const(self._checksum),
            regs.CONTROL: self.control.as_value(),
            regs.KEY: self.key,
            regs.DROPOUT_KEY: self.dropout_key,
            regs.COMMAND: command.as_value(),
            regs.STATUS: self.status.as_value(),
            **{counter: self._counter(m, counter, command) for counter in regs.COUNTERS},
        }
        m.d.sync += command.eq(0)
        m.d.comb += self.restart.eq(command.restart)
        with m.If(command.restart):
            m.d.sync += self.key.eq(0)
        with m.Elif(self.next_key):
            m.d.sync += self.key.eq(self.key + 1)

        offset, region = bus.address[: regs.REGION_BITS], bus.address[regs.REGION_BITS :]
        chosen, readable = [], []
        for register, value in values.items():
            allowed = Mux(bus.write, "w" in register.access, "r" in register.access)
            choose = self._choice(m, register.name, (bus.address == register.address) & allowed)
            chosen.append(choose)
            if "w" in register.access:
                with m.If(acting & choose & bus.write):
                    m.d.sync += value.eq(bus.write_data)
            if "r" in register.access:
                readable.append(Mux(choose, value, 0))
        for number, names in regs.MEMORIES.items():
            if words := self._words[number]:
                choose = self._choice(m, names[0], (region == number) & (offset < words))
                chosen.append(choose)
                port = getattr(self, names[0])
                m.d.comb += [
                    port.select.eq(acting),
                    port.write.eq(choose & bus.write),
                    port.address.eq(offset),
                    port.write_data.eq(bus.write_data),
                ]
                readable.append(Mux(choose, port.read_data, 0))

        answer = Const(0)
        for value in readable:
            answer |= value
        with m.If(answering):
            m.d.sync += [bus.read_data.eq(answer), bus.error.eq(~Cat(chosen).any())]
        return m

    @staticmethod
    def _choice(m: Module, name: str, matches: Any) -> Signal:
        choose = Signal(name=f"choose_{name}")
        m.d.sync += choose.eq(matches)
        return choose

    def _counter(self, m: Module, register: regs.Register, command: Any) -> Signal:
        count = Signal(self._counter_bits, name=register.name)
        increment = Signal.like(self.increments[register.name], name=f"more_{register.name}")
        m.d.sync += increment.eq(self.increments[register.name])
        m.d.sync += count.eq(count + increment)
        with m.If(command.clear_counters):
            m.d.sync += count.eq(0)
        return count
