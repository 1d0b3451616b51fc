"""Counters that turn one request into a run of clocks."""

from typing import Any

from amaranth import Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hdl.layers.lif import LIF_LATENCY
from hdl.parts import delayed_flag, index_of


class FanOut(wiring.Component):
    """While `spike` is high, counts `slot` up to `last_slot`: one slot for each synapse.

    `busy` lasts until the last slot's work has been registered and has left a `LifArray`.
    """

    def __init__(self, most_slots: int) -> None:
        super().__init__(
            {
                "spike": In(1),
                "last_slot": In(index_of(most_slots)),
                "slot": Out(index_of(most_slots)),
                "finishes": Out(1),
                "busy": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        in_flight = delayed_flag(m, self.spike, "in_flight", LIF_LATENCY + 1)
        m.d.comb += [
            self.finishes.eq(self.slot == self.last_slot),
            self.busy.eq(self.spike | in_flight.any()),
        ]
        with m.If(self.spike):
            m.d.sync += self.slot.eq(Mux(self.finishes, 0, self.slot + 1))
        return m


class Sweep(wiring.Component):
    """From the clock after `start`, counts `place` from 0 to `last` with `active` high."""

    def __init__(self, most_places: int) -> None:
        super().__init__(
            {
                "start": In(1),
                "last": In(index_of(most_places)),
                "place": Out(index_of(most_places)),
                "active": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        goes_on = self.active & (self.place != self.last)
        m.d.sync += [
            self.active.eq(self.start | goes_on),
            self.place.eq(Mux(goes_on, self.place + 1, 0)),
        ]
        return m
