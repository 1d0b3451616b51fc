"""The front end that a network's parameters ask for."""

from eventsim.beats.amplitude import AmplitudeFrontEnd
from eventsim.beats.template import TemplateFrontEnd
from eventsim.params.network import Parameters
from eventsim.params.template import Template


def make_front_end(params: Parameters) -> AmplitudeFrontEnd | TemplateFrontEnd:
    """A front end in its reset state. Show it one recording's beats, in order."""
    if isinstance(params.front_end, Template):
        return TemplateFrontEnd(params.front_end)
    return AmplitudeFrontEnd(params.front_end)
