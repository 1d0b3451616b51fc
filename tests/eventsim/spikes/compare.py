"""Exact comparison of the event simulator with the dense reference."""

import numpy as np
from numpy.testing import assert_array_equal

from eventsim.params.formats import Stage
from eventsim.spikes.lif_core import LifCoreSimulator
from eventsim.spikes.simulator import Simulator
from tests.eventsim.spikes import dense
from tests.eventsim.spikes.networks import Randomizer


def assert_same_beat(activity, beat, counts, rasters):
    expected = [
        (tick, layer, neuron)
        for layer, raster in enumerate(rasters)
        for tick, neuron in np.argwhere(raster).tolist()
    ]
    assert sorted(map(tuple, activity.traces[beat].tolist())) == sorted(expected)
    assert_array_equal(activity.counts[beat], counts)
    assert_array_equal(activity.tick_counts[beat].T, [raster.sum(axis=1) for raster in rasters])


def assert_same_weights(actual, expected):
    for name in expected._fields:
        assert_array_equal(getattr(actual, name), getattr(expected, name), err_msg=name)


def assert_same_run(params, weights, levels, labels, controls):
    """Run the beats under each control in turn, and return the counts of all of them."""
    watched, unwatched = Simulator(params, weights), Simulator(params, weights)
    weights, total = weights.copy(), 0
    for control in controls:
        activity = watched.run(levels, control, labels, tick_counts=True, trace=True)
        for beat, label in enumerate(labels):
            own = control._replace(key=control.key + beat)
            winner, counts, rasters = dense.run_beat(params, weights, levels[beat], own, label)
            assert_same_beat(activity, beat, counts, rasters)
            assert activity.winners[beat] == winner
            total += counts
        assert_same_weights(watched.weights, weights)

        bare = unwatched.run(levels, control, labels)
        assert_array_equal(bare.winners, activity.winners)
        assert_array_equal(bare.counts, activity.counts)
        assert_same_weights(unwatched.weights, weights)
    return total


def assert_same_on_random_network(seed, beats=3):
    randomizer = Randomizer(seed)
    params = randomizer.parameters()
    labels = np.array([randomizer.randint(-1, params.output.classes) for _ in range(beats)])
    controls = [randomizer.control(stage) for stage in randomizer.sample(list(Stage), len(Stage))]
    levels = randomizer.levels(params, beats)
    return assert_same_run(params, randomizer.weights(params), levels, labels, controls)


def assert_same_on_random_core(seed):
    randomizer = Randomizer(seed)
    core = randomizer.core().changed({"always_inhibit": seed % 3 == 0})
    weights = randomizer.weights(core)
    simulator = LifCoreSimulator(core, weights)
    random = np.random.RandomState(seed)
    for learn in (True, False, True):
        raster = random.rand(core.ticks, core.all_inputs) < randomizer.one_of(0.02, 0.1, 0.4, 1)
        key = randomizer.getrandbits(16)
        spikes = random.permutation(np.argwhere(raster))
        probe, potentials = simulator.make_probe() if seed % 2 else None, []
        activity = simulator.run(spikes, learn=learn, dropout_key=key, probe=probe)
        expected = dense.run_episode(core, weights, raster, learn, key, potentials)
        assert_same_beat(activity, 0, *expected)
        if probe:
            assert_array_equal(probe.by_neuron(core.windows, core.hidden.neurons), potentials)
        assert_same_weights(simulator.weights, weights)
