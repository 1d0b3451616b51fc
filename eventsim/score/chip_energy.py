"""The whole chip's energy from counts of events, at prices fitted to its gates.

It is an estimate before layout. docs/power.md has the assumptions and the fit.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from eventsim.params.detector import LEARNING_SAMPLES
from eventsim.params.ecg import CHIP_RATE_HZ
from eventsim.params.network import Parameters

PRICES_FILE = "chip_prices.json"
#: A watch crystal's.
CLOCK_HZ = 32_768
#: Prices hold while no size of a network is further than this factor from the fitted one's.
_NEAR_FACTOR = 1.5


class Events(NamedTuple):
    """How many there were of each, or what one of each costs in pJ."""

    spike: float
    synaptic_event: float
    weight_update: float
    sample: float
    beat: float
    #: One in which the core has no beat to work on.
    idle_clock: float


def filtered_samples(seconds: float, *, from_reset: bool) -> float:
    """The detector reads its first samples twice."""
    samples = seconds * CHIP_RATE_HZ
    return samples + LEARNING_SAMPLES * (from_reset and samples >= LEARNING_SAMPLES)


def traits(params: Parameters) -> dict[str, int | str]:
    """What decides the size of a network's hardware, and its work beyond the counted events."""
    leaks = {"hidden": params.hidden.neurons and params.hidden.neuron.tau_ticks}
    leaks |= {"output": params.output.neuron.tau_ticks}
    return {
        "front end": type(params.front_end).__name__.lower(),
        "front end's clocks": params.front_end.cycles,
        "family neurons": getattr(params.front_end, "neurons", 0),
        "cells": params.cells,
        "ticks": params.ticks,
        "spike trains": params.encoder.process,
        "Gaussian layers": int(params.gaussian is not None),
        "hidden neurons": params.core.all_neurons,
        "weights": params.core.synapses + params.output_inputs * params.output.classes,
        "leaky layers": " and ".join(layer for layer, leak in leaks.items() if leak) or "none",
    }


@dataclass(frozen=True)
class ChipPrices:
    #: The profile whose gates they were fitted to.
    profile: str
    prices_pj: Events
    leakage_uw: float
    #: How the network differs too much from that profile, if it does.
    too_far: tuple[str, ...]

    def dynamic_uj(self, events: Events) -> float:
        return sum(count * pj for count, pj in zip(events, self.prices_pj, strict=True)) / 1e6

    def estimate(self, events: Events, seconds: float) -> dict[str, Any] | None:
        """As JSON data. None without beats."""
        if not events.beat:
            return None
        dynamic, leakage = self.dynamic_uj(events), self.leakage_uw * seconds
        return {
            "dynamic_uj_per_beat": dynamic / events.beat,
            "leakage_uj_per_beat": leakage / events.beat,
            "total_uj_per_beat": (dynamic + leakage) / events.beat,
            "fitted_to": self.profile,
            "too_far": list(self.too_far),
        }


def chip_prices(params: Parameters) -> ChipPrices:
    """Those of the profile that has the same front end."""
    own = traits(params)
    name, fit = next(
        (name, fit)
        for name, fit in _fits().items()
        if fit["traits"]["front end"] == own["front end"]
    )
    too_far = tuple(
        f"{trait}: {own[trait]}, not {fitted}"
        for trait, fitted in fit["traits"].items()
        if not _is_near(own[trait], fitted)
    )
    return ChipPrices(name, Events(**fit["prices_pj"]), fit["leakage_uw"], too_far)


def _is_near(value: Any, fitted: Any) -> bool:
    if isinstance(fitted, str):
        return bool(value == fitted)
    return bool(fitted / _NEAR_FACTOR <= value <= fitted * _NEAR_FACTOR)


@cache
def _fits() -> Mapping[str, Any]:
    fits: dict[str, Any] = json.loads((resources.files(__package__) / PRICES_FILE).read_text())
    return fits
