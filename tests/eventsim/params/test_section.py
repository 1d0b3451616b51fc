import dataclasses
import json
import math

import pytest

from eventsim.errors import EventsimError
from eventsim.params.network import LifCoreParameters, Parameters
from eventsim.params.profiles import PROFILES


@pytest.mark.parametrize("params", [*PROFILES.values(), LifCoreParameters()])
def test_parameters_survive_json(params):
    again = type(params).from_dict(json.loads(json.dumps(params.to_dict())))
    assert again == params
    assert hash(again) == hash(params)


def test_changed_makes_a_copy_and_parameters_are_frozen():
    params = Parameters()
    changed = params.changed({"hidden.neurons": 9, "gaussian": None, "hidden.stdp.a_plus": 1})
    assert (changed.hidden.neurons, changed.gaussian, changed.hidden.stdp.a_plus) == (9, None, 1)
    assert params == Parameters()
    with pytest.raises(dataclasses.FrozenInstanceError):
        params.ticks = 5


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ticks": 0}, "ticks is 0. Make it a whole number from 1 to 4096"),
        ({"ticks": 4097}, "from 1 to 4096"),
        ({"ticks": 10.0}, "a whole number"),
        ({"ticks": True}, "a whole number"),
        ({"ticks": "10"}, "a whole number"),
        ({"ticks": None}, "a whole number"),
        ({"encoder.bias_rate": math.nan}, "a number from 0 to 1"),
        ({"encoder.process": "burst"}, "one of 'poisson', 'regular'"),
        ({"front_end.decimation": True}, "one of 1, 2, 4"),
        ({"front_end": {"kind": "wavelet"}}, "Unknown kind 'wavelet'"),
        ({"hidden.neuron.tau_ticks": 0}, "or none"),
        ({"hidden.neuron.initial_weights": [0.5]}, "a list of 2 values"),
        ({"hidden.neuron.initial_weights": [0.6, 0.4]}, "backwards"),
        ({"hidden.neuron.fraction_bits": 9}, "A weight has 17 bits"),
        ({"hidden.neurons": 256}, "synapses, and the hardware addresses 65536"),
        ({"hidden": 3}, "a Hidden section"),
        ({"hidden.nuerons": 3}, "no parameter 'nuerons'. It has neurons"),
        ({"hiden.neurons": 3}, "no section 'hiden'"),
        ({"ticks.more": 3}, "no section 'ticks'"),
        ({"schedule.balance_rates": 1}, "true or false"),
    ],
)
def test_a_bad_value_is_refused_with_its_remedy(changes, message):
    with pytest.raises(EventsimError, match=message):
        Parameters().changed(changes)


def test_a_core_may_reach_its_limits_but_not_pass_them():
    assert LifCoreParameters(windows=2, inputs=2048).all_inputs == 4096
    with pytest.raises(EventsimError, match="4098 inputs"):
        LifCoreParameters(windows=2, inputs=2049)
