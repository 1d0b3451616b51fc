"""The front end that a network's parameters ask for."""

from eventsim.beats.amplitude import AmplitudeFrontEnd
from eventsim.params.network import Parameters


def make_front_end(params: Parameters) -> AmplitudeFrontEnd:
    """A front end in its reset state. Show it one recording's beats, in order."""
    return AmplitudeFrontEnd(params.front_end)
