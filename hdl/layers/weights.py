"""A layer's weights in block RAM, which the host may borrow between beats."""

import numpy as np
from amaranth import Module, Mux
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from hdl.parts import NO_BYPASS, events, index_of
from hdl.registers.bank import HOST_PORT
from hdl.sleep import read_enable
from hdl.targets import Platform


class WeightMemory(wiring.Component):
    """Reset leaves the contents as they are.

    Only a `transparent` memory may be read at the address that is being updated. With `one_port` an
    update goes to `address`, and excludes a `read` on an ASIC.

    Latency: 1 clock.
    Throughput: A read and an update a clock.

    Ports:
        address: Read while `read` is high.
        read: High in each clock in which a weight is wanted.
        weight: Valid from the clock after a read until the next, the host's included.
        update: Written in any clock in which the host does not select the memory.
        host: Has both ports while it selects the memory.
    """

    def __init__(
        self, bits: int, initial: np.ndarray, *, transparent: bool = False, one_port: bool = False
    ) -> None:
        self._one_port = one_port
        self._bits, self._initial, self._transparent = bits, initial.ravel().tolist(), transparent
        address = index_of(initial.size)
        super().__init__(
            {
                "address": In(address),
                "read": In(1, init=1),
                "weight": Out(bits),
                "update": In(events(data.StructLayout({"address": address, "weight": bits}))),
                "host": In(HOST_PORT),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.submodules.words = words = Memory(
            shape=self._bits,
            depth=max(len(self._initial), 2),
            init=self._initial,
            attrs={} if self._transparent else NO_BYPASS,
        )
        write = words.write_port()
        read = words.read_port(transparent_for=[write] if self._transparent else [])
        host, update = self.host, self.update.payload
        updated = read.addr if self._one_port else Mux(host.select, host.address, update.address)
        m.d.comb += [
            read.en.eq(Mux(host.select, read_enable(platform, ~host.write), self.read)),
            read.addr.eq(Mux(host.select, host.address, self.address)),
            write.addr.eq(updated),
            write.data.eq(Mux(host.select, host.write_data, update.weight)),
            write.en.eq(Mux(host.select, host.write, self.update.valid)),
            self.weight.eq(read.data),
            host.read_data.eq(read.data),
        ]
        return m
