"""Counters that turn one request into a run of clocks."""

from amaranth import Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hdl.layers.lif import LIF_LATENCY
from hdl.parts import delayed_flag, index_of
from hdl.targets import Platform


class FanOut(wiring.Component):
    """Turns a spike into a run of slots, one for each of its synapses.

    Latency: None. A spike's first clock is its slot 0.
    Throughput: A spike in `last_slot` + 1 clocks, with no gap between two.

    Ports:
        spike: Hold it until `finishes`.
        last_slot: Hold it while `spike` is high.
        slot: Counts from 0 to `last_slot` while `spike` is high.
        finishes: High in the last slot. It is valid while `spike` is high.
        busy: High from `spike` until the last slot's work has been registered and has left a
            `LifArray`.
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

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        in_flight = delayed_flag(m, self.spike, "in_flight", LIF_LATENCY + 1)
        m.d.comb += [
            self.finishes.eq(self.slot == self.last_slot),
            self.busy.eq(self.spike | in_flight.any()),
        ]
        with m.If(self.spike):
            m.d.sync += self.slot.eq(Mux(self.finishes, 0, self.slot + 1))
        return m


class Scan(wiring.Component):
    """Counts once through a range of addresses.

    Latency: Place 0 comes a clock after `start`.
    Throughput: A place a clock.

    Ports:
        start: High for a clock, while not `active` or with the last place.
        last: Hold it while `active`.
        place: Counts from 0 to `last` while `active`, and is otherwise 0.
        active: High from the clock after `start` to the last place.
    """

    def __init__(self, most_places: int) -> None:
        super().__init__(
            {
                "start": In(1),
                "last": In(index_of(most_places)),
                "place": Out(index_of(most_places)),
                "active": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        goes_on = self.active & (self.place != self.last)
        m.d.sync += [
            self.active.eq(self.start | goes_on),
            self.place.eq(Mux(goes_on, self.place + 1, 0)),
        ]
        return m
