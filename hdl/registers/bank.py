"""The register map in hardware: control, counters, and the way to the weights."""

from amaranth import Cat, Const, Module, Mux, ResetSignal, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.formats import RANDOM_BITS
from eventsim.params.layers import MAX_WEIGHT_BITS
from eventsim.params.network import LifCoreParameters, Parameters
from hdl.parts import below, delayed_flag
from hdl.registers import definition as regs
from hdl.registers.counters import INCREMENTS, TURNS, Counters
from hdl.sleep import only_while
from hdl.targets import Platform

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
#: The way into a memory. While `select` is high the host has both of its ports. `read_data`
#: follows `address` by a clock.
HOST_PORT = wiring.Signature(
    {
        "select": Out(1),
        "write": Out(1),
        "address": Out(regs.REGION_BITS),
        "write_data": Out(MAX_WEIGHT_BITS),
        "read_data": In(MAX_WEIGHT_BITS),
    }
)


def layout_of(register: regs.Register) -> data.StructLayout:
    return data.StructLayout({field.name: field.bits for field in register.fields})


class RegisterBank(wiring.Component):
    """Serves the bus while the network is `resting`. Counters wrap at `counter_bits`.

    | Clock | Stage  | Work                                                  |
    |-------|--------|-------------------------------------------------------|
    | 0     | Decode | The address chooses a register, a counter or a memory |
    | 1     | Act    | A word is written, or a memory is read                |
    | 2     | Answer | The word that was read is stored, with the error flag |
    | 3     | Done   | `bus.done` is high                                    |

    Latency: `bus.done` comes 3 clocks after a request. On an FPGA a counter takes up to 7 more.
    Throughput: An access in 4 clocks.

    Ports:
        bus: The host holds an access until `done`.
        resting: An access begins only in a clock in which this is high.
        hold: High from a request until the clock before `done`. The network must not leave its rest
            meanwhile.
        control, key, dropout_key: Always valid. Each changes in the clock after it is written.
        next_key: Adds one to `key` in each clock in which it is high.
        restart: High for a clock at the restart command.
        status, family: Read in clock 2 of an access.
        increments, loses_sample: Counted in every clock.
        beta, hidden, output, family_weights, family_words: Selected in clock 1 of an access to that
            memory.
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
                "loses_sample": In(1),
                **{names[0]: Out(HOST_PORT) for names in regs.MEMORIES.values()},
                **families,
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        bus = self.bus
        m.submodules.counters = counters = Counters(self._counter_bits)
        counter = bus.address[: len(counters.wanted)]
        names_counter = bus.address[len(counter) :] == regs.COUNTERS[0].address // TURNS
        in_turn = ~names_counter | counters.ready
        begins = Signal()
        with only_while(m, platform, bus.request):
            acting, answering, done = delayed_flag(m, begins, "progress", 3)
        m.d.comb += [
            counters.wanted.eq(counter),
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
            regs.LOST_SAMPLES: self._count_losses(m, command.clear_counters),
        }
        if self._family_blocks:
            values[regs.FAMILY] = self.family.as_value()
        with only_while(m, platform, bus.request):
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
        chosen: dict[str, tuple[Signal, Value]] = {}

        def choice(name: str, matches: Value) -> Signal:
            chosen[name] = Signal(name=f"choose_{name}"), matches
            return chosen[name][0]

        readable = [Mux(choice("counter", counting), counters.total, 0)]
        for register, value in values.items():
            allowed = Mux(bus.write, "w" in register.access, "r" in register.access)
            choose = choice(register.name, (bus.address == register.address) & allowed)
            if "w" in register.access:
                with m.If(acting & choose & bus.write):
                    m.d.sync += value.eq(bus.write_data)
            if "r" in register.access:
                readable.append(Mux(choose, value, 0))
        for name, address, bits, words in self._memories:
            offset, matches = bus.address[:bits], bus.address[bits:] == address >> bits
            choose = choice(name, matches & below(offset, words))
            port = getattr(self, name)
            m.d.comb += [
                port.select.eq(acting & choose),
                # An AXI master may let go of the address the moment that reset comes.
                port.write.eq(bus.write & ~ResetSignal()),
                port.address.eq(offset),
                port.write_data.eq(bus.write_data),
            ]
            readable.append(Mux(choose & ~bus.write, port.read_data, 0))

        with only_while(m, platform, bus.request):
            m.d.sync += [choose.eq(matches) for choose, matches in chosen.values()]
            if not self._can_bypass:
                m.d.sync += self.control.bypass.eq(0)

        answer = Const(0)
        for value in readable:
            answer |= value
        with m.If(answering):
            is_known = Cat(choose for choose, _ in chosen.values()).any()
            m.d.sync += [bus.read_data.eq(answer), bus.error.eq(~is_known)]
        return m

    def _count_losses(self, m: Module, clear: Value) -> Signal:
        lost = Signal(layout_of(regs.LOST_SAMPLES).size, name="lost_samples")
        with m.If(clear):
            m.d.sync += lost.eq(0)
        with m.Elif(self.loses_sample & ~lost.all()):
            m.d.sync += lost.eq(lost + 1)
        return lost
