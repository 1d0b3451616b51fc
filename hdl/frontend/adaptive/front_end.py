"""The engine and the family layer, with the ways into their memories."""

from amaranth import Module, Mux, Signal, signed
from amaranth.hdl import ValueLike
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params import tables
from eventsim.params.ecg import CLASSES, SAMPLE_BITS
from eventsim.params.families import Families
from hdl.frontend.adaptive.engine import Engine
from hdl.frontend.adaptive.instructions import WORD, Inlet, Outlet
from hdl.frontend.adaptive.program import assemble
from hdl.frontend.adaptive.slopes import Slopes
from hdl.frontend.adaptive.words import lasting_words, patient_addresses
from hdl.layers.families import FamilyLayer
from hdl.layers.trace import FAMILY_TRACE
from hdl.parts import below, clamped, events, lookup, named
from hdl.registers.bank import HOST_PORT, layout_of
from hdl.registers.counters import INCREMENTS
from hdl.registers.definition import FAMILY, LABEL_BITS
from hdl.sleep import isolated, only_while
from hdl.targets import Platform

#: Clocks beyond the beat's words and the program's: two to fetch, and to read and to clip.
LATENCY = 4
_MOST_LEVEL_SHIFT = 7


class AdaptiveFrontEnd(wiring.Component):
    """Takes a whole beat, and then runs the program that gives every cell's level.

    Latency: With no gap in the words, `params.cycles` clocks from the first to the last level.
    Throughput: One beat at a time, at a word a clock.

    Ports:
        beats: The RR interval and then the samples. It waits while the program runs, and while
            `wiping`.
        levels: Every cell's, in order, with gaps.
        family: Valid from the last level until the next beat's words are in.
        label: Between beats, names that family.
        restart: High for a clock, and only between beats.
        wiping: High after reset and from the clock after `restart`, until the memories are blank.
        family_weights, family_words: The two memories, between beats and unless `wiping`.
        increments: The family layer's events of this clock.
        trace: Each spike of the family layer and its inputs, a clock after it.
    """

    def __init__(self, params: Families) -> None:
        self._params = params
        super().__init__(
            {
                "beats": In(stream.Signature(signed(SAMPLE_BITS))),
                "levels": Out(events(params.level_bits)),
                "family": Out(layout_of(FAMILY)),
                "label": In(events(LABEL_BITS)),
                "restart": In(1),
                "wiping": Out(1, init=1),
                "family_weights": In(HOST_PORT),
                "family_words": In(HOST_PORT),
                "increments": Out(INCREMENTS),
                "trace": Out(FAMILY_TRACE),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        params = self._params
        m.submodules.slopes = slopes = Slopes(params.samples)
        m.submodules.engine = engine = Engine(assemble(params), params.neurons)
        m.submodules.layer = layer = FamilyLayer(params.neurons)
        wiring.connect(m, layer.trace, wiring.flipped(self.trace))
        wiring.connect(m, wiring.flipped(self.family_weights), layer.host)
        wiring.connect(m, wiring.flipped(self.family_words), engine.host)
        sent = engine.sent.payload

        def outlet(which: Outlet, register: Signal, *, is_condition: bool = False) -> Signal:
            with m.If(engine.sent.valid & (sent.outlet == which)):
                m.d.sync += register.eq(sent.value[-1] if is_condition else sent.value)
            return register

        m.d.comb += [
            self.beats.ready.eq(~(self.wiping | slopes.last | engine.busy)),
            slopes.words.valid.eq(self.beats.valid & self.beats.ready),
            slopes.words.payload.eq(self.beats.payload),
            engine.start.eq(slopes.last),
            engine.inlets[Inlet.STRONGEST].eq(layer.strongest),
            engine.inlets[Inlet.POTENTIAL].eq(layer.potential),
            engine.inlets[Inlet.LEARNT_POINT].eq(layer.learnt_point),
            layer.commands.valid.eq(engine.sent.valid & ~below(sent.outlet, Outlet.COMMANDS)),
            layer.commands.payload.command.eq(sent.outlet - Outlet.COMMANDS),
            layer.commands.payload.point.eq(isolated(platform, sent.value, layer.commands.valid)),
            layer.family.eq(outlet(Outlet.FAMILY, engine.family)),
            layer.normal.eq(outlet(Outlet.NORMAL, engine.normal)),
            self.family.neuron.eq(engine.family),
            self.increments.eq(layer.increments),
        ]
        outlet(Outlet.STDP_SHIFT, layer.shift)
        outlet(Outlet.LEARNS, layer.learns, is_condition=True)
        for which in (Outlet.IS_NEW, Outlet.IS_NORMAL, Outlet.ASKS):
            flag = outlet(which, Signal(name=which.name.lower()), is_condition=True)
            m.d.comb += self.family[which.name.lower()].eq(flag)
        shift = outlet(Outlet.LEVEL_SHIFT, Signal(range(_MOST_LEVEL_SHIFT + 1), name="level_shift"))
        top = outlet(Outlet.LEVEL_TOP, Signal(params.level_bits, name="top"))
        with only_while(m, platform, engine.cells.valid | self.levels.valid):
            m.d.sync += self.levels.valid.eq(engine.cells.valid)
        self._clip(m, engine.cells, shift, top)

        with m.If(slopes.values.valid):
            given = slopes.values.payload
            _write(m, engine.host, lasting_words(params) + given.place, given.value)
        self._take_label(m, engine)
        self._wipe(m, engine, layer)
        return m

    def _clip(self, m: Module, cells: wiring.PureInterface, shift: Signal, top: Signal) -> None:
        beyond, is_silent = Signal(WORD.width - 1), Signal()
        with m.If(cells.valid):
            cell = cells.payload
            m.d.sync += [beyond.eq(cell.beyond), is_silent.eq(cell.is_silent | cell.beyond[-1])]
        level = named(m, clamped(named(m, beyond >> shift, "steps"), len(top)), "level")
        with m.If(~is_silent):
            m.d.comb += self.levels.payload.eq(Mux(level > top, top, level))

    def _take_label(self, m: Module, engine: Engine) -> None:
        """A label that comes after a restart is of a beat that has been forgotten."""
        has_beat, label = Signal(), self.label.payload
        with m.If(engine.start | self.restart):
            m.d.sync += has_beat.eq(engine.start)
        with m.If(self.label.valid & has_beat & below(label, len(CLASSES))):
            _write(m, engine.host, patient_addresses(self._params)["label"], label + 1)

    def _wipe(self, m: Module, engine: Engine, layer: FamilyLayer) -> None:
        weights = [weight for row in tables.first_family_weights(self._params) for weight in row]
        words = lasting_words(self._params)
        places = max(len(weights), words)
        place = Signal(range(places))
        with m.If(self.wiping):
            ends = place == places - 1
            m.d.sync += [self.wiping.eq(~ends), place.eq(Mux(ends, 0, place + 1))]
            with m.If(below(place, words)):
                _write(m, engine.host, place, 0)
            with m.If(below(place, len(weights))):
                _write(m, layer.host, place, lookup(m, weights, place, "first_weight"))
            m.d.comb += [
                layer.rest.valid.eq(below(place, self._params.neurons)),
                layer.rest.payload.eq(place),
            ]
        with m.If(self.restart):
            m.d.sync += self.wiping.eq(1)


def _write(m: Module, port: wiring.PureInterface, address: ValueLike, value: ValueLike) -> None:
    m.d.comb += [
        port.select.eq(1),
        port.write.eq(1),
        port.address.eq(address),
        port.write_data.eq(value),
    ]
