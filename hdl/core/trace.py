"""The trace port: every spike of every layer, for a testbench or a logic analyser."""

from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from eventsim.params.formats import NETWORK_LAYERS, Layer
from eventsim.params.network import MAX_NEURONS, MAX_TICKS

_SPIKE = wiring.Signature(
    {"valid": Out(1), "tick": Out(range(MAX_TICKS)), "neuron": Out(range(MAX_NEURONS))}
)
#: Its widths are the same for every network. Left unconnected, it costs nothing.
TRACE = wiring.Signature({layer.name.lower(): Out(_SPIKE) for layer in NETWORK_LAYERS})


def trace_spikes(m: Module, trace: Any, layer: Layer, tick: Any, spikes: Any) -> None:
    port = getattr(trace, layer.name.lower())
    m.d.sync += port.valid.eq(spikes.valid)
    with m.If(spikes.valid):
        m.d.sync += [port.tick.eq(tick), port.neuron.eq(spikes.payload)]
