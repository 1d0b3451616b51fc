"""The register map in hardware: control, counters, and the way to the weights."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, ResetSignal, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.formats import RANDOM_BITS
from eventsim.params.network import LifCoreParameters, Parameters
from hdl.core.weights import HOST_PORT
from hdl.parts import below, delayed_flag
from hdl.registers import definition as regs
from hdl.registers.counters import INCREMENTS, TURNS, Counters

#: The host holds `request` and the rest steady until `done`, which lasts a clock and brings
#: `read_data` and `error`. These stay until the next access. An error is an address that holds
#: nothing or cannot be used that way.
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


def layout_of(register: regs.Register) -> data.StructLayout:
    return data.StructLayout({field.name: field.bits for field in register.fields})


class RegisterBank(wiring.Component):
    """Serves the bus in four clocks, or up to eleven for a counter, while the network is `resting`.

    The network must not leave its rest while `hold` is high. Counters wrap at `counter_bits`.
    """

    def __init__(
        self, params: Parameters | LifCoreParameters, counter_bits: int, *, can_bypass: bool
    ) -> None:
        self._can_bypass = can_bypass
        self._checksum, self._counter_bits = regs.layout_checksum(params), counter_bits
        self._family_blocks = regs.family_blocks(params)
        #: The name, first address, address bits and words of each.
        self._memories = [
            (block.name, block.address, regs.FAMILY_MEMORY_BITS, block.words)
            for block in self._family_blocks
        ]
        for region, names in regs.MEMORIES.items():
            if words := sum(b.words for b in regs.weight_blocks(params) if b.name in names):
                self._memories.append(
                    (names[0], region << regs.REGION_BITS, regs.REGION_BITS, words)
                )
        families = {block.name: Out(HOST_PORT) for block in self._family_blocks}
        if families:
            families["family"] = In(layout_of(regs.FAMILY))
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
                **families,
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus = self.bus
        m.submodules.counters = counters = Counters(self._counter_bits)
        counter = bus.address[: len(counters.coming)]
        names_counter = bus.address[len(counter) :] == regs.COUNTERS[0].address // TURNS
        in_turn = ~names_counter | (counter == counters.coming)
        begins = Signal()
        acting, answering, done = delayed_flag(m, begins, "progress", 3)
        m.d.comb += [
            begins.eq(bus.request & self.resting & in_turn & ~(acting | answering | done)),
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
        }
        if self._family_blocks:
            values[regs.FAMILY] = self.family.as_value()
        m.d.sync += command.eq(0)
        m.d.comb += [
            self.restart.eq(command.restart),
            counters.clear.eq(command.clear_counters),
            counters.increments.eq(self.increments),
        ]
        with m.If(command.restart):
            m.d.sync += self.key.eq(0)
        with m.Elif(self.next_key):
            m.d.sync += self.key.eq(self.key + 1)

        counting = names_counter & below(counter, len(regs.COUNTERS)) & ~bus.write
        chosen = [self._choice(m, "counter", counting)]
        readable = [Mux(chosen[0], counters.total, 0)]
        for register, value in values.items():
            allowed = Mux(bus.write, "w" in register.access, "r" in register.access)
            choose = self._choice(m, register.name, (bus.address == register.address) & allowed)
            chosen.append(choose)
            if "w" in register.access:
                with m.If(acting & choose & bus.write):
                    m.d.sync += value.eq(bus.write_data)
            if "r" in register.access:
                readable.append(Mux(choose, value, 0))
        for name, address, bits, words in self._memories:
            offset, matches = bus.address[:bits], bus.address[bits:] == address >> bits
            choose = self._choice(m, name, matches & below(offset, words))
            chosen.append(choose)
            port = getattr(self, name)
            m.d.comb += [
                port.select.eq(acting & choose),
                # An AXI master may let go of the address the moment that reset comes.
                port.write.eq(bus.write & ~ResetSignal()),
                port.address.eq(offset),
                port.write_data.eq(bus.write_data),
            ]
            readable.append(Mux(choose & ~bus.write, port.read_data, 0))

        if not self._can_bypass:
            m.d.sync += self.control.bypass.eq(0)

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
