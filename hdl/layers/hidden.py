"""The hidden layer: LIF neurons with STDP, and their inhibitory partners."""

import numpy as np
from amaranth import Module, Mux
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.model.weights import Weights
from eventsim.params.formats import RANDOM_BITS
from eventsim.params.network import LifCoreParameters
from hdl.layers.counting import Scan
from hdl.layers.lif import LIF_LATENCY, LifArray
from hdl.layers.scheduler import Scheduler
from hdl.layers.stdp import STDP_LATENCY, Plasticity
from hdl.layers.weights import WeightMemory
from hdl.parts import delayed, events, index_of, times
from hdl.registers.bank import HOST_PORT
from hdl.sleep import awake_while, only_while, read_enable
from hdl.targets import Platform


class HiddenLayer(wiring.Component):
    """An episode is `clear`, and then each tick's `inputs`. Wait for `busy` to fall after each.

    Latency: The first neuron that an input reaches fires 5 clocks after that is offered.
    Throughput: A synapse a clock, in the passes of `Scheduler`. `clear` takes a clock for each
    neuron, or for each input if they are more and the neurons compete.

    Ports:
        learn: Hold it for the whole episode.
        dropout_key: Read with `clear`.
        clear: High for a clock, while not `busy`.
        tick: Hold it while `busy`.
        inputs: A tick's spikes, without a gap. Each is taken in the last of its clocks.
        spikes, inhibitory_spikes: Valid for a clock each, while `busy`.
        busy: High from an input, or the clock after `clear`, until all that follows from it is
            done.
        host: The weights, between episodes.
        synaptic_event, weight_update: High for a clock at each.
    """

    def __init__(self, core: LifCoreParameters, weights: Weights) -> None:
        self._core = core
        self._initial = np.concatenate([weights.hidden, weights.inhibitory])
        neurons = events(index_of(core.all_neurons))
        super().__init__(
            {
                "learn": In(1),
                "dropout_key": In(RANDOM_BITS),
                "clear": In(1),
                "tick": In(index_of(core.ticks)),
                "inputs": In(stream.Signature(index_of(core.all_inputs))),
                "spikes": Out(neurons),
                "inhibitory_spikes": Out(neurons),
                "busy": Out(1),
                "host": In(HOST_PORT),
                "synaptic_event": Out(1),
                "weight_update": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        core, hidden = self._core, self._core.hidden
        places = max(core.all_inputs, core.all_neurons)
        m.submodules.scan = scan = Scan(places)
        m.submodules.scheduler = scheduler = Scheduler(core)
        m.submodules.weights = weights = WeightMemory(hidden.neuron.weight_bits, self._initial)
        m.submodules.plasticity = plasticity = Plasticity(core)
        m.submodules.lif = lif = LifArray(
            hidden.neuron,
            count=core.all_neurons,
            ticks=core.ticks,
            strength_shift=hidden.inhibition.strength_shift,
        )
        wiring.connect(m, wiring.flipped(self.inputs), scheduler.inputs)
        wiring.connect(m, wiring.flipped(self.host), weights.host)

        # To inhibit in inference, the layer makes every pass of learning but stores no weight.
        competes = 1 if core.always_inhibit else self.learn
        stores = plasticity.update.valid
        m.d.comb += [
            scan.start.eq(self.clear),
            scan.last.eq(Mux(competes, places - 1, core.all_neurons - 1)),
            self.busy.eq(scan.active | scheduler.busy),
            scheduler.learn.eq(competes),
        ]
        for part in (lif, plasticity):
            m.d.comb += [
                part.clear.valid.eq(scan.active),
                part.clear.payload.eq(scan.place),
                part.tick.eq(self.tick),
                part.weight.eq(weights.weight),
            ]

        action, synapse = scheduler.action, scheduler.synapse
        m.d.comb += [
            weights.address.eq(times(synapse.row, hidden.neurons) + synapse.column),
            weights.read.eq(
                read_enable(platform, lif.synapse.valid | action.potentiate | action.adapt)
            ),
            lif.synapse.valid.eq(action.excite | action.inhibit),
            lif.synapse.payload.neuron.eq(synapse.neuron),
            lif.synapse.payload.inhibits.eq(action.inhibit),
            plasticity.learn.eq(self.learn),
            plasticity.dropout_key.eq(self.dropout_key),
            plasticity.action.eq(action),
            plasticity.synapse.eq(synapse),
            weights.update.valid.eq(stores & self.learn if core.always_inhibit else stores),
            weights.update.payload.weight.eq(plasticity.update.payload),
        ]
        with only_while(m, platform, self.learn):
            address = delayed(m, weights.address, "address", STDP_LATENCY)
            inhibits = delayed(m, plasticity.inhibits, "inhibits", LIF_LATENCY - 1)

        if core.always_inhibit:
            inhibits |= ~self.learn
        m.d.comb += [
            weights.update.payload.address.eq(address),
            self.spikes.valid.eq(lif.touched.valid & lif.touched.payload.fires),
            self.spikes.payload.eq(lif.touched.payload.neuron),
            scheduler.fired.valid.eq(self.spikes.valid & competes),
            scheduler.fired.payload.neuron.eq(self.spikes.payload),
            scheduler.fired.payload.inhibits.eq(inhibits),
            self.inhibitory_spikes.valid.eq(action.record & synapse.inhibits),
            self.inhibitory_spikes.payload.eq(synapse.neuron),
            self.synaptic_event.eq(lif.synapse.valid | self.inhibitory_spikes.valid),
            self.weight_update.eq(weights.update.valid),
        ]
        awake_while(m, platform, self.clear | self.busy | self.host.select)
        return m
