"""A profile with one of the paper's ideas taken out, to measure what that idea is worth."""

from typing import Any

from eventsim.params import tables
from eventsim.params.amplitude import Amplitude
from eventsim.params.families import Families
from eventsim.params.network import Parameters

#: By name, the change that takes the idea out. `ablations` adds what keeps the test fair.
ABLATIONS: dict[str, dict[str, Any]] = {
    "plain-stdp": {"hidden.stdp.rule": "plain"},
    "plain-inhibition": {"hidden.inhibition.rule": "plain"},
    "no-dropout": {"hidden.inhibition.dropout": 0.0},
    "no-gaussian": {"gaussian": None},
    "one-window": {"front_end.overlapping_windows": 1},
    "random-stdp": {"schedule.stdp_epochs": 0},
}

#: Of the encoder's spikes, about the share that the `paper` profile's Gaussian layer passes on.
_PASSED_SHARE = 0.28
#: STDP halves that profile's mean weight, so untrained weights drive its neurons twice as hard.
_UNTRAINED_DRIVE = 2


def ablations(params: Parameters) -> dict[str, Parameters]:
    """Each ablation whose idea `params` uses, by name."""
    return {
        name: params.changed(ABLATIONS[name] | _compensation(name, params))
        for name, used in _ideas(params).items()
        if used
    }


def _ideas(params: Parameters) -> dict[str, bool]:
    """By ablation, whether there is anything for it to take out."""
    front_end, stdp, inhibition = params.front_end, params.hidden.stdp, params.hidden.inhibition
    learns = params.schedule.stdp_epochs > 0 and params.hidden.neurons > 0
    inhibits = learns and params.hidden.neurons > 1 and inhibition.dropout < 1
    return {
        "plain-stdp": learns and stdp.rule == "gamma" and stdp.a_minus > 0,
        "plain-inhibition": inhibits and inhibition.rule == "bounded" and inhibition.b_minus > 0,
        "no-dropout": inhibits and inhibition.dropout > 0,
        "no-gaussian": params.gaussian is not None,
        "one-window": isinstance(front_end, Amplitude) and front_end.overlapping_windows > 1,
        "random-stdp": learns or (isinstance(front_end, Families) and front_end.learns),
    }


def _compensation(name: str, params: Parameters) -> dict[str, Any]:
    """Changes that keep the hidden layer's size and drive, so that only the idea differs."""
    if name == "plain-stdp":
        # Depression stays as strong as it was for the mean starting weight.
        neuron = params.hidden.neuron
        steps = tables.depression(params.hidden)
        mean = sum(neuron.initial_weights) / 2
        step = steps[tables.in_weight_units(mean, neuron) >> neuron.index_shift]
        return {"hidden.stdp.a_minus": step / (1 << neuron.weight_bits)}
    if name == "no-gaussian":
        return {
            "encoder.level_rate": params.encoder.level_rate * _PASSED_SHARE,
            "encoder.bias_rate": params.encoder.bias_rate * _PASSED_SHARE,
        }
    if name == "one-window":
        return {"hidden.neurons": params.core.all_neurons // 2}
    if name == "random-stdp" and isinstance(params.front_end, Families):
        return {"front_end.random_weights": 0}
    if name == "random-stdp" and isinstance(params.front_end, Amplitude):
        return {"hidden.neuron.threshold": params.hidden.neuron.threshold * _UNTRAINED_DRIVE}
    return {}
