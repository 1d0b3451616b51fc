"""The trace port: every spike of every layer, for a testbench or a logic analyser."""

from collections.abc import Iterable

from amaranth import Module
from amaranth.hdl import ValueLike
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from eventsim.params.formats import NETWORK_LAYERS, Layer
from eventsim.params.network import MAX_NEURONS, MAX_TICKS

_SPIKE = wiring.Signature(
    {"valid": Out(1), "tick": Out(range(MAX_TICKS)), "neuron": Out(range(MAX_NEURONS))}
)


def _trace_of(layers: Iterable[Layer]) -> wiring.Signature:
    return wiring.Signature({layer.name.lower(): Out(_SPIKE) for layer in layers})


#: Its widths are the same for every network. Left unconnected, it costs nothing.
TRACE = _trace_of(NETWORK_LAYERS)
#: What a network that learns families has besides, and the two together.
FAMILY_TRACE = _trace_of(layer for layer in Layer if layer not in NETWORK_LAYERS)
WHOLE_TRACE = _trace_of(Layer)


def trace_spikes(
    m: Module,
    trace: wiring.PureInterface,
    layer: Layer,
    tick: ValueLike,
    spikes: wiring.PureInterface,
) -> None:
    port = getattr(trace, layer.name.lower())
    m.d.sync += port.valid.eq(spikes.valid)
    with m.If(spikes.valid):
        m.d.sync += [port.tick.eq(tick), port.neuron.eq(spikes.payload)]
