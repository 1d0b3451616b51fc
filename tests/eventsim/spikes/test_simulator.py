import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from eventsim.errors import EventsimError
from eventsim.model.weights import initial_weights
from eventsim.params.formats import Stage
from eventsim.params.profiles import PROFILES
from eventsim.spikes import simulator
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator
from tests.eventsim.spikes.compare import assert_same_on_random_network, assert_same_run
from tests.eventsim.spikes.networks import Randomizer

PAPER = PROFILES["paper"]


@pytest.mark.parametrize("first_seed", range(0, 60, 20))
def test_equals_the_dense_reference_on_random_networks(first_seed):
    counts = sum(map(assert_same_on_random_network, range(first_seed, first_seed + 20)))
    spikes, _, updates = counts
    assert spikes.min() > 100
    assert updates[1:].min() > 100


@pytest.mark.parametrize("params", PROFILES.values(), ids=PROFILES)
def test_equals_the_dense_reference_on_each_profile(params):
    randomizer = Randomizer(0)
    levels, controls = randomizer.levels(params, 2), [randomizer.control(stage) for stage in Stage]
    counts = assert_same_run(params, initial_weights(params, 0), levels, np.arange(2), controls)
    assert counts[0, -1] > 0


def test_gives_the_same_with_the_jit_off():
    program = """
from eventsim.spikes.network import present
from tests.eventsim.spikes import compare
assert type(present).__name__ == "function"
# Until every layer has spiked. Chosen seeds would not survive a new parameter.
spikes = 0
for seed in range(30):
    spikes += compare.assert_same_on_random_network(seed, 1)[0]
    if seed >= 2 and spikes.all():
        break
assert spikes.all()
for seed in range(5):
    compare.assert_same_on_random_core(seed)
"""
    subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", program],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=Path(__file__).parents[3],
        check=True,
    )


def test_a_beat_can_be_replayed_alone(monkeypatch):
    monkeypatch.setattr(simulator, "_TRACE_ROWS", 1 << 18)  # Two beats a batch at most.
    network, levels = Simulator(PAPER, initial_weights(PAPER, 0)), Randomizer(1).levels(PAPER, 5)
    together = network.run(levels, Control(key=65533), trace=True)
    for beat, trace in enumerate(together.traces):
        alone = network.run(levels[[beat]], Control(key=(65533 + beat) % 65536), trace=True)
        assert_array_equal(alone.traces[0], trace)
        assert (np.diff(trace[:, 0]) >= 0).all()
    assert len(together.traces) == 5


def test_learning_leaves_the_given_weights_alone():
    weights = initial_weights(PAPER, 0)
    network = Simulator(PAPER, weights)
    network.run(Randomizer(1).levels(PAPER, 1), Control(Stage.STDP))
    assert_array_equal(weights.hidden, initial_weights(PAPER, 0).hidden)
    assert (network.weights.hidden != weights.hidden).any()


def test_no_beats_give_no_rows():
    network = Simulator(PAPER, initial_weights(PAPER, 0))
    activity = network.run(np.zeros((0, PAPER.cells), np.uint8), Control(), trace=True)
    assert (len(activity.winners), len(activity.counts), activity.traces) == (0, 0, [])


@pytest.mark.parametrize(("spare_cells", "level"), [(1, 0), (0, -1), (0, 256)])
def test_refuses_levels_that_do_not_fit(spare_cells, level):
    network = Simulator(PAPER, initial_weights(PAPER, 0))
    with pytest.raises(ValueError, match="levels up to"):
        network.run(np.full((1, PAPER.cells + spare_cells), level), Control())


@pytest.mark.parametrize("spoil", [lambda w: w[1:], lambda w: -w, lambda w: w + 65536])
def test_refuses_weights_that_do_not_fit(spoil):
    weights = initial_weights(PAPER, 0)
    with pytest.raises(EventsimError, match="hidden weights do not fit"):
        Simulator(PAPER, weights._replace(hidden=spoil(weights.hidden)))
