"""The hidden layer alone, with address-event ports, for spiking work of any kind."""

from amaranth import Module, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.errors import EventsimError
from eventsim.model.weights import Weights
from eventsim.params.formats import Layer, Stage
from eventsim.params.network import LifCoreParameters
from hdl.core.address_events import EVENT_FIELDS, Kind
from hdl.layers.hidden import HiddenLayer
from hdl.layers.queue import SpikeQueue
from hdl.layers.trace import TRACE, trace_spikes
from hdl.parts import below
from hdl.registers.bank import BUS, RegisterBank
from hdl.registers.definition import WORD_BITS
from hdl.targets import Platform

_EVENTS = stream.Signature(data.StructLayout(EVENT_FIELDS))


class LifCore(wiring.Component):
    """Takes an episode's spikes and answers with its neurons'. It learns in the STDP stage.

    A tick is worked on once a later tick, `FLUSH` or `END` arrives, so empty ticks cost nothing.

    Latency: A tick's spikes are offered once `HiddenLayer` is done with all of its inputs.
    Throughput: An event a clock in and out, and a synapse a clock between. The three do not
    overlap.

    Ports:
        inputs: Spikes in order of tick, and then `END`. It waits while a tick is worked on or
            answered.
        outputs: The same for the neurons. Each is offered until it is taken.
        dropped: High until the next episode, once a spike was late, out of range or one more than a
            tick can hold.
        bus: Served between episodes.
        trace: Each spike, a clock after it.
    """

    inputs: In(_EVENTS)
    outputs: Out(_EVENTS)
    dropped: Out(1)
    bus: In(BUS)
    trace: Out(TRACE)

    def __init__(self, core: LifCoreParameters, weights: Weights) -> None:
        if not core.all_neurons:
            raise EventsimError("A LIF core alone needs neurons. Give it 1 or more.")
        self._core, self._weights = core, weights
        super().__init__()

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        core = self._core
        m.submodules.registers = bank = RegisterBank(core, WORD_BITS, can_bypass=False)
        m.submodules.hidden = hidden = HiddenLayer(core, self._weights)
        m.submodules.incoming = incoming = SpikeQueue(
            hidden.inputs.payload.shape(), core.all_inputs
        )
        m.submodules.fired = fired = SpikeQueue(hidden.spikes.payload.shape(), core.all_neurons)
        wiring.connect(m, wiring.flipped(self.bus), bank.bus)
        wiring.connect(m, bank.hidden, hidden.host)
        wiring.connect(m, incoming.drain, hidden.inputs)
        trace_spikes(m, self.trace, Layer.HIDDEN, hidden.tick, hidden.spikes)
        trace_spikes(m, self.trace, Layer.INHIBITORY, hidden.tick, hidden.inhibitory_spikes)
        taken = incoming.fill.valid & incoming.fill.ready
        m.d.comb += [
            hidden.learn.eq(bank.control.stage == Stage.STDP),
            hidden.dropout_key.eq(bank.dropout_key),
            incoming.fill.payload.eq(self.inputs.payload.address),
            fired.fill.valid.eq(hidden.spikes.valid),
            fired.fill.payload.eq(hidden.spikes.payload),
            bank.increments.spikes.eq(taken | hidden.spikes.valid | hidden.inhibitory_spikes.valid),
            bank.increments.synaptic_events.eq(hidden.synaptic_event),
            bank.increments.weight_updates.eq(hidden.weight_update),
            bank.increments.cycles.eq(hidden.busy),
        ]
        self._sequence(m, bank, hidden, incoming, fired)
        return m

    def _sequence(
        self,
        m: Module,
        bank: RegisterBank,
        hidden: HiddenLayer,
        incoming: SpikeQueue,
        fired: SpikeQueue,
    ) -> None:
        core, event, answer = self._core, self.inputs.payload, self.outputs.payload
        # Ticks before this one are over.
        open_tick = Signal(range(core.ticks + 1))
        is_spike = event.kind == Kind.SPIKE
        allowed = below(event.address, core.all_inputs) & below(event.tick, core.ticks)
        allowed &= event.tick >= open_tick
        ends_tick = ~is_spike | allowed & (event.tick != hidden.tick)
        offers = is_spike & allowed
        with m.FSM():
            with m.State("IDLE"):
                m.d.comb += bank.resting.eq(1)
                with m.If(self.inputs.valid & ~bank.hold):
                    m.d.comb += hidden.clear.eq(1)
                    m.d.sync += [self.dropped.eq(0), open_tick.eq(0)]
                    m.next = "WORK"
            with m.State("COLLECT"), m.If(self.inputs.valid):
                with m.If(incoming.pending & ends_tick):
                    m.d.comb += incoming.swap.eq(1)
                    m.d.sync += open_tick.eq(hidden.tick + 1)
                    m.next = "WORK"
                with m.Else():
                    m.d.comb += [
                        self.inputs.ready.eq(1),
                        incoming.fill.valid.eq(offers),
                    ]
                    with m.If(offers & incoming.fill.ready):
                        m.d.sync += [hidden.tick.eq(event.tick), open_tick.eq(event.tick)]
                    with m.Elif(is_spike):
                        m.d.sync += self.dropped.eq(1)
                    with m.Elif(event.kind == Kind.END):
                        m.next = "END"
            with m.State("WORK"), m.If(~hidden.busy):
                m.d.comb += fired.swap.eq(1)
                m.next = "ANSWER"
            with m.State("ANSWER"):
                with m.If(fired.drain.valid):
                    m.d.comb += [
                        self.outputs.valid.eq(1),
                        answer.address.eq(fired.drain.payload),
                        answer.tick.eq(hidden.tick),
                        fired.drain.ready.eq(self.outputs.ready),
                    ]
                with m.Else():
                    m.next = "COLLECT"
            with m.State("END"):
                m.d.comb += [self.outputs.valid.eq(1), answer.kind.eq(Kind.END)]
                with m.If(self.outputs.ready):
                    m.d.comb += bank.increments.beats.eq(1)
                    m.next = "IDLE"
