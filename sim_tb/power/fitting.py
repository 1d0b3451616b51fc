"""Fitting the prices of `eventsim.score.chip_energy` to the energy of the gates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import nnls

from eventsim.params.network import Parameters
from eventsim.score.chip_energy import Events, traits
from hdl.asic.netlist import Netlist
from sim_tb.power.chip import block_of
from sim_tb.power.playing import Played

#: Spikes and beats come with samples, so a block is fitted only to the events that can reach it.
_IN_THE_CORE = ("spike", "synaptic_event", "weight_update", "beat")
_CAUSES = {"detector": ("sample", "beat"), "interfaces": ("sample", *_IN_THE_CORE)}


def fit_prices(runs: Sequence[Played]) -> Events:
    """By least squares, block by block, with no price below 0. An idle clock's is measured."""
    counts = np.array([run.events for run in runs])
    prices = dict.fromkeys(Events._fields, 0.0)
    prices["idle_clock"] = runs[0].idle_pj
    for block in sorted({block_of(account.module) for account in runs[0].energy_pj}):
        spent_pj = np.array([_spent_pj(run, block) for run in runs])
        causes = _CAUSES.get(block, _IN_THE_CORE)
        columns = counts[:, [Events._fields.index(cause) for cause in causes]]
        for cause, price in zip(causes, nnls(columns, spent_pj)[0].tolist(), strict=True):
            prices[cause] += price
    return Events(**prices)


def _spent_pj(run: Played, block: str) -> float:
    spent = sum(pj for account, pj in run.energy_pj.items() if block_of(account.module) == block)
    # An idle clock gets no further than the gate at the top.
    return spent - run.idle_pj * run.events.idle_clock * (block == block_of(""))


def describe_fit(params: Parameters, netlist: Netlist, prices: Events) -> dict[str, Any]:
    """A profile's entry in the file of prices."""
    leakage_uw = sum(instance.cell.leakage_nw for instance in netlist.instances) / 1e3
    return {
        "traits": traits(params),
        "prices_pj": {event: round(price, 4) for event, price in prices._asdict().items()},
        "leakage_uw": round(leakage_uw, 4),
    }
