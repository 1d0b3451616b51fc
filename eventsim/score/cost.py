"""What classifying some beats took."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, SupportsFloat

import numpy as np

from eventsim.params.formats import Layer
from eventsim.score.chip_energy import CLOCK_HZ, ChipPrices, Events
from eventsim.score.energy import EnergyModel


@dataclass(frozen=True, eq=False)
class Cost:
    """Totals over `beats` beats."""

    beats: int
    #: Spikes, synaptic events and weight updates, each by `Layer` as far as the network has them.
    counts: np.ndarray
    #: Of the chip's core and front end. The energy model prices neither.
    cycles: int
    memory_accesses: int
    energy: EnergyModel
    #: For the whole chip's energy: its prices, and the time and the samples that held the beats.
    chip: ChipPrices | None = field(default=None, repr=False)
    seconds: float = 0
    samples: float = 0

    @classmethod
    def total(cls, parts: "Sequence[Cost]") -> "Cost":
        return cls(
            beats=sum(part.beats for part in parts),
            counts=np.sum([part.counts for part in parts], axis=0),
            cycles=sum(part.cycles for part in parts),
            memory_accesses=sum(part.memory_accesses for part in parts),
            energy=parts[0].energy,
            chip=parts[0].chip,
            seconds=sum(part.seconds for part in parts),
            samples=sum(part.samples for part in parts),
        )

    @property
    def energy_uj_per_beat(self) -> float | None:
        """Modelled, and None without beats."""
        return self._per_beat(self.energy.microjoules(self.counts.sum(axis=1)))

    def _per_beat(self, total: SupportsFloat) -> float | None:
        return float(total) / self.beats if self.beats else None

    def _events(self, counts: np.ndarray) -> dict[str, float | None]:
        spikes, synaptic_events, _ = counts
        return {
            "energy_uj_per_beat": self._per_beat(self.energy.microjoules(counts)),
            "spikes_per_beat": self._per_beat(spikes),
            "synaptic_events_per_beat": self._per_beat(synaptic_events),
        }

    def to_dict(self) -> dict[str, Any]:
        return self._events(self.counts.sum(axis=1)) | {
            "cycles_per_beat": self._per_beat(self.cycles),
            "memory_accesses_per_beat": self._per_beat(self.memory_accesses),
            "layers": {
                layer.name.lower(): self._events(counts)
                for layer, counts in zip(Layer, self.counts.T, strict=False)
            },
            "whole_chip": self._whole_chip(),
        }

    def _whole_chip(self) -> dict[str, Any] | None:
        spikes, synaptic_events, updates = self.counts.sum(axis=1).tolist()
        idle_clocks = max(self.seconds * CLOCK_HZ - self.cycles, 0)
        events = Events(spikes, synaptic_events, updates, self.samples, self.beats, idle_clocks)
        return self.chip.estimate(events, self.seconds) if self.chip else None
