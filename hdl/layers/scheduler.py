"""The order of the hidden layer's work in a tick, one synapse a clock."""

from enum import IntEnum

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.network import LifCoreParameters
from hdl.layers.counting import FanOut
from hdl.layers.lif import LIF_LATENCY
from hdl.layers.queue import SpikeQueue
from hdl.parts import below, events, index_of, lookup, quotient, remainder
from hdl.targets import Platform


class Action(data.Struct):
    """At most one is set."""

    #: An input spike reaches a neuron; when learning, their synapse may be depressed.
    excite: 1
    #: An input spike adds to its own trace.
    bump: 1
    #: An inhibitory spike reaches a neuron.
    inhibit: 1
    #: A neuron's spike becomes its latest.
    record: 1
    #: A neuron has fired: one of its excitatory synapses learns ...
    potentiate: 1
    #: ... or one of the inhibitory synapses that reach it.
    adapt: 1


class _Pass(IntEnum):
    INTEGRATE = 0
    INHIBIT = 1
    POTENTIATE = 2
    ADAPT = 3


def synapse_layout(core: LifCoreParameters) -> data.StructLayout:
    """The weights are one matrix: a row for each input, then one for each inhibitory neuron."""
    return data.StructLayout(
        {
            "row": index_of(core.all_inputs + core.all_neurons),
            "column": index_of(core.hidden.neurons),
            #: Whose state is needed: the rival for `adapt`, otherwise the one that is reached.
            "neuron": index_of(core.all_neurons),
            #: For `record`: the neuron's inhibitory partner is on.
            "inhibits": 1,
        }
    )


def firing_layout(core: LifCoreParameters) -> data.StructLayout:
    return data.StructLayout({"neuron": index_of(core.all_neurons), "inhibits": 1})


def _queued_layout(core: LifCoreParameters) -> data.StructLayout:
    """A firing, with its neuron divided already: after the queue there is no time for that."""
    return data.StructLayout(
        {"window": index_of(core.windows), "own": index_of(core.hidden.neurons), "inhibits": 1}
    )


class Scheduler(wiring.Component):
    """Turns a tick's input spikes into actions on synapses.

    Neurons that fire get three more passes. The pipeline drains between passes, so that each sees
    all of the one before, as in the phases of the golden model.

    | Pass       | For each     | Clocks                                                  |
    |------------|--------------|---------------------------------------------------------|
    | Integrate  | Input spike  | A window's neurons, plus 1 if it learns, and at least 4 |
    | Inhibit    | Fired neuron | A window's neurons, and at least 4                      |
    | Potentiate | Fired neuron | A window's inputs                                       |
    | Adapt      | Fired neuron | A window's neurons                                      |

    Latency: An input's first action comes a clock after it is offered.
    Throughput: At most an action a clock, as in the table.

    Ports:
        learn: Hold it while `busy`.
        inputs: A tick's spikes, without a gap. Each is taken in the last of its clocks.
        fired: Each neuron that fires, `LIF_LATENCY` after the action that excited it.
        action: Valid in every clock, and 0 if there is nothing to do.
        synapse: Valid with an action.
        busy: High from the first input until the last pass has drained.
    """

    def __init__(self, core: LifCoreParameters) -> None:
        self._core = core
        super().__init__(
            {
                "learn": In(1),
                "inputs": In(stream.Signature(index_of(core.all_inputs))),
                "fired": In(events(firing_layout(core))),
                "action": Out(Action),
                "synapse": Out(synapse_layout(core)),
                "busy": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        core, size = self._core, self._core.hidden.neurons
        m.submodules.fired = queue = SpikeQueue(_queued_layout(core), core.all_neurons)
        m.submodules.fan_out = fan_out = FanOut(max(size + 1, core.inputs, LIF_LATENCY))
        current = Signal(_Pass)
        integrating = current == _Pass.INTEGRATE
        neuron, queued = self.fired.payload.neuron, queue.fill.payload
        m.d.comb += [
            queue.fill.valid.eq(self.fired.valid),
            queued.window.eq(quotient(m, neuron, size, core.all_neurons, "window")),
            queued.own.eq(remainder(m, neuron, size, core.all_neurons, "own")),
            queued.inhibits.eq(self.fired.payload.inhibits),
            fan_out.spike.eq(self.inputs.valid | queue.drain.valid),
            self.inputs.ready.eq(fan_out.finishes),
            queue.drain.ready.eq(fan_out.finishes),
            self.busy.eq(fan_out.busy | queue.pending | ~integrating),
        ]
        with m.If(~fan_out.busy & (queue.pending | ~integrating)):
            m.d.sync += current.eq(current + 1)
            m.d.comb += [
                queue.swap.eq(integrating),
                queue.rewind.eq(current != _Pass.ADAPT),
            ]

        m.d.sync += self.action.eq(0)
        with m.If(integrating):
            self._integrate(m, fan_out)
        with m.Else():
            self._follow_up(m, fan_out, current, queue.drain)
        return m

    def _integrate(self, m: Module, fan_out: FanOut) -> None:
        core, size = self._core, self._core.hidden.neurons
        source, slot = self.inputs.payload, fan_out.slot
        first = quotient(m, source, core.inputs, core.all_inputs, "first_reached", by=size)
        # Idle slots keep two spikes of a small window from meeting in the pipeline.
        slots = [max(size + learn, LIF_LATENCY) for learn in (0, 1)]
        m.d.comb += fan_out.last_slot.eq(Mux(self.learn, slots[1] - 1, slots[0] - 1))
        m.d.sync += [
            self.action.excite.eq(self.inputs.valid & below(slot, size)),
            self.action.bump.eq(self.inputs.valid & self.learn & (slot == size)),
            self.synapse.row.eq(source),
            self.synapse.column.eq(slot),
            self.synapse.neuron.eq(first + slot),
        ]

    def _follow_up(
        self, m: Module, fan_out: FanOut, current: Signal, fired: stream.Interface
    ) -> None:
        core, size = self._core, self._core.hidden.neurons
        window, own, slot = fired.payload.window, fired.payload.own, fan_out.slot

        def by_window(start: int, step: int, name: str) -> Value:
            return lookup(m, range(start, start + step * core.windows, step), window, name)

        first = by_window(0, size, "first_neighbour")
        first_input = by_window(0, core.inputs, "first_input")
        first_rival = by_window(core.all_inputs, size, "first_rival_row")
        inhibiting, potentiating = current == _Pass.INHIBIT, current == _Pass.POTENTIATE
        other = fired.valid & (slot != own)
        m.d.sync += [
            self.synapse.neuron.eq(first + slot),
            self.synapse.inhibits.eq(fired.payload.inhibits),
            self.synapse.row.eq(
                Mux(potentiating, first_input, first_rival) + Mux(inhibiting, own, slot)
            ),
            self.synapse.column.eq(Mux(inhibiting, slot, own)),
        ]
        with m.If(inhibiting):
            m.d.comb += fan_out.last_slot.eq(max(size, LIF_LATENCY) - 1)
            m.d.sync += [
                self.action.inhibit.eq(other & fired.payload.inhibits & below(slot, size)),
                self.action.record.eq(fired.valid & ~other),
            ]
        with m.Else():
            m.d.comb += fan_out.last_slot.eq(Mux(potentiating, core.inputs - 1, size - 1))
            m.d.sync += [
                self.action.potentiate.eq(fired.valid & potentiating),
                self.action.adapt.eq(other & ~potentiating),
            ]
