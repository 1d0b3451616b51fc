"""The family layer: LIF neurons that compete for a beat, and learn its shape by STDP."""

from enum import IntEnum

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.families import FAMILY_NEURON, LAST_TICK, LATENCY_CELLS, SHAPE_POINTS
from eventsim.params.formats import Layer
from hdl.layers.counting import Scan
from hdl.layers.lif import LIF_LATENCY, LifArray
from hdl.layers.ranking import Ranking
from hdl.layers.trace import FAMILY_TRACE, trace_spikes
from hdl.layers.weights import WeightMemory
from hdl.parts import below, delayed_flag, events, index_of, named, times
from hdl.registers.bank import HOST_PORT
from hdl.registers.counters import INCREMENTS
from hdl.sleep import awake_while
from hdl.targets import Platform

_FRACTION_BITS, _WEIGHT_BITS = FAMILY_NEURON.fraction_bits, FAMILY_NEURON.weight_bits
_POINT = range(-LAST_TICK, LAST_TICK + 1)
_POTENTIAL = signed((LATENCY_CELLS * LAST_TICK).bit_length() + 1)
SHIFT_BITS = 3


class Command(IntEnum):
    """Those with a point come for all of the shape's points, in order."""

    #: The point's cell spikes, and charges every neuron.
    SPIKE = 0
    #: Find the `strongest` neuron and its `potential`.
    COMPETE = 1
    #: The neuron `family` fires, which puts it and all the others at rest.
    FIRE = 2
    #: STDP on that neuron's synapses from the point's two cells, if the layer `learns`.
    LEARN = 3
    #: After that, store the sum of its efficacies, which sets its rest.
    SETTLE = 4
    #: Find the `learnt_point` of the neuron `normal`, for the next point.
    RECALL = 5


def _slots(neurons: int) -> dict[Command, int]:
    return {
        Command.SPIKE: neurons,
        Command.COMPETE: neurons + LIF_LATENCY - 1,
        Command.FIRE: neurons,
        # Each of two synapses is read, has its step worked out, and is written as the next is read.
        Command.LEARN: 5,
        Command.SETTLE: 1,
        Command.RECALL: 3,
    }


def command_clocks(neurons: int) -> dict[Command, int]:
    """From a command to the first clock in which its answer holds, and another may come."""
    slots = _slots(neurons)
    return slots | {
        Command.SPIKE: max(neurons + 1, LIF_LATENCY),
        Command.COMPETE: slots[Command.COMPETE] + 3,
        Command.RECALL: slots[Command.RECALL] + 1,
    }


def memory_accesses(neurons: int) -> int:
    """Of a beat that is learnt. A synaptic event reads a weight, and rewrites a potential."""
    events, learning = (SHAPE_POINTS + 1) * neurons, 2 * LATENCY_CELLS + 1
    return 3 * events + neurons + learning + LATENCY_CELLS


def timing_step(weight: Value, lead: Value, shift: Value) -> Value:
    """Δw = (t_post − t_pre − w)/2^shift. An input that did not spike has a lead of 0."""
    return (lead.shift_left(_FRACTION_BITS) - weight) >> shift


