"""The paper's learning rules for one synapse, each as a function from old weight to new."""

from typing import NamedTuple

import numpy as np

from eventsim.jit import rule, unsigned
from eventsim.params import tables
from eventsim.params.layers import MAX_WEIGHT_BITS, Hidden, Output
from eventsim.spikes.lif import decay_table, decayed


class HiddenRules(NamedTuple):
    weight_max: int
    index_shift: int
    decay: np.ndarray
    a_plus: int
    forgets: bool
    forgetting_shift: int
    depression: np.ndarray
    lambda_ticks: int
    strengthening: np.ndarray
    b_plus: int


class RewardRule(NamedTuple):
    weight_max: int
    index_shift: int
    steps: np.ndarray


def make_hidden_rules(hidden: Hidden, ticks: int) -> HiddenRules:
    neuron, stdp = hidden.neuron, hidden.stdp
    return HiddenRules(
        weight_max=neuron.weight_max,
        index_shift=neuron.index_shift,
        decay=decay_table(stdp.tau_ticks, ticks),
        a_plus=tables.in_weight_units(stdp.a_plus, neuron),
        forgets=stdp.forgetting_shift is not None,
        forgetting_shift=stdp.forgetting_shift or MAX_WEIGHT_BITS,
        depression=np.array(tables.depression(hidden)),
        lambda_ticks=hidden.inhibition.lambda_ticks,
        strengthening=np.array(tables.strengthening(hidden)),
        b_plus=tables.in_weight_units(hidden.inhibition.b_plus, neuron),
    )


def make_reward_rule(output: Output) -> RewardRule:
    neuron = output.neuron
    return RewardRule(neuron.weight_max, neuron.index_shift, np.array(tables.reward_steps(output)))


@rule
def bumped_trace(rules: HiddenRules, trace: int, elapsed: int) -> int:
    """An input's trace is Σ a⁺·e^(−Δt/τ) over its spikes so far, as of the latest."""
    return min(decayed(trace, rules.decay, elapsed) + rules.a_plus, rules.weight_max)


@rule
def potentiated(rules: HiddenRules, weight: int, trace: int, elapsed: int) -> int:
    """Δw = a⁺·e^(−Δt/τ), for all earlier input spikes at once."""
    kept = weight - (weight >> rules.forgetting_shift)
    return min(kept + decayed(trace, rules.decay, elapsed), rules.weight_max)


@rule
def depressed(rules: HiddenRules, weight: int, elapsed: int) -> int:
    """Δw = a⁻·γ(w)·e^(−Δt/τ)"""
    step = rules.depression[unsigned(weight >> rules.index_shift)]
    return max(weight - decayed(step, rules.decay, elapsed), 0)


@rule
def adapted_inhibition(rules: HiddenRules, magnitude: int, elapsed: int) -> int:
    """Δw′ = b⁻/(1 − w′) within λ ticks, else b⁺; on the magnitude of w′."""
    step = rules.strengthening[unsigned(magnitude >> rules.index_shift)]
    change = step if elapsed <= rules.lambda_ticks else -rules.b_plus
    return min(max(magnitude + change, 0), rules.weight_max)


@rule
def reinforced(
    reward: RewardRule, psi: int, rewarded: bool, before: bool, pairings: int, slowdown: int
) -> int:
    """Δψ = a·ψ(ψ_max − ψ) for each pairing, with a one of the four rates."""
    step = reward.steps[1 if rewarded else 0, 1 if before else 0, psi >> reward.index_shift]
    change = (step * pairings) >> slowdown
    return min(psi + change, reward.weight_max) if rewarded == before else max(psi - change, 0)
