"""The front end that a network's parameters ask for."""

import numpy as np

from eventsim.beats.adaptive.front_end import AdaptiveFrontEnd
from eventsim.beats.amplitude import AmplitudeFrontEnd
from eventsim.beats.segment import Beats
from eventsim.beats.template import TemplateFrontEnd
from eventsim.model.family_memory import FamilyMemory
from eventsim.params.families import Families
from eventsim.params.network import Parameters
from eventsim.params.template import Template

FrontEnd = AdaptiveFrontEnd | AmplitudeFrontEnd | TemplateFrontEnd


def make_front_end(
    params: Parameters, memory: FamilyMemory | None = None, answers: int | None = None
) -> FrontEnd:
    """A front end in its reset state. Show it one recording's beats, in order.

    `memory` and `answers` are as for `AdaptiveFrontEnd`, and mean nothing to the others.
    """
    if isinstance(params.front_end, Families):
        return AdaptiveFrontEnd(params.front_end, memory, answers)
    if isinstance(params.front_end, Template):
        return TemplateFrontEnd(params.front_end)
    return AmplitudeFrontEnd(params.front_end)


def encode(
    front_end: FrontEnd, beats: Beats, labels: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray | None]:
    """The beats' levels, and the family layer's firings if there is one."""
    if isinstance(front_end, AdaptiveFrontEnd):
        return front_end.encode(beats, labels)
    return front_end.levels(beats), None


def memory_of(front_end: FrontEnd) -> FamilyMemory | None:
    return front_end.memory if isinstance(front_end, AdaptiveFrontEnd) else None
