"""How a network is trained."""

from dataclasses import dataclass
from typing import Annotated

from eventsim.params.formats import MAX_SLOWDOWN
from eventsim.params.section import Range, Section

Beats = Annotated[int, Range(0, 1_000_000)]
PerClass = tuple[Beats, Beats, Beats, Beats, Beats]
Epochs = Annotated[int, Range(0, 1000)]
Slowdown = Annotated[int, Range(0, MAX_SLOWDOWN)]


@dataclass(frozen=True, kw_only=True)
class Schedule(Section):
    #: Beats of each class drawn from the pool.
    pool_beats: PerClass = (150, 75, 150, 13, 7)
    #: An epoch shows this many of those, drawn afresh. None shows each once, and so does a
    #: network that learns beat families when no patient teaches it.
    pool_draws: PerClass | None = None
    #: An epoch shows this many of the patient's beats of each class, drawn afresh ...
    patient_beats: PerClass = (300, 100, 100, 50, 0)
    #: ... but no beat more often than this.
    max_repeats: Annotated[int, Range(1, 1000)] = 4
    gain_epochs: Epochs = 1
    stdp_epochs: Epochs = 2
    reward_epochs: Epochs = 12
    #: R-STDP's rates are halved this many times by the last epoch.
    final_slowdown: Slowdown = 3
    #: Slow rewards by the last epoch's miss rate, and punishments by its hit rate.
    balance_rates: bool = False
    #: Adapting a trained model: passes over the patient's beats, and how much slower they teach.
    adapt_epochs: Epochs = 4
    adapt_slowdown: Slowdown = 1
    #: End full training by adapting, so that the patient's own beats have the last word.
    ends_by_adapting: bool = False
