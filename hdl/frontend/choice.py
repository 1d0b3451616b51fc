"""The front end that a network's parameters ask for."""

from amaranth.lib import wiring

from eventsim.params.amplitude import Amplitude
from eventsim.params.network import Parameters
from hdl.frontend.amplitude import AmplitudeFrontEnd


def make_front_end(params: Parameters) -> wiring.Component:
    """A component that turns a `beats` stream into a `levels` stream."""
    if isinstance(params.front_end, Amplitude):
        return AmplitudeFrontEnd(params.front_end)
    from hdl.frontend.template import TemplateFrontEnd

    return TemplateFrontEnd(params.front_end)
