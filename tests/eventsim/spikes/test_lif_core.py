import numpy as np
import pytest

from eventsim.errors import EventsimError
from eventsim.model.weights import initial_weights
from eventsim.params.network import LifCoreParameters
from eventsim.spikes.lif_core import LifCoreSimulator
from tests.eventsim.spikes.compare import assert_same_on_random_core

CORE = LifCoreParameters(windows=2, inputs=3, ticks=10)


@pytest.fixture
def simulator():
    return LifCoreSimulator(CORE, initial_weights(CORE, 0))


@pytest.mark.parametrize("seed", range(60))
def test_equals_the_dense_reference(seed):
    assert_same_on_random_core(seed)


@pytest.mark.parametrize("spikes", [[], np.zeros((0, 2))])
def test_no_spikes_make_no_events(simulator, spikes):
    activity = simulator.run(spikes, learn=True)
    assert activity.counts.shape == (1, 3, 5)
    assert not activity.counts.any()
    assert activity.traces[0].shape == (0, 3)
    assert len(activity.winners) == 0


@pytest.mark.parametrize(
    ("spikes", "message"),
    [
        ([(0, 0), (10, 0)], "tick 10 on input 0 is out of range"),
        ([(0, 6)], "inputs 0 to 5"),
        ([(-1, 0)], "out of range"),
        ([(0, -1)], "out of range"),
        (np.array([(2**63, 0)], np.uint64), "out of range"),
        ([(3, 1), (0, 0), (3, 1)], "Input 1 spikes twice in tick 3"),
        ([(0.5, 1)], "malformed"),
        ([1, 2], "malformed"),
        ([(1, 2, 3)], "malformed"),
        ([(1, 2), (3,)], "malformed"),
        (None, "malformed"),
    ],
)
def test_refuses_spikes_that_the_core_cannot_take(simulator, spikes, message):
    with pytest.raises(EventsimError, match=message):
        simulator.run(spikes)


def test_refuses_a_key_wider_than_the_generator(simulator):
    with pytest.raises(EventsimError, match="dropout_key"):
        simulator.run([], dropout_key=65536)
