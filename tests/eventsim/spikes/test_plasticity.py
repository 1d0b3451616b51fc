"""Each rule against the paper's equation, for one update that does not saturate.

    Rule                               Error is at most
    Potentiation by one earlier spike  1 + a⁺/8192
    Depression                         1 + a⁻·γ/8192 + a⁻·(gamma_max − 1)·w_max/128
    Inhibition                         ½ + b⁻·w_max·2^strength_shift/128
    R-STDP                             n·(½ + a/128), and 1 more with a slowdown
    β, in its own steps                ½·|target_spikes − R|, if alpha ≥ target_spikes/4096

Weights have 16 bits, and all values here, rates too, are in their steps. The terms in 1/128 come
from the tables' view of a weight, and those in 1/8192 from the decay table.
"""

import math
from itertools import product

import pytest
from pytest import approx

from eventsim.params.layers import Gaussian, Hidden, Inhibition, Neuron, Output, Stdp
from eventsim.spikes import plasticity
from eventsim.spikes.gaussian import trained_beta

ONE, TICKS = 65536, 200
NEURON = Neuron(efficacy_bits=8, fraction_bits=8)
WEIGHTS = [4096, 5119, 20000, 32768, 47000, 60000]
GAPS = [0, 1, 2, 7, 20, 60, 199]


def rules(**sections):
    return plasticity.make_hidden_rules(Hidden(neuron=NEURON, **sections), TICKS)


@pytest.mark.parametrize("tau", [2, 20, 150])
def test_potentiation(tau):
    stdp, a_plus = rules(stdp=Stdp(a_plus=0.01, tau_ticks=tau)), 0.01 * ONE
    trace = plasticity.bumped_trace(stdp, 0, 1)
    for w, gap in product(WEIGHTS, GAPS):
        change = plasticity.potentiated(stdp, w, trace, gap) - w
        assert change == approx(a_plus * math.exp(-gap / tau), abs=1 + a_plus / 8192)


def test_potentiation_sums_over_all_earlier_spikes():
    stdp, trace = rules(stdp=Stdp(a_plus=0.01, tau_ticks=20)), 0
    for gap in (1, 5, 12):
        trace = plasticity.bumped_trace(stdp, trace, gap)
    expected = sum(0.01 * ONE * math.exp(-gap / 20) for gap in (3, 15, 20))
    assert plasticity.potentiated(stdp, 0, trace, 3) == approx(expected, abs=3)


@pytest.mark.parametrize(("rule", "w_max"), [("gamma", 1), ("gamma", 0.25), ("plain", 1)])
def test_depression(rule, w_max):
    stdp = rules(stdp=Stdp(rule=rule, a_minus=0.01, tau_ticks=20, gamma_max=6, w_max=w_max))
    a_minus, gamma_max = 0.01 * ONE, 6 if rule == "gamma" else 1
    for w, gap in product(WEIGHTS, GAPS):
        x = w / ONE * w_max
        gamma = (1 + x * gamma_max) / (1 + x)
        error = 1 + a_minus * gamma / 8192 + a_minus * (gamma_max - 1) * w_max / 128
        change = plasticity.depressed(stdp, w, gap) - w
        assert change == approx(-a_minus * gamma * math.exp(-gap / 20), abs=error)


@pytest.mark.parametrize("rule", ["bounded", "plain"])
def test_inhibition(rule):
    inhibition = Inhibition(rule=rule, b_minus=0.01, b_plus=0.003, lambda_ticks=5, strength_shift=1)
    learning, b_minus, b_plus = rules(inhibition=inhibition), -0.01 * ONE, 0.003 * ONE
    for magnitude, gap in product(WEIGHTS, [0, 5, 6, 100]):
        w_prime = -2 * magnitude / ONE
        if gap > 5:
            expected = approx(b_plus, abs=0.5)
        elif rule == "plain":
            expected = approx(b_minus, abs=0.5)
        else:
            expected = approx(b_minus / (1 - w_prime), abs=0.5 - b_minus * 2 / 128)
        assert magnitude - plasticity.adapted_inhibition(learning, magnitude, gap) == expected


@pytest.mark.parametrize(
    ("rewarded", "before", "rate"),
    [(True, True, 0.04), (True, False, -0.01), (False, True, -0.03), (False, False, 0.02)],
)
def test_reward_and_punishment(rewarded, before, rate):
    output = Output(
        neuron=NEURON,
        a_reward_plus=0.04,
        a_reward_minus=0.01,
        a_punish_minus=0.03,
        a_punish_plus=0.02,
    )
    reward = plasticity.make_reward_rule(output)
    for psi, pairings, slowdown in product(WEIGHTS, [1, 5], [0, 3]):
        expected = pairings * rate * psi * (1 - psi / ONE) / 2**slowdown
        error = pairings * (0.5 + abs(rate) * ONE / 128) / 2**slowdown + (slowdown > 0)
        change = plasticity.reinforced(reward, psi, rewarded, before, pairings, slowdown) - psi
        assert change == approx(expected, abs=error)


def test_a_reward_weight_can_leave_either_end():
    reward = plasticity.make_reward_rule(Output(neuron=NEURON))
    assert plasticity.reinforced(reward, 0, True, True, 1, 0) > 0
    assert plasticity.reinforced(reward, ONE - 1, False, True, 1, 0) < ONE - 1


def test_weights_saturate():
    learning, reward = rules(), plasticity.make_reward_rule(Output(neuron=NEURON))
    assert plasticity.potentiated(learning, ONE - 2, 1000, 0) == ONE - 1
    assert plasticity.depressed(learning, 1, 1) == 0
    assert plasticity.adapted_inhibition(learning, ONE - 2, 0) == ONE - 1
    assert plasticity.adapted_inhibition(learning, 1, 100) == 0
    assert plasticity.reinforced(reward, ONE - 2, True, True, 31, 0) == ONE - 1
    assert plasticity.reinforced(reward, 1, False, True, 31, 0) == 0


@pytest.mark.parametrize(("alpha", "target"), [(0.1, 64), (0.5, 54), (1, 7)])
def test_beta(alpha, target):
    layer = Gaussian(alpha=alpha, target_spikes=target)
    for spikes in (0, target // 2, target, 3 * target):
        change = trained_beta(30000, spikes, layer.rise, layer.fall) - 30000
        assert change == approx(2048 * alpha * (1 - spikes / target), abs=abs(target - spikes) / 2)
    assert trained_beta(65535, 0, layer.rise, layer.fall) == 65535
    assert trained_beta(0, 2 * target, layer.rise, layer.fall) == 0
