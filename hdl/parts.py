"""Small pieces of logic that many blocks use."""

from collections import defaultdict
from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Shape, Signal, Value, unsigned
from amaranth.hdl import ShapeLike, ValueLike
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.utils import ceil_log2

from hdl.verilog import NO_INIT

#: Tells Yosys that nothing uses what is read from an address while it is written.
NO_BYPASS = {"no_rw_check": 1}
#: Left to itself, Yosys builds a small memory from logic cells, which are the scarcer.
IN_BLOCK_RAM = {"ram_style": "block"}


def index_of(count: int) -> Shape:
    """The shape of a number below `count`. Verilog has no vector of no bits."""
    return unsigned(max(ceil_log2(count), 1))


def events(shape: ShapeLike) -> wiring.Signature:
    """A stream that cannot be stalled, and so has no `ready`."""
    return wiring.Signature({"payload": wiring.Out(shape), "valid": wiring.Out(1)})


def state_memory(shape: ShapeLike, depth: int, *, transparent: bool = False) -> Memory:
    """Block RAM that holds nothing of use until it is written."""
    attributes = NO_INIT | IN_BLOCK_RAM | ({} if transparent else NO_BYPASS)
    return Memory(shape=shape, depth=max(depth, 2), init=[], attrs=attributes)


def named(m: Module, value: Value, name: str) -> Signal:
    """`value` on a wire of its own. Amaranth writes a bare expression out again at each use."""
    wire = Signal(value.shape(), name=name)
    m.d.comb += wire.eq(value)
    return wire


def delayed(m: Module, value: ValueLike, name: str, clocks: int = 1) -> ValueLike:
    """`value` as it was `clocks` ago. Reset does not clear it: use `delayed_flag` for validity."""
    for age in range(1, clocks + 1):
        later = Signal.like(value, name=f"{name}_{age}", reset_less=True)
        m.d.sync += later.eq(value)
        value = later
    return value


def delayed_flag(m: Module, flag: Value, name: str, clocks: int) -> Signal:
    """Bit k is `flag` as it was k + 1 clocks ago."""
    history = Signal(clocks, name=name)
    m.d.sync += history.eq(history << 1 | flag)
    return history


def table(m: Module, values: Sequence[int], index: Value, name: str) -> Value:
    """`values[index]` a clock later. An index past the end takes the last entry."""
    if len(set(values)) == 1:
        return Const(values[0])
    bits = ceil_log2(len(values))
    padded = [*values, *[values[-1]] * ((1 << bits) - len(values))]
    m.submodules[name] = rom = Memory(shape=range(max(values) + 1), depth=len(padded), init=padded)
    port = rom.read_port()
    beyond = index[bits:].any() if len(index) > bits else Const(0)
    m.d.comb += port.addr.eq(index | beyond.replicate(bits))
    return port.data


def lookup(m: Module, values: Sequence[int], index: Value, name: str) -> Value:
    """`values[index]` at once, from gates. An index past the end takes the first entry."""
    places = defaultdict(list)
    for place, value in enumerate(values):
        places[value].append(place)
    del places[values[0]]
    if not places:
        return Const(values[0])
    result = Signal(index_of(max(values) + 1), name=name, init=values[0])
    with m.Switch(index):
        for value, cases in places.items():
            with m.Case(*cases):
                m.d.comb += result.eq(value)
    return result


def quotient(m: Module, value: Value, divisor: int, limit: int, name: str, *, by: int = 1) -> Value:
    """`value // divisor * by` for values below `limit`, as a table rather than a divider."""
    if divisor < limit and divisor.bit_count() == 1:
        return times(value.shift_right(ceil_log2(divisor)), by)
    return lookup(m, [number // divisor * by for number in range(limit)], value, name)


def remainder(m: Module, value: Value, divisor: int, limit: int, name: str) -> Value:
    """`value % divisor`, likewise."""
    if limit <= divisor or divisor.bit_count() == 1:
        return value[: ceil_log2(divisor)]
    return lookup(m, [number % divisor for number in range(limit)], value, name)


def times(value: Value, constant: int) -> Value:
    """`value * constant` from shifts and adds, which spares the few DSP blocks."""
    first, *rest = [
        value.shift_left(bit) for bit in range(constant.bit_length()) if constant >> bit & 1
    ]
    return sum(rest, first)


def below(value: Value, limit: int) -> Value:
    """`value < limit` from gates. Yosys would spend a carry chain on it, however plain."""
    if value.shape().signed:
        sign = 1 << (len(value) - 1)
        return below(Cat(value[:-1], ~value[-1]), limit + sign)
    if not 0 < limit < 1 << len(value):
        return Const(limit > 0)
    # The value is below if, at some 1 of the limit, it has a 0 and agrees on all bits above.
    ones = [bit for bit in range(len(value)) if limit >> bit & 1]
    return Cat(value[bit:] == (limit >> bit) - 1 for bit in ones).any()


def clamped(value: ValueLike, bits: int) -> Value:
    """`value` brought into the range of an unsigned number of `bits`."""
    value = Value.cast(value)
    magnitude = value[:-1] if value.shape().signed else value
    if len(magnitude) > bits:
        magnitude = Mux(magnitude[bits:].any(), (1 << bits) - 1, magnitude[:bits])
    return Mux(value[-1], 0, magnitude) if value.shape().signed else magnitude


def signed_sum(base: Value, change: Value, subtract: Value) -> Value:
    """`base - change` or `base + change` of unsigned numbers, from a single adder."""
    bits = max(len(base), len(change)) + 2
    inverted = change ^ subtract.replicate(bits)
    return (Cat(1, base) + Cat(subtract, inverted))[1 : bits + 1].as_signed()