class FamilyLayer(wiring.Component):
    """Carries out one command at a time.

    A spike's charge does not depend on the other spikes, so they are taken by point and not by
    tick.

    Latency: A command's answer holds after its `command_clocks`.
    Throughput: A command in its `command_clocks`, at a synaptic event a clock.

    Ports:
        commands: Valid for a clock each, at least `command_clocks` apart.
        family, normal, learns, shift: Hold each during a command that uses it.
        strongest, potential: Valid from the end of `COMPETE` until the next.
        learnt_point: Valid from the end of `RECALL` until the next.
        rest: Between beats, puts a neuron at rest. Each needs that once after reset.
        host: The weights, between beats.
        increments: The events of this clock.
        trace: Each spike, 2 clocks after its command.
    """

    def __init__(self, neurons: int) -> None:
        self._neurons, neuron = neurons, index_of(neurons)
        super().__init__(
            {
                "commands": In(events(data.StructLayout({"command": Command, "point": _POINT}))),
                "family": In(neuron),
                "normal": In(neuron),
                "learns": In(1),
                "shift": In(SHIFT_BITS),
                "strongest": Out(neuron),
                "potential": Out(_POTENTIAL),
                "learnt_point": Out(_POINT),
                "rest": In(events(neuron)),
                "host": In(HOST_PORT),
                "increments": Out(INCREMENTS),
                "trace": Out(FAMILY_TRACE),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        neurons, slots = self._neurons, _slots(self._neurons)
        m.submodules.scan = scan = Scan(max(slots.values()))
        m.submodules.lif = lif = LifArray(FAMILY_NEURON, count=neurons, ticks=1)
        m.submodules.weights = weights = WeightMemory(
            _WEIGHT_BITS, np.zeros((LATENCY_CELLS + 1, neurons), np.int64)
        )
        wiring.connect(m, wiring.flipped(self.host), weights.host)

        given, slot = self.commands.payload, scan.place
        command, negative, lead = Signal(Command), Signal(), Signal(range(LAST_TICK + 1))
        with m.If(self.commands.valid):
            m.d.sync += [
                command.eq(given.command),
                negative.eq(given.point[-1]),
                lead.eq(abs(given.point)),
            ]
        doing = {
            kind: named(m, scan.active & (command == kind), kind.name.lower()) for kind in Command
        }
        point = Signal(range(SHAPE_POINTS))
        has_point = doing[Command.SPIKE] | doing[Command.LEARN] | doing[Command.RECALL]
        with m.If(has_point & (slot == scan.last)):
            m.d.sync += point.eq(Mux(point == SHAPE_POINTS - 1, 0, point + 1))

        row, column = Signal(range(LATENCY_CELLS + 1)), Signal.like(self.family)
        synapses = {
            Command.SPIKE: (Cat(negative, point), slot),
            Command.COMPETE: (LATENCY_CELLS, slot - (LIF_LATENCY - 1)),
            Command.LEARN: (Cat(slot[1], point), self.family),
            Command.SETTLE: (LATENCY_CELLS, self.family),
            Command.RECALL: (Cat(slot[0], point), self.normal),
        }
        with m.Switch(command):
            for kind in Command:
                with m.Case(kind):
                    cell, neuron = synapses.get(kind, (0, 0))
                    m.d.comb += [scan.last.eq(slots[kind] - 1), row.eq(cell), column.eq(neuron)]
        m.d.comb += [
            scan.start.eq(self.commands.valid),
            weights.address.eq(times(row, neurons) + column),
        ]

        efficacy = weights.weight[_FRACTION_BITS:]
        charge = Mux(command == Command.SPIKE, Mux(efficacy < lead, efficacy, lead), 0)
        # To compete, a spike of no weight reads each neuron out.
        probes = named(m, doing[Command.COMPETE] & below(slot, neurons), "probes")
        m.d.comb += [
            lif.synapse.valid.eq(doing[Command.SPIKE] | probes),
            lif.synapse.payload.neuron.eq(slot),
            lif.weight.eq(charge.shift_left(_FRACTION_BITS)),
            lif.clear.valid.eq(doing[Command.FIRE] | self.rest.valid),
            lif.clear.payload.eq(Mux(self.rest.valid, self.rest.payload, slot)),
        ]
        needs_rest = self._compete(m, lif.touched, probes, weights.weight)
        needs_old = self._learn(m, weights, doing, slot, Mux(slot[1] == negative, lead, 0))
        needs_learnt = self._recall(m, doing[Command.RECALL], slot, efficacy)
        m.d.comb += weights.read.eq(doing[Command.SPIKE] | needs_rest | needs_old | needs_learnt)

        first, spikes = slot == 0, []
        for layer, kind, tick, neuron in [
            (Layer.LATENCY, Command.SPIKE, LAST_TICK - lead, Cat(negative, point)),
            (Layer.FAMILY, Command.FIRE, LAST_TICK, self.family),
        ]:
            spike = events(len(neuron)).create(path=(layer.name.lower(),))
            m.d.comb += [spike.valid.eq(doing[kind] & first), spike.payload.eq(neuron)]
            trace_spikes(m, self.trace, layer, tick, spike)
            spikes.append(spike.valid)
        inhibits = doing[Command.FIRE] & (slot != self.family)
        m.d.comb += [
            self.increments.spikes.eq(Cat(spikes).any()),
            self.increments.synaptic_events.eq(doing[Command.SPIKE] | inhibits),
            self.increments.weight_updates.eq(weights.update.valid),
        ]
        called = self.commands.valid | self.rest.valid | self.host.select
        awake_while(m, platform, called | scan.active, linger=LIF_LATENCY)
        return m

    def _compete(
        self, m: Module, touched: wiring.PureInterface, probes: Value, efficacies: Value
    ) -> Value:
        """A neuron rests lower the greater the sum of its `efficacies`. Says when to read that."""
        m.submodules.ranking = ranking = Ranking(self._neurons, _POTENTIAL.width)
        probed = delayed_flag(m, probes, "probed", LIF_LATENCY)
        potential = touched.payload.potential.shift_left(1) - efficacies
        # Scores have no sign.
        sign = 1 << _POTENTIAL.width - 1
        # A subtraction and then a comparison would be too slow for one clock.
        m.d.sync += ranking.entries.valid.eq(probed[-1])
        with m.If(probed[-1]):
            m.d.sync += [
                ranking.entries.payload.neuron.eq(touched.payload.neuron),
                ranking.entries.payload.score.eq(potential ^ sign),
            ]
        m.d.comb += [
            self.strongest.eq(ranking.winner),
            self.potential.eq(ranking.best_score ^ sign),
        ]
        return probed[-2]

    def _learn(
        self,
        m: Module,
        weights: WeightMemory,
        doing: dict[Command, Signal],
        slot: Value,
        lead: Value,
    ) -> Value:
        """Says when to read a weight."""
        learning, settles = (doing[kind] & self.learns for kind in (Command.LEARN, Command.SETTLE))
        reads = named(m, learning & slot.matches(0, 2), "reads")
        step, address = Signal(_WEIGHT_BITS), Signal.like(weights.address)
        total = Signal(range(LATENCY_CELLS * LAST_TICK + 1))
        updated = named(m, (weights.weight + step)[:_WEIGHT_BITS], "updated")
        writes = named(m, learning & slot.matches(2, 4), "writes")
        with m.If(reads):
            m.d.sync += address.eq(weights.address)
        with m.If(learning & slot[0]):
            m.d.sync += step.eq(timing_step(weights.weight, lead, self.shift))
        with m.If(writes):
            m.d.sync += total.eq(total + updated[_FRACTION_BITS:])
        with m.If(settles):
            m.d.sync += total.eq(0)
        m.d.comb += [
            weights.update.valid.eq(writes | settles),
            weights.update.payload.address.eq(Mux(settles, weights.address, address)),
            weights.update.payload.weight.eq(Mux(settles, total, updated)),
        ]
        return reads

    def _recall(self, m: Module, recalling: Value, slot: Value, efficacy: Value) -> Value:
        """The positive cell's efficacy less the negative cell's. Says when to read one."""
        with m.If(recalling & (slot == 1)):
            m.d.sync += self.learnt_point.eq(efficacy)
        with m.If(recalling & (slot == 2)):
            m.d.sync += self.learnt_point.eq(self.learnt_point - efficacy)
        return recalling & below(slot, 2)
