"""What each memory becomes on an ASIC: a table of gates, a few registers, or banks of RAM."""

from collections import defaultdict
from functools import reduce
from operator import or_

from amaranth import Const, Instance, Module, Mux, Shape, Signal, Value
from amaranth.lib.memory import Memory, ReadPort, WritePort
from amaranth.utils import exact_log2

from hdl.targets import Platform

#: A memory of up to this many words is made of flip-flops.
MOST_REGISTER_WORDS = 8
#: A shorter macro takes less energy an access, and leaks no more for each bit.
_BANK_WORDS, _LONG_BANK_WORDS = 256, 1024


class _Ram(Memory):
    """Stays a memory until `rams.wrap_rams`, as `EnableInserter` would not reach an instance."""

    def elaborate(self, platform: Platform) -> Instance:
        return super().elaborate(None)


def lower_memory(memory: Memory) -> Module:
    """Logic that drives the ports of `memory`. Only a table holds anything at power-up."""
    m = Module()
    writers = memory.write_ports
    if len(writers) > 1 or any(len(port.en) > 1 for port in writers):
        raise NotImplementedError("An ASIC memory has one write port, for whole words.")
    if any(port.domain != "sync" for port in (*writers, *memory.read_ports)):
        raise NotImplementedError("An ASIC memory has only synchronous ports.")
    for reader in memory.read_ports:
        if not writers:
            word = _table(m, memory, reader)
        else:
            build = _registers if memory.depth <= MOST_REGISTER_WORDS else _banks
            word = build(m, memory, reader, writers[0])
            if reader.transparent_for:
                word = _bypassed(m, word, reader, writers[0])
        m.d.comb += Value.cast(reader.data).eq(word)
    return m


def _width(memory: Memory) -> int:
    return Shape.cast(memory.shape).width


def _as_last_read(m: Module, reader: ReadPort, value: Value, name: str) -> Signal:
    held = Signal(len(value), name=name, reset_less=True)
    with m.If(reader.en):
        m.d.sync += held.eq(value)
    return held


def _table(m: Module, memory: Memory, reader: ReadPort) -> Value:
    """The clock of latency is spent on whichever is narrower, the address or the word."""
    word = Signal(_width(memory))
    holds_address = len(reader.addr) < len(word)
    places = defaultdict(list)
    for place, entry in enumerate(memory.init):
        places[Const.cast(Const(entry, memory.shape)).value].append(place)
    with m.Switch(_as_last_read(m, reader, reader.addr, "place") if holds_address else reader.addr):
        for value, cases in places.items():
            with m.Case(*cases):
                m.d.comb += word.eq(value)
    return word if holds_address else _as_last_read(m, reader, word, "entry")


def _registers(m: Module, memory: Memory, reader: ReadPort, writer: WritePort) -> Value:
    words = [
        Signal(_width(memory), name=f"word_{place}", reset_less=True)
        for place in range(memory.depth)
    ]
    for place, word in enumerate(words):
        with m.If(writer.en & (writer.addr == place)):
            m.d.sync += word.eq(writer.data)
    return _as_last_read(m, reader, _one_of(words, reader.addr), "word")


def _one_of(words: list[Value], index: Value) -> Value:
    """AND and OR gates leak less than multiplexers."""
    return reduce(or_, (Mux(index == place, word, 0) for place, word in enumerate(words)))


def _banks(m: Module, memory: Memory, reader: ReadPort, writer: WritePort) -> Value:
    size = _BANK_WORDS if memory.depth <= _LONG_BANK_WORDS else _LONG_BANK_WORDS
    bits, words = exact_log2(size), []
    for number, first in enumerate(range(0, memory.depth, size)):
        bank = _Ram(shape=_width(memory), depth=max(min(size, memory.depth - first), 2), init=[])
        m.submodules += bank
        read, write = bank.read_port(), bank.write_port()
        for inner, outer in ((read, reader), (write, writer)):
            is_here = outer.addr[bits:] == number if memory.depth > size else 1
            m.d.comb += [inner.addr.eq(outer.addr), inner.en.eq(outer.en & is_here)]
        m.d.comb += write.data.eq(writer.data)
        words.append(read.data)
    if len(words) == 1:
        return words[0]
    number = _as_last_read(m, reader, reader.addr[bits:], "bank")
    return _one_of(words, number)


def _bypassed(m: Module, word: Value, reader: ReadPort, writer: WritePort) -> Value:
    collided = _as_last_read(m, reader, writer.en & (writer.addr == reader.addr), "collided")
    return Mux(collided, _as_last_read(m, reader, Value.cast(writer.data), "written"), word)
