"""Directed corners: what random cases seldom reach. Each makes a scenario from a randomizer."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from eventsim.model.family_memory import memory_bounds
from eventsim.model.weights import Weights, weight_formats
from eventsim.params.amplitude import Amplitude
from eventsim.params.ecg import CLASSES, MISSING, RR_MAX, RR_UNKNOWN
from eventsim.params.families import Families
from eventsim.params.formats import Stage
from eventsim.params.layers import Encoder, Gaussian, Hidden, Neuron, Output
from eventsim.params.measures import Thresholds
from eventsim.params.network import MAX_TICKS, Parameters
from eventsim.params.profiles import PROFILES
from hdl.registers.definition import WORD_BITS, has_families
from sim_tb.checks.cases.networks import COUNTER_BITS, NETWORKS
from sim_tb.checks.cases.randomizer import Randomizer
from sim_tb.checks.cases.scenario import CLOCKS_A_BUS_WORD, Scenario
from sim_tb.checks.cases.walk import walk
from sim_tb.expected.script import Pace

_SMALL = Parameters(
    front_end=Amplitude(overlapping_windows=1, level_bits=2),
    ticks=6,
    encoder=Encoder(process="regular", level_rate=0.1, bias_rate=0),
    gaussian=None,
    hidden=Hidden(neurons=3, neuron=Neuron(threshold=700)),
    output=Output(classes=3, neuron=Neuron(threshold=300)),
)
#: The small networks walk further, because they have to catch the faults of mutation.
_PROFILE_CLOCKS, _SMALL_CLOCKS = 2_000_000, 6_000_000
#: A beat through the family layer takes thousands of clocks, so that walk would have few.
_FAMILY_CLOCKS = 18_000_000


def _small(changes: dict[str, Any]) -> Parameters:
    return _SMALL.changed(changes)


def _both_layers(**neuron: Any) -> dict[str, Any]:
    layers = ("hidden", "output")
    return {f"{layer}.neuron.{name}": value for layer in layers for name, value in neuron.items()}


def _filled(params: Parameters, share: float) -> Weights:
    formats = weight_formats(params).values()
    return Weights(*(np.full(form.shape, round(form.greatest * share)) for form in formats))


def _every_stage(scenario: Scenario, level: int | None = None, beats: int = 1) -> Scenario:
    levels = None if level is None else np.full(scenario.params.cells, level)
    for stage in Stage:
        scenario.enter(stage, bypass=True)
        for _ in range(beats):
            scenario.show(levels, scenario.rng.randrange(scenario.params.output.classes))
    scenario.check_weights()
    return scenario


def silence(rng: Randomizer) -> Scenario:
    """No spikes at all, so every class ties."""
    params = _small({"encoder.process": "poisson", "gaussian": Gaussian().to_dict()})
    return _every_stage(Scenario(rng, params), level=0)


def storm(rng: Randomizer) -> Scenario:
    """Every cell and neuron fires on every tick: the queues fill, and potentials saturate."""
    changes = {"ticks": 3, "encoder.bias_rate": 1, "hidden.neurons": 2}
    changes |= {"hidden.inhibition.dropout": 0, "hidden.inhibition.initial_weight": 1}
    params = _small(changes | _both_layers(threshold=100, reset="subtract"))
    return _every_stage(Scenario(rng, params, _filled(params, 1)), level=3)


def saturation(rng: Randomizer) -> Scenario:
    """Rates so large that each rule drives weights into both ends of their range."""
    rates = ["hidden.stdp.a_plus", "hidden.inhibition.b_minus", "hidden.inhibition.b_plus"]
    rates += [f"output.a_{why}_{way}" for why in ("reward", "punish") for way in ("plus", "minus")]
    changes = dict.fromkeys(rates, 1.0) | {"hidden.stdp.a_minus": 0.3, "output.taught": "rivals"}
    changes |= {"hidden.inhibition.lambda_ticks": 0, "hidden.inhibition.dropout": 0}
    changes |= {"hidden.inhibition.strength_shift": 0, "ticks": 12, "encoder.process": "poisson"}
    params = _small(changes | {"gaussian": {"alpha": 4, "target_spikes": 2}})
    scenario = Scenario(rng, params, rng.weights(params)._replace(beta=np.array([64000] * 2)))
    _every_stage_but_gain(scenario)
    scenario.enter(Stage.GAIN, bypass=True)
    for level in (0, 3):
        scenario.show(np.full(params.cells, level))
    return scenario


def _every_stage_but_gain(scenario: Scenario) -> None:
    for stage in (Stage.STDP, Stage.REWARD):
        scenario.enter(stage, bypass=True)
        for label in range(scenario.params.output.classes):
            scenario.show(scenario.rng.array(3, (scenario.params.cells,)), label)


def ties(rng: Randomizer) -> Scenario:
    """Classes with equal weights, first all of them and then the last two."""
    params = _small({"output.classes": 5, "output.margin": 1, "output.taught": "rivals"})
    scenario = Scenario(rng, params, _filled(params, 0.5))
    for weakened in (0, 3):
        for label in (0, 3, 4):
            weights = _filled(params, 0.5)
            weights.output[:, :weakened] //= 2
            scenario.load(weights, only=("output",))
            scenario.enter(Stage.REWARD, bypass=True)
            scenario.show(np.full(params.cells, 2), label)
    return scenario


def overflow(rng: Randomizer) -> Scenario:
    """Counters of three bits, all of which wrap."""
    return _every_stage(Scenario(rng, _small({"hidden.neurons": 1}), counter_bits=3), beats=3)


def least(rng: Randomizer) -> Scenario:
    """One neuron a window, one class, one tick, and weights and levels of one bit."""
    changes = {"ticks": 1, "hidden.neurons": 1, "output.classes": 1, "front_end.level_bits": 1}
    changes |= {"encoder.level_rate": 1} | _both_layers(efficacy_bits=1, fraction_bits=0)
    params = _small(changes | _both_layers(threshold=1))
    # Half of all random one-bit weights are 0, and could leave the one output neuron silent.
    scenario = Scenario(rng, params, _filled(params, 1))
    scenario.enter(Stage.INFER, bypass=True)
    scenario.show(np.ones(params.cells, dtype=int))
    scenario.load(rng.weights(params))
    return _every_stage(scenario, beats=2)


def greatest(rng: Randomizer) -> Scenario:
    """The most ticks, and the widest weights, levels and potentials."""
    changes = {"encoder.process": "poisson", "encoder.level_rate": 0.001, "output.classes": 5}
    changes |= {"ticks": MAX_TICKS, "front_end.level_bits": 8, "output.max_pairings": 255}
    neuron = _both_layers(efficacy_bits=12, fraction_bits=4, threshold=16384, tau_ticks=200)
    return _every_stage(Scenario(rng, _small(changes | neuron)), beats=2)


def largest(rng: Randomizer) -> Scenario:
    """Nearly all the synapses that the bus can address."""
    return _every_stage(Scenario(rng, _small({"hidden.neurons": 152})))


def resets(rng: Randomizer) -> Scenario:
    """A reset in each part of a beat, in each kind of learning, and at each clock of a write."""
    params = _small({"hidden.neurons": 2, "gaussian": {}, "output.taught": "rivals"})
    scenario = Scenario(rng, params, rng.weights(params)._replace(beta=np.array([65535] * 2)))
    moments = [(Stage.INFER, 0.05), (Stage.GAIN, 0.7), (Stage.STDP, 0.7), (Stage.REWARD, 0.97)]
    for stage, share in moments:
        scenario.enter(stage, bypass=True)
        scenario.reset_in_beat(share, np.full(params.cells, 3))
        scenario.show()
    scenario.pace(Pace(stalls=1))
    scenario.reset_in_beat(1.02)
    scenario.pace(Pace())
    scenario.reset_in_load("hidden")
    for clocks in range(CLOCKS_A_BUS_WORD):
        for name in ("beta", "hidden", "output"):
            scenario.reset_in_load(name, clocks)
    scenario.show()
    return scenario


def no_hidden(rng: Randomizer) -> Scenario:
    """The Gaussian layer feeds the output layer."""
    params = _small({"hidden.neurons": 0, "gaussian": {}, "output.taught": "winner"})
    scenario = Scenario(rng, params, rng.weights(params)._replace(beta=np.array([65535] * 2)))
    return _every_stage(scenario, beats=2)


def families(rng: Randomizer) -> Scenario:
    """Two neurons for three shapes, one of them as steep as samples can be; then extreme words."""
    front_end = Families(neurons=2, ask_at=(2,), above=Thresholds(named_v=(1,)), bias_cells=1)
    params = replace(_small({"hidden.neurons": 0}), front_end=front_end)
    scenario, samples = Scenario(rng, params), np.arange(front_end.samples)
    pulse = 400 * (abs(samples - samples.size // 3) < 2)
    steep = np.where(samples // 4 % 2, MISSING + 1, -MISSING - 1)
    scenario.enter(Stage.REWARD, bypass=False)
    for rr, shape in [(300, pulse), (150, steep), (150, steep), (200, -pulse), (300, -pulse)]:
        scenario.show(np.concatenate([[rr], shape]), CLASSES.index("V"))
    scenario.enter(Stage.INFER, bypass=False)
    scenario.show(np.concatenate([[300], -pulse]))
    scenario.name_family()
    scenario.show(np.concatenate([[RR_UNKNOWN], pulse]))
    for memory in memory_bounds(front_end):
        scenario.load_families(memory)
        scenario.show(np.concatenate([[RR_MAX], steep]))
        scenario.check_weights()
    scenario.enter(Stage.REWARD, bypass=True)
    scenario.show(label=0)
    scenario.check_weights()
    scenario.restart()
    scenario.enter(Stage.INFER, bypass=False)
    scenario.reset_in_beat(0.6)
    scenario.show()
    return scenario


def _small_clocks(params: Parameters) -> int:
    return _FAMILY_CLOCKS if has_families(params) else _SMALL_CLOCKS


def _long_walk(params: Parameters, counter_bits: int, clocks: int, rng: Randomizer) -> Scenario:
    scenario = Scenario(rng, params, counter_bits=counter_bits)
    walk(scenario, clocks)
    scenario.misuse_bus(thoroughly=True)
    scenario.check_weights()
    scenario.show()
    return scenario


_DIRECTED = (
    *(silence, storm, saturation, ties, overflow, least, resets, greatest, largest),
    *(no_hidden, families),
)
CORNERS: dict[str, Callable[[Randomizer], Scenario]] = {
    **{corner.__name__: corner for corner in _DIRECTED},
    **{
        name: partial(_long_walk, params, WORD_BITS, _PROFILE_CLOCKS)
        for name, params in PROFILES.items()
    },
    **{
        name: partial(_long_walk, params, COUNTER_BITS, _small_clocks(params))
        for name, params in NETWORKS.items()
    },
}
