"""The spiking layers, joined by their queues."""

from amaranth import Module, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.model.weights import Weights
from eventsim.params.formats import RANDOM_BITS, Layer, Stage
from eventsim.params.network import Parameters
from hdl.layers.encoder import Encoder
from hdl.layers.gaussian import GaussianLayer
from hdl.layers.hidden import HiddenLayer
from hdl.layers.output import OutputLayer
from hdl.layers.queue import SpikeQueue
from hdl.layers.stepper import Stepper
from hdl.layers.trace import TRACE, trace_spikes
from hdl.parts import events
from hdl.registers.bank import HOST_PORT, layout_of
from hdl.registers.counters import INCREMENTS
from hdl.registers.definition import CONTROL, LABEL_BITS
from hdl.sleep import awake_while
from hdl.targets import Platform


class Network(wiring.Component):
    """Once `ready`, give a beat's `levels`, and then hold `run` until `ends`.

    Latency: The sum of a beat's steps, each of which lasts as long as its slowest layer. The golden
    model gives the exact count.
    Throughput: One beat at a time, within which the layers work at once on successive ticks.

    Ports:
        control, key, dropout_key: Hold them from a beat's first level until it has been learnt.
        ready: Rises once the calendar has been emptied after reset, and stays high.
        levels: Every cell's, in order, while `run` is low.
        last_level: High while the next level to be taken is the last of a beat.
        run: Hold it from the clock after the last level until `ends`.
        ends: High for the last clock of a beat.
        winner: Valid from the clock after `ends` until the next beat.
        label: May come once, from 2 clocks after `ends`.
        busy: After a label, high while it is being learnt.
        beta, hidden, output: Each layer's weights, between beats.
        increments: The events of this clock.
        trace: Each spike, a clock after it.
    """

    def __init__(self, params: Parameters, weights: Weights) -> None:
        self._params, self._weights = params, weights
        super().__init__(
            {
                "control": In(layout_of(CONTROL)),
                "key": In(RANDOM_BITS),
                "dropout_key": In(RANDOM_BITS),
                "ready": Out(1),
                "levels": In(events(params.front_end.level_bits)),
                "last_level": Out(1),
                "run": In(1),
                "ends": Out(1),
                "winner": Out(LABEL_BITS),
                "label": In(events(LABEL_BITS)),
                "busy": Out(1),
                "beta": In(HOST_PORT),
                "hidden": In(HOST_PORT),
                "output": In(HOST_PORT),
                "increments": Out(INCREMENTS),
                "trace": Out(TRACE),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        params, control = self._params, self.control
        m.submodules.stepper = stepper = Stepper(params.ticks)
        m.submodules.encoder = encoder = Encoder(params)
        m.submodules.output = output = OutputLayer(params, self._weights.output)
        wiring.connect(m, wiring.flipped(self.levels), encoder.levels)
        wiring.connect(m, wiring.flipped(self.label), output.label)
        wiring.connect(m, wiring.flipped(self.output), output.host)
        m.d.comb += [
            self.ready.eq(encoder.ready),
            self.last_level.eq(encoder.last_level),
            self.ends.eq(stepper.ends),
            self.winner.eq(output.winner),
            self.busy.eq(output.busy),
            stepper.run.eq(self.run),
            encoder.key.eq(self.key),
            encoder.start.eq(stepper.encode),
            encoder.tick.eq(stepper.encoder_tick),
            output.clear.eq(stepper.clear),
            # Without a hidden layer, the output layer takes its place a tick behind the encoder.
            output.tick.eq(stepper.output_tick if params.hidden.neurons else stepper.hidden_tick),
            output.decide.eq(stepper.decide),
            output.slowdowns.reward.eq(control.reward_slowdown),
            output.slowdowns.punish.eq(control.punish_slowdown),
        ]

        spikes = {
            Layer.ENCODER: (stepper.encoder_tick, encoder.spikes),
            Layer.OUTPUT: (output.tick, output.spikes),
        }
        synaptic_events = output.synaptic_event
        weight_update, busy = output.weight_update, encoder.busy | output.busy
        inputs = encoder.spikes
        if params.gaussian:
            m.submodules.gaussian = gaussian = GaussianLayer(
                params.gaussian, params.front_end.window_length, self._weights.beta
            )
            wiring.connect(m, encoder.loads, gaussian.loads)
            wiring.connect(m, encoder.spikes, gaussian.inputs)
            wiring.connect(m, wiring.flipped(self.beta), gaussian.host)
            m.d.comb += gaussian.learn.eq(control.stage == Stage.GAIN)
            spikes[Layer.GAUSSIAN] = (stepper.encoder_tick, gaussian.spikes)
            synaptic_events += gaussian.inputs.valid
            weight_update |= gaussian.weight_update
            inputs = gaussian.spikes

        if params.hidden.neurons:
            m.submodules.hidden = hidden = HiddenLayer(params.core, self._weights)
            m.submodules.to_hidden = _queue(m, inputs, hidden.inputs, params.cells, stepper.step)
            wiring.connect(m, wiring.flipped(self.hidden), hidden.host)
            m.d.comb += [
                hidden.learn.eq(control.stage == Stage.STDP),
                hidden.dropout_key.eq(self.dropout_key),
                hidden.clear.eq(stepper.clear),
                hidden.tick.eq(stepper.hidden_tick),
            ]
            spikes[Layer.HIDDEN] = (stepper.hidden_tick, hidden.spikes)
            spikes[Layer.INHIBITORY] = (stepper.hidden_tick, hidden.inhibitory_spikes)
            synaptic_events += hidden.synaptic_event
            weight_update |= hidden.weight_update
            busy |= hidden.busy
            inputs = hidden.spikes

        m.submodules.to_output = _queue(
            m, inputs, output.inputs, params.output_inputs, stepper.step
        )
        for layer, (tick, port) in spikes.items():
            trace_spikes(m, self.trace, layer, tick, port)
        m.d.comb += [
            stepper.busy.eq(busy),
            self.increments.spikes.eq(sum(port.valid for _, port in spikes.values())),
            self.increments.synaptic_events.eq(synaptic_events),
            self.increments.weight_updates.eq(weight_update),
            self.increments.beats.eq(stepper.ends),
        ]
        hosts = self.beta.select | self.hidden.select | self.output.select
        called = self.levels.valid | self.run | self.label.valid | hosts
        awake_while(m, platform, called | busy | ~self.ready, linger=1)
        return m


def _queue(
    m: Module, source: wiring.PureInterface, sink: stream.Interface, neurons: int, step: Value
) -> SpikeQueue:
    """A neuron spikes at most once a tick, so a queue of one place each never refuses a spike."""
    queue = SpikeQueue(source.payload.shape(), neurons)
    wiring.connect(m, queue.drain, sink)
    m.d.comb += [
        queue.fill.valid.eq(source.valid),
        queue.fill.payload.eq(source.payload),
        queue.swap.eq(step),
    ]
    return queue
