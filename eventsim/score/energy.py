"""Modelled energy: counted events at a price each. It is not the power of an FPGA."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from eventsim.params.section import Range, Section

Picojoules = Annotated[float, Range(0, 1e9)]


@dataclass(frozen=True, kw_only=True)
class EnergyModel(Section):
    """The defaults are the paper's figures for a neuromorphic ASIC, which prices no learning."""

    spike_pj: Picojoules = 50.0
    synaptic_event_pj: Picojoules = 147.0
    weight_update_pj: Picojoules = 0.0

    def microjoules(self, counts: np.ndarray) -> np.ndarray:
        """Price `counts`, whose first axis is spikes, synaptic events and weight updates."""
        prices_pj = [self.spike_pj, self.synaptic_event_pj, self.weight_update_pj]
        return np.tensordot(prices_pj, counts, 1) / 1e6
