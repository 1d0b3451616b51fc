"""Every exponential and quotient of the network, rounded once into tables of integers."""

import math
from collections.abc import Callable

import numpy as np

from eventsim.params import formats
from eventsim.params.families import FAMILY_NEURON, LATENCY_CELLS, Families
from eventsim.params.layers import Encoder, Hidden, Inhibition, Neuron, Output

#: Random family weights reach this efficacy, about the mean magnitude of a beat's points.
_RANDOM_EFFICACY = 48


def first_family_weights(params: Families) -> list[list[int]]:
    """As `FamilyMemory.weights` after reset: all 0, unless they are held at random values."""
    weights = np.zeros((LATENCY_CELLS, params.neurons), np.int64)
    if params.random_weights is not None:
        greatest = _RANDOM_EFFICACY << FAMILY_NEURON.fraction_bits
        weights += np.random.RandomState(params.random_weights).randint(0, greatest, weights.shape)
    return [*weights.tolist(), (weights >> FAMILY_NEURON.fraction_bits).sum(axis=0).tolist()]


def intervals(encoder: Encoder, level_bits: int) -> list[int]:
    """By level: a regular cell's period, or the mean that scales a Poisson cell's draws."""

    def interval(rate: float) -> int:
        if rate < 1 / formats.SILENT:
            return formats.SILENT
        if encoder.process == "regular":
            return round(1 / rate)
        # Flooring an exponential of this mean gives the gaps of one trial a tick at `rate`.
        mean = 0 if rate == 1 else -1 / math.log1p(-rate)
        return min(round(mean * (1 << formats.INTERVAL_FRACTION)), formats.SILENT)

    levels = range(1 << level_bits)
    return [interval(min(encoder.bias_rate + level * encoder.level_rate, 1)) for level in levels]


def exponentials() -> list[int]:
    """By uniform draw: an exponential variate of mean 1."""
    draws, one = 1 << formats.DRAW_BITS, 1 << formats.EXPONENTIAL_FRACTION
    return [round(-math.log((draw + 0.5) / draws) * one) for draw in range(draws)]


def bell(length: int) -> list[int]:
    """N(i; μ = L/2, σ = L/3) for i from 1 to L."""
    mu, sigma = length / 2, length / 3
    peak = (1 << formats.BELL_FRACTION) / (sigma * math.sqrt(2 * math.pi))
    return [round(peak * math.exp(-(((i - mu) / sigma) ** 2) / 2)) for i in range(1, length + 1)]


def decay(tau_ticks: float | None, ticks: int) -> list[int]:
    """e^(−Δt/τ) by Δt. Longer gaps take the last entry."""
    one = 1 << formats.DECAY_FRACTION
    table = [one]
    while tau_ticks is not None and table[-1] and len(table) < ticks:
        table.append(round(one * math.exp(-len(table) / tau_ticks)))
    return table


def in_weight_units(fraction: float, neuron: Neuron) -> int:
    return min(round(fraction * (1 << neuron.weight_bits)), neuron.weight_max)


def _by_weight(neuron: Neuron, change: Callable[[float], float]) -> list[int]:
    """`change` at the middle of each range of weights, both as fractions of the greatest."""
    entries = 1 << (neuron.weight_bits - neuron.index_shift)
    return [in_weight_units(change((entry + 0.5) / entries), neuron) for entry in range(entries)]


def depression(hidden: Hidden) -> list[int]:
    """|a⁻|·γ(w) by weight."""
    stdp = hidden.stdp

    def gamma(w: float) -> float:
        return 1 if stdp.rule == "plain" else (1 + w * stdp.gamma_max) / (1 + w)

    return _by_weight(hidden.neuron, lambda share: stdp.a_minus * gamma(share * stdp.w_max))


def strengthening(hidden: Hidden) -> list[int]:
    """|b⁻|/(1 − w′) by the magnitude of w′."""
    inhibition = hidden.inhibition
    greatest = 0 if inhibition.rule == "plain" else hidden.stdp.w_max * 2**inhibition.strength_shift
    return _by_weight(hidden.neuron, lambda share: inhibition.b_minus / (1 + share * greatest))


def dropout_threshold(inhibition: Inhibition) -> int:
    """An inhibitory neuron is off when its draw is below this."""
    return round(inhibition.dropout * (1 << formats.DRAW_BITS))


def reward_steps(output: Output) -> list[list[list[int]]]:
    """|a|·ψ(1 − ψ), indexed [rewarded][pre before post][weight]."""

    def steps(rate: float) -> list[int]:
        return _by_weight(output.neuron, lambda psi: rate * psi * (1 - psi))

    return [
        [steps(output.a_punish_plus), steps(output.a_punish_minus)],
        [steps(output.a_reward_minus), steps(output.a_reward_plus)],
    ]
