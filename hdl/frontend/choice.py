"""The front end that a network's parameters ask for."""

from amaranth.lib import wiring

from eventsim.params.amplitude import Amplitude
from eventsim.params.families import Families
from eventsim.params.network import Parameters
from hdl.frontend.adaptive.front_end import AdaptiveFrontEnd
from hdl.frontend.amplitude import AmplitudeFrontEnd
from hdl.frontend.template.front_end import TemplateFrontEnd


def make_front_end(params: Parameters) -> wiring.Component:
    """A component that turns `beats` into `levels`."""
    if isinstance(params.front_end, Families):
        return AdaptiveFrontEnd(params.front_end)
    if isinstance(params.front_end, Amplitude):
        return AmplitudeFrontEnd(params.front_end)
    return TemplateFrontEnd(params.front_end)
