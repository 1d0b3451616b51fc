"""A small processor with one accumulator, one flag and one memory, which runs a fixed program."""

from amaranth import Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from hdl.frontend.adaptive.alu import Alu
from hdl.frontend.adaptive.assembler import Program
from hdl.frontend.adaptive.instructions import (
    INSTRUCTION,
    STORES,
    WORD,
    Inlet,
    Op,
    Outlet,
    Source,
    Target,
)
from hdl.parts import events, index_of, named, state_memory
from hdl.registers.bank import HOST_PORT
from hdl.sleep import awake_while, only_while, read_enable
from hdl.targets import Platform

_MOST_TURNS = 64


class Engine(wiring.Component):
    """Runs its program once for each `start`. While it is idle, nothing in it changes or is read.

    | Clock | Stage   | Work on one instruction                              |
    |-------|---------|------------------------------------------------------|
    | 0     | Address | Read the program's memory                            |
    | 1     | Fetch   | Register the instruction, and begin or repeat a loop |
    | 2     | Decode  | Read the operand, or forward it from the accumulator |
    | 3     | Execute | Work out the result, and give it to its target       |

    Latency: The first instruction is executed 3 clocks after `start`.
    Throughput: An instruction a clock. It never stalls.

    Ports:
        start: High for a clock, while not `busy`.
        busy: High from the clock after `start` until the last instruction is executed.
        host: The memory, for others to use while the engine is not `busy`.
        family, normal, inlets: Read as an instruction that uses them is decoded.
        sent, cells: Valid in the clock in which their instruction is executed.
    """

    def __init__(self, program: Program, neurons: int) -> None:
        self._program = program
        super().__init__(
            {
                "start": In(1),
                "busy": Out(1),
                "host": In(HOST_PORT),
                "family": In(index_of(neurons)),
                "normal": In(index_of(neurons)),
                "inlets": In(data.ArrayLayout(WORD, len(Inlet))),
                "sent": Out(events(data.StructLayout({"outlet": Outlet, "value": WORD}))),
                "cells": Out(events(data.StructLayout({"beyond": WORD, "is_silent": 1}))),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.submodules.words = words = state_memory(WORD, self._program.words)
        read, write = words.read_port(), words.write_port()
        coming, fetching, coming_index = self._fetch(m)
        # The program spans several block RAMs, and choosing among them takes a third of a clock.
        fetched, decoding = Signal(INSTRUCTION, reset_less=True), Signal()
        index = Signal.like(coming_index, reset_less=True)
        m.d.sync += decoding.eq(fetching)
        with m.If(fetching):
            m.d.sync += [fetched.eq(coming), index.eq(coming_index)]

        offset = Signal.like(index)
        with m.Switch(fetched.source):
            for source, value in [
                (Source.BY_INDEX, index),
                (Source.BY_PAIR, index << 1),
                (Source.BY_FAMILY, self.family),
                (Source.BY_NORMAL, self.normal),
            ]:
                with m.Case(source):
                    m.d.comb += offset.eq(value)
        address = named(m, (fetched.argument + offset)[: len(read.addr)], "address")
        wants_word = named(m, (fetched.source >= Source.WORD) & (fetched.op != Op.KEEP), "wants")

        # A loop has begun before its instruction gets this far, so here that means no work.
        target, stored_at = Signal(Target, init=Target.LOOP), Signal.like(address)
        constant, from_memory, from_accumulator = Signal(WORD), Signal(), Signal()
        accumulator, flag, executing = Signal(WORD), Signal(), Signal()
        stores = (target == Target.MEMORY) | (target == Target.MEMORY_IF_FLAG) & flag
        # A word that is being stored is in the accumulator by the time that it is wanted.
        forwards = named(m, wants_word & stores & (address == stored_at), "forwards")
        m.d.sync += [executing.eq(decoding), target.eq(Target.LOOP)]
        with m.If(decoding):
            inlet = self.inlets[fetched.argument[: index_of(len(Inlet)).width]]
            m.d.sync += [
                target.eq(fetched.target),
                from_memory.eq(wants_word & ~forwards),
                from_accumulator.eq(forwards | (fetched.source == Source.ACCUMULATOR)),
            ]
            with only_while(m, platform, fetched.target.matches(*STORES)):
                m.d.sync += stored_at.eq(address)
            with only_while(m, platform, fetched.source.matches(Source.CONSTANT, Source.INLET)):
                m.d.sync += constant.eq(
                    Mux(fetched.source == Source.INLET, inlet, fetched.argument)
                )

        operand = Mux(from_memory, read.data, Mux(from_accumulator, accumulator, constant))
        m.submodules.alu = alu = Alu()
        result = alu.result
        m.d.comb += [
            alu.op.valid.eq(decoding),
            alu.op.payload.eq(fetched.op),
            alu.accumulator.eq(accumulator),
            alu.operand.eq(operand),
        ]
        with m.If(target <= Target.MEMORY_IF_FLAG):
            m.d.sync += accumulator.eq(result)
        with m.If(target == Target.FLAG):
            m.d.sync += flag.eq(result[-1])

        host = self.host
        # Sparing the read of a forwarded word would be an FPGA's longest path.
        is_needed = read_enable(platform, ~forwards)
        m.d.comb += [
            read.en.eq(Mux(host.select, ~host.write, decoding & wants_word & is_needed)),
            read.addr.eq(Mux(host.select, host.address, address)),
            write.en.eq(Mux(host.select, host.write, stores)),
            write.addr.eq(Mux(host.select, host.address, stored_at)),
            write.data.eq(Mux(host.select, host.write_data, result)),
            host.read_data.eq(read.data),
            self.busy.eq(fetching | decoding | executing),
            self.sent.valid.eq(target == Target.OUTLET),
            self.sent.payload.outlet.eq(constant),
            self.sent.payload.value.eq(accumulator),
            self.cells.valid.eq(target.matches(Target.LEVEL_IF_FLAG, Target.LEVEL_UNLESS_FLAG)),
            self.cells.payload.beyond.eq(result),
            self.cells.payload.is_silent.eq(flag ^ (target == Target.LEVEL_IF_FLAG)),
        ]
        awake_while(m, platform, self.start | self.busy | host.select)
        return m

    def _fetch(self, m: Module) -> tuple[data.View, Signal, Signal]:
        """The instruction that the program's memory gives, whether there is one, and its index."""
        instructions = self._program.instructions
        m.submodules.program = rom = Memory(
            shape=INSTRUCTION.size, depth=len(instructions), init=instructions
        )
        port = rom.read_port()
        coming, fetching = INSTRUCTION(port.data), Signal()
        following = Signal(range(len(instructions) + 1))
        loop_start = Signal.like(port.addr)
        index, last_index = Signal(range(_MOST_TURNS)), Signal(range(_MOST_TURNS))

        ends_turn = fetching & coming.ends_loop
        repeats = named(m, ends_turn & (index != last_index), "repeats")
        goes_on = fetching & (repeats | (following != len(instructions)))
        m.d.comb += [
            port.en.eq(self.start | goes_on),
            port.addr.eq(Mux(repeats, loop_start, following)),
        ]
        m.d.sync += [fetching.eq(port.en), following.eq(Mux(port.en, port.addr + 1, 0))]
        with m.If(fetching & (coming.target == Target.LOOP)):
            m.d.sync += [loop_start.eq(following), last_index.eq(coming.argument)]
        with m.If(ends_turn):
            m.d.sync += index.eq(Mux(repeats, index + 1, 0))
        return coming, fetching, index
