"""Leaky integrate-and-fire neurons that share one pipeline, and are touched only by events."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.memory import ReadPort
from amaranth.lib.wiring import In, Out

from eventsim.params import tables
from eventsim.params.layers import Neuron
from hdl.layers.decay import decayed
from hdl.parts import below, delayed, delayed_flag, events, index_of, named, state_memory, table
from hdl.sleep import awake_while
from hdl.targets import Platform

#: Clocks from an event to its entry in `touched`, and the least between two for one neuron.
LIF_LATENCY = 4


class LifArray(wiring.Component):
    """A neuron fires at the event that takes it to the threshold, and at most once a tick.

    As excitation only adds, this equals summing a tick's inputs and then testing. Inhibition must
    follow a tick's excitation. `strength_shift` is None if there is none.

    | Clock | Stage     | Work                                                        |
    |-------|-----------|-------------------------------------------------------------|
    | 0     | Read      | Read the neuron. Without a leak, this is put off to clock 2 |
    | 1     | Look up   | Find the leak since its last event, and take the weight     |
    | 2     | Leak      | Multiply the potential by that factor                       |
    | 3     | Integrate | Add the weight, test the threshold, and write the neuron    |
    | 4     | Report    | `touched` is valid                                          |

    Latency: `LIF_LATENCY`, which is 4 clocks.
    Throughput: An event a clock, but one in 4 clocks for any one neuron.

    Ports:
        tick: Hold it while an event is under way.
        clear: Puts a neuron at rest. Not while an event is under way.
        synapse: Taken in any clock.
        weight: Read a clock after its event, as a memory gives it.
        touched: Valid 4 clocks after each event, with the neuron's new state.
    """

    def __init__(
        self, neuron: Neuron, *, count: int, ticks: int, strength_shift: int | None = None
    ) -> None:
        self._neuron, self._count, self._ticks = neuron, count, ticks
        self._strength_shift = strength_shift
        self._floor = 0 if strength_shift is None else -neuron.threshold
        self._potential = range(self._floor, max(neuron.threshold, 2))
        address = index_of(count)
        outcome = {"neuron": address, "potential": self._potential, "fires": 1}
        super().__init__(
            {
                "tick": In(index_of(ticks)),
                "clear": In(events(address)),
                "synapse": In(events(data.StructLayout({"neuron": address, "inhibits": 1}))),
                "weight": In(neuron.weight_bits),
                "touched": Out(events(data.StructLayout(outcome))),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        layout = {"potential": self._potential, "tick": self.tick.shape(), "fired": 1}
        m.submodules.states = states = state_memory(data.StructLayout(layout), self._count)
        read, write = states.read_port(), states.write_port()
        in_flight = delayed_flag(m, self.synapse.valid, "in_flight", LIF_LATENCY - 1)
        valid = in_flight[-1]
        neuron = delayed(m, self.synapse.payload.neuron, "neuron", LIF_LATENCY - 1)
        leaked, fired = self._brought_up_to_date(m, read, in_flight)
        total = named(m, leaked + delayed(m, self._change(m), "change"), "total")
        fires = named(m, ~below(total, self._neuron.threshold) & ~fired, "fires")
        potential = Signal(self._potential)
        m.d.comb += potential.eq(self._settled(total, fired))

        with m.If(self.clear.valid):
            m.d.comb += [write.en.eq(1), write.addr.eq(self.clear.payload)]
        with m.Else():
            m.d.comb += [
                write.en.eq(valid),
                write.addr.eq(neuron),
                write.data.potential.eq(potential),
                write.data.tick.eq(self.tick),
                write.data.fired.eq(fired | fires),
            ]
        m.d.sync += [
            self.touched.valid.eq(valid),
            self.touched.payload.neuron.eq(neuron),
            self.touched.payload.potential.eq(potential),
            self.touched.payload.fires.eq(fires),
        ]
        working = self.synapse.valid | in_flight.any() | self.touched.valid
        awake_while(m, platform, working | self.clear.valid)
        return m

    def _brought_up_to_date(
        self, m: Module, read: ReadPort, in_flight: Value
    ) -> tuple[Value, Value]:
        """Three clocks after an event: potential·e^(−Δt/τ), and whether it fired in this tick."""
        state, neuron = read.data, self.synapse.payload.neuron
        fired = named(m, state.fired & (state.tick == self.tick), "has_fired")
        if self._neuron.tau_ticks is None:
            # With nothing to work out, a late read spares the registers between.
            m.d.comb += [read.en.eq(in_flight[1]), read.addr.eq(delayed(m, neuron, "waiting", 2))]
            return state.potential, fired
        m.d.comb += [read.en.eq(self.synapse.valid), read.addr.eq(neuron)]
        elapsed = named(m, (self.tick - state.tick)[: len(self.tick)], "elapsed")
        factor = table(m, tables.decay(self._neuron.tau_ticks, self._ticks), elapsed, "decay")
        leaked = decayed(m, delayed(m, state.potential, "stale"), factor)
        return leaked, delayed(m, fired, "fired", 2)

    def _change(self, m: Module) -> Value:
        efficacy = delayed(m, self.weight[self._neuron.fraction_bits :], "efficacy")
        if self._strength_shift is None:
            return efficacy
        inhibits = delayed(m, self.synapse.payload.inhibits, "inhibits", 2)
        return Mux(inhibits, -efficacy.shift_left(self._strength_shift), efficacy)

    def _settled(self, total: Value, fired: Value) -> Value:
        """The potential after any reset, between its floor and the threshold."""
        threshold = self._neuron.threshold
        if self._neuron.reset == "rest":
            # Having fired, it stays at rest for this tick, unless it is inhibited.
            stays = below(total, threshold) & (~fired | below(total, 0))
            settled = Mux(stays, total, 0)
        else:
            full = fired | ~below(total, 2 * threshold)
            excess = Mux(full, threshold - 1, total - threshold)
            settled = Mux(below(total, threshold), total, excess)
        return Mux(below(total, self._floor), self._floor, settled) if self._floor else settled
