"""The output layer: one LIF neuron a class, and what R-STDP needs to remember of a beat."""

import numpy as np
from amaranth import Module, Mux, Signal, Value
from amaranth.hdl import ValueLike
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.network import Parameters
from hdl.layers.counting import FanOut, Scan
from hdl.layers.lif import LIF_LATENCY, LifArray
from hdl.layers.ranking import Ranking
from hdl.layers.reward import SLOWDOWNS, Teacher
from hdl.layers.weights import WeightMemory
from hdl.parts import below, delayed, delayed_flag, events, index_of, state_memory, times
from hdl.registers.bank import HOST_PORT
from hdl.registers.definition import LABEL_BITS
from hdl.sleep import awake_while, read_enable
from hdl.targets import Platform


class OutputLayer(wiring.Component):
    """A beat is `clear`, each tick's `inputs`, `decide` at the last tick, and perhaps a `label`.

    Wait for `busy` to fall after each.

    Latency: The first neuron that an input reaches fires 5 clocks after that is offered.
    Throughput: An input takes a clock for each class, and at least 4.

    Ports:
        clear, decide: High for a clock, while not `busy`.
        tick: Hold it while `busy`.
        inputs: A tick's spikes. Each is taken in the last of its clocks.
        spikes: Valid for a clock each, while `busy`.
        winner: Valid from 2 clocks after the last clock of `busy` for `decide`, until the next
            `decide`.
        label: May come once `winner` is valid.
        slowdowns: Hold them while a label is being learnt.
        busy: High from an input, or the clock after `clear`, `decide` or a label that teaches,
            until all that follows from it is done.
        host: The weights, between beats.
        synaptic_event, weight_update: High for a clock at each.
    """

    def __init__(self, params: Parameters, weights: np.ndarray) -> None:
        self._output, self._ticks, self._initial = params.output, params.ticks, weights
        self._sources = params.output_inputs
        # Only the winner's rule asks when a neuron fired.
        self._moment = index_of(params.ticks) if params.output.taught == "winner" else 0
        label = index_of(params.output.classes)
        super().__init__(
            {
                "clear": In(1),
                "tick": In(index_of(params.ticks)),
                "inputs": In(stream.Signature(index_of(self._sources))),
                "spikes": Out(events(label)),
                "decide": In(1),
                "winner": Out(label),
                "label": In(events(LABEL_BITS)),
                "slowdowns": In(SLOWDOWNS),
                "busy": Out(1),
                "host": In(HOST_PORT),
                "synaptic_event": Out(1),
                "weight_update": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        output, classes = self._output, self._output.classes
        places, slots = max(self._sources, classes), max(classes, LIF_LATENCY)
        m.submodules.scan = scan = Scan(places)
        m.submodules.fan_out = fan_out = FanOut(slots)
        m.submodules.weights = weights = WeightMemory(
            output.neuron.weight_bits, self._initial, one_port=True
        )
        m.submodules.lif = lif = LifArray(output.neuron, count=classes, ticks=self._ticks)
        m.submodules.teacher = teacher = Teacher(output, self._sources)
        wiring.connect(m, wiring.flipped(self.host), weights.host)
        wiring.connect(m, wiring.flipped(self.label), teacher.label)

        # To decide, a spike of no weight brings each neuron's leak up to date and reads it out.
        probing = Signal()
        deciding = Signal()
        m.d.sync += [
            probing.eq(self.decide | probing & ~fan_out.finishes),
            deciding.eq(self.decide | deciding & fan_out.busy),
        ]
        m.d.comb += [
            scan.start.eq(self.clear),
            scan.last.eq(places - 1),
            fan_out.spike.eq(self.inputs.valid | probing),
            fan_out.last_slot.eq(slots - 1),
            self.inputs.ready.eq(fan_out.finishes),
            self.busy.eq(scan.active | fan_out.busy | teacher.busy),
        ]

        m.d.sync += lif.synapse.valid.eq(fan_out.spike & below(fan_out.slot, classes))
        source = Signal.like(teacher.source)
        target = Signal.like(teacher.taught)
        m.d.comb += [
            source.eq(Mux(teacher.busy, teacher.source, delayed(m, self.inputs.payload, "source"))),
            target.eq(Mux(teacher.busy, teacher.taught, delayed(m, fan_out.slot, "slot"))),
            weights.address.eq(times(source, classes) + target),
            weights.read.eq(read_enable(platform, self.synaptic_event | teacher.reads)),
            lif.tick.eq(self.tick),
            lif.clear.valid.eq(scan.active),
            lif.clear.payload.eq(scan.place),
            lif.synapse.payload.neuron.eq(target),
            lif.weight.eq(Mux(deciding, 0, weights.weight)),
            self.spikes.valid.eq(lif.touched.valid & lif.touched.payload.fires),
            self.spikes.payload.eq(lif.touched.payload.neuron),
            self.synaptic_event.eq(lif.synapse.valid & ~deciding),
        ]

        nears, arrives = delayed_flag(m, self.inputs.valid & (fan_out.slot == 0), "arrives", 2)
        reads = read_enable(platform, nears | teacher.reads)
        pre = self._input_history(m, scan, source, reads, arrives)
        tallied = Mux(teacher.busy, target, delayed(m, target, "target", LIF_LATENCY - 1))
        post = self._tallies(m, scan, tallied)
        ranking = self._rank(m, lif.touched, post.spikes, deciding)
        # A taught rival may not have fired, so the label itself then stands for its spike.
        in_time = 1 if output.taught == "rivals" else pre.first_tick < post.last_tick
        m.d.comb += [
            self.winner.eq(ranking.winner),
            teacher.winner.eq(ranking.winner),
            teacher.runner_up.eq(ranking.runner_up),
            teacher.clear_lead.eq(ranking.clear_lead),
            teacher.slowdowns.eq(self.slowdowns),
            teacher.weight.eq(weights.weight),
            teacher.pairings.eq(pre.spikes),
            teacher.pre_before_post.eq((pre.spikes != 0) & in_time),
            weights.update.valid.eq(teacher.update.valid),
            weights.update.payload.weight.eq(teacher.update.payload),
            self.weight_update.eq(teacher.update.valid),
        ]
        called = self.clear | self.decide | self.label.valid | self.host.select
        awake_while(m, platform, called | self.busy, linger=1)
        return m

    def _input_history(
        self, m: Module, scan: Scan, source: Value, reads: ValueLike, arrives: Value
    ) -> data.View:
        most = self._output.max_pairings
        layout = data.StructLayout({"spikes": range(most + 1), "first_tick": self._moment})
        m.submodules.input_history = memory = state_memory(layout, self._sources)
        read, write = memory.read_port(), memory.write_port()
        so_far = read.data
        m.d.comb += [
            read.en.eq(reads),
            read.addr.eq(Mux(scan.active, scan.place, source)),
            write.addr.eq(read.addr),
        ]
        with m.If(scan.active):
            m.d.comb += write.en.eq(1)
        with m.Else():
            m.d.comb += [
                write.en.eq(arrives & (so_far.spikes != most)),
                write.data.spikes.eq(so_far.spikes + 1),
                write.data.first_tick.eq(Mux(so_far.spikes == 0, self.tick, so_far.first_tick)),
            ]
        return so_far

    def _tallies(self, m: Module, scan: Scan, neuron: Value) -> data.View:
        fields = {"spikes": range(self._ticks + 1), "last_tick": self._moment}
        m.submodules.tallies = memory = state_memory(
            data.StructLayout(fields), self._output.classes
        )
        read, write = memory.read_port(), memory.write_port()
        m.d.comb += read.addr.eq(neuron)
        with m.If(scan.active):
            m.d.comb += [write.en.eq(1), write.addr.eq(scan.place)]
        with m.Else():
            m.d.comb += [
                write.en.eq(self.spikes.valid),
                write.addr.eq(self.spikes.payload),
                write.data.spikes.eq(read.data.spikes + 1),
                write.data.last_tick.eq(self.tick),
            ]
        return read.data

    def _rank(
        self, m: Module, touched: wiring.PureInterface, spikes: Value, deciding: Value
    ) -> Ranking:
        """Most spikes wins; the potential, always below the threshold, only breaks ties."""
        threshold = self._output.neuron.threshold
        score_bits = index_of((self._ticks + 1) * threshold).width
        m.submodules.ranking = ranking = Ranking(
            self._output.classes, score_bits, self._output.margin
        )
        m.d.comb += [
            ranking.entries.valid.eq(touched.valid & deciding),
            ranking.entries.payload.neuron.eq(touched.payload.neuron),
            ranking.entries.payload.score.eq(times(spikes, threshold) + touched.payload.potential),
        ]
        return ranking
