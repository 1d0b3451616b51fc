"""Streams and the bus keep their rules, whatever a well-behaved host does."""

from dataclasses import dataclass, field

from amaranth import Cat, Module, ResetSignal, Signal
from amaranth.hdl import ValueLike
from amaranth.lib import wiring

from eventsim.model.weights import initial_weights
from eventsim.params.amplitude import Amplitude
from eventsim.params.ecg import BEAT_SPAN
from eventsim.params.layers import Encoder, Hidden, Neuron, Output
from eventsim.params.network import LifCoreParameters, Parameters
from eventsim.params.template import Template
from hdl.core.address_events import Kind
from hdl.core.core import Core
from hdl.core.lif_core import LifCore
from hdl.frontend.amplitude import AmplitudeFrontEnd
from hdl.frontend.template.front_end import TemplateFrontEnd
from hdl.registers.counters import TURNS
from sim_tb.checks.formal.claims import Proof, moves

_NEURON = Neuron(
    threshold=1, tau_ticks=None, efficacy_bits=1, fraction_bits=0, initial_weights=(1, 1)
)
_HIDDEN = Hidden(neurons=1, neuron=_NEURON)
#: A counter's turn, and then the three clocks of any access.
_BUS_LATENCY = TURNS + 3


@dataclass(frozen=True, kw_only=True)
class _ThreeSamples(Amplitude):
    """Shorter than any real beat, so that the solver can see a whole one."""

    decimation: int = BEAT_SPAN // 3  # type: ignore[assignment]
    overlapping_windows: int = 1
    level_bits: int = 1


@dataclass(frozen=True, kw_only=True)
class _TinyNetwork(Parameters):
    front_end: _ThreeSamples = field(default_factory=_ThreeSamples)


class _BusProof(Proof):
    def state_bus(self, bus: wiring.PureInterface, rests: ValueLike) -> None:
        """`rests` is high when the design has nothing to do but serve the bus."""
        asked = Cat(bus.write, bus.address, bus.write_data)
        waiting = bus.request & ~bus.done
        self.assume(bus.request & (asked == self.past(asked)), when=self.past(waiting))
        self.claim("bus_answers_only_when_asked", self.past(waiting), when=bus.done)
        self.claim("bus_answers_in_time", ~self.was(waiting & rests, _BUS_LATENCY))
        self.cover("bus_refuses", bus.done & bus.error)


class CoreProof(_BusProof):
    def __init__(self) -> None:
        params = _TinyNetwork(
            ticks=1,
            encoder=Encoder(process="regular", level_rate=1),
            gaussian=None,
            hidden=_HIDDEN,
            output=Output(classes=2, neuron=_NEURON),
        )
        super().__init__(Core(params, initial_weights(params, 0), counter_bits=1))

    def state(self, m: Module, core: Core) -> None:
        beats, results, labels = core.beats, core.results, core.labels
        answered, used = Signal(), Signal()
        with m.If(beats.valid):
            m.d.sync += used.eq(1)
        with m.If(moves(results) | moves(labels)):
            m.d.sync += answered.eq(moves(results))

        self.assume(self.keeps_offering(beats) & self.keeps_offering(labels))
        self.claim("result_waits", self.keeps_offering(results))
        self.claim("result_is_given_once", ~results.valid, when=self.past(moves(results)))
        self.claim("one_label_a_result", answered, when=labels.ready)
        self.state_bus(core.bus, rests=results.valid | ~used & ~beats.valid)
        steady = beats.valid & (beats.payload == 0) & ~ResetSignal()
        bus = core.bus
        asks = Cat(bus.request, bus.write, bus.address, bus.write_data, labels.valid).any()
        self.hint(steady & (results.valid | self.past(results.valid) | ~asks))
        self.cover("stalled_result_is_taken", moves(results) & self.was(results.valid, 2))
        self.cover("label_is_taken", moves(labels))
        self.cover("bus_answers_beside_a_result", core.bus.done & results.valid)


class LifCoreProof(_BusProof):
    def __init__(self) -> None:
        core = LifCoreParameters(inputs=2, ticks=2, hidden=Hidden(neurons=2, neuron=_NEURON))
        super().__init__(LifCore(core, initial_weights(core, 0)))

    def state(self, m: Module, core: LifCore) -> None:
        inputs, outputs = core.inputs, core.outputs
        ending, in_episode = Signal(), Signal()
        with m.If(inputs.valid):
            m.d.sync += in_episode.eq(1)
        with m.If(moves(inputs)):
            m.d.sync += ending.eq(inputs.payload.kind == Kind.END)
        ends = outputs.valid & (outputs.payload.kind == Kind.END)
        with m.If(ends & outputs.ready):
            m.d.sync += [ending.eq(0), in_episode.eq(0)]

        self.assume(self.keeps_offering(inputs))
        self.claim("event_waits", self.keeps_offering(outputs))
        self.claim("one_end_for_an_end", ends == ending)
        self.state_bus(core.bus, rests=~in_episode & ~inputs.valid)
        self.cover("stalled_spike_is_taken", moves(outputs) & ~ends & self.was(~outputs.ready, 2))
        self.cover("episode_ends", ends)


class _FrontEndProof(Proof):
    def state(self, m: Module, front_end: wiring.Component) -> None:
        levels = front_end.levels
        self.assume(self.keeps_offering(front_end.beats))
        self.claim("level_waits", self.keeps_offering(levels))
        stalled = self.past(levels.valid & ~levels.ready)
        self.cover("stalled_level_is_taken", moves(levels) & stalled)


class AmplitudeProof(_FrontEndProof):
    def __init__(self) -> None:
        super().__init__(AmplitudeFrontEnd(_ThreeSamples(level_bits=2)))


class TemplateProof(_FrontEndProof):
    def __init__(self) -> None:
        super().__init__(TemplateFrontEnd(Template()))
