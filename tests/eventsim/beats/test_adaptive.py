"""What the family layer learns, and what the shipped model makes of it."""

import numpy as np
import pytest

from eventsim import classify, profile
from eventsim.beats.adaptive.front_end import AdaptiveFrontEnd
from eventsim.beats.record import all_beats, encode_record
from eventsim.beats.segment import Beats
from eventsim.params.families import FAMILY_NEURON, LATENCY_CELLS
from tests.hearts import heart

ADAPTIVE = profile("adaptive")
SINUS = ("N" * 60, 0.8)
BIGEMINY = ("NV" * 40, [1.1, 0.5])


def firings(*parts, params=ADAPTIVE):
    return encode_record(heart(*parts), params, "annotated").firings


def labels(*parts, **options):
    return "".join(classify(heart(*parts, **options), peaks="detect").labels)


def test_each_shape_takes_a_neuron_of_its_own():
    fired = firings(SINUS, ("NVNv" * 20, [1.1, 0.5]))
    by_shape = [fired["neuron"][60 + place :: 4] for place in range(4)]
    assert [len(set(neurons)) for neurons in by_shape] == [1, 1, 1, 1]
    assert len({neurons[0] for neurons in by_shape}) == 3
    assert np.flatnonzero(fired["is_new"]).tolist() == [0, 61, 63]


def test_stdp_takes_a_neurons_weights_to_the_leads_of_its_inputs():
    encoded = encode_record(heart(SINUS), ADAPTIVE, "annotated")
    points = encoded.firings["points"].mean(axis=0)
    leads = np.column_stack([points.clip(min=0), (-points).clip(min=0)]).ravel()
    weights = encoded.memory.weights[:LATENCY_CELLS, encoded.firings["neuron"][-1]]
    assert leads.max() > 50
    assert np.abs((weights >> FAMILY_NEURON.fraction_bits) - leads).max() <= 3


def test_random_weights_stay_as_they_were():
    params = ADAPTIVE.changed({"front_end.random_weights": 0})
    start = AdaptiveFrontEnd(params.front_end).memory.weights
    encoded = encode_record(heart(SINUS, BIGEMINY), params, "annotated")
    assert start[:LATENCY_CELLS].std() > 0
    assert np.array_equal(encoded.memory.weights, start)


def test_a_new_shape_takes_the_stalest_neuron_and_never_the_normal_one():
    two = ADAPTIVE.changed({"front_end.neurons": 2})
    fired = firings(SINUS, ("V" * 300, 0.35), ("v" * 5, 0.35), SINUS, params=two)
    assert fired["neuron"][[0, 60, 360, 365]].tolist() == [0, 1, 1, 0]
    assert np.flatnonzero(fired["is_new"]).tolist() == [0, 60, 360]


def test_a_tachycardia_does_not_become_normal_by_lasting():
    parts = SINUS, ("V" * 2000, 0.36), SINUS
    assert not firings(*parts)["is_normal"][60:-60].any()
    called = labels(*parts)
    assert called[100:-100].count("V") > 0.99 * len(called[100:-100])
    assert called[-50:] == "N" * 50


@pytest.mark.parametrize("start", [("V" * 12, 0.45), ("VN" * 10, [0.5, 1.1]), ("V" * 30, 0.8)])
def test_it_recovers_from_a_start_on_ectopic_beats(start):
    assert firings(start, SINUS)["is_normal"][-30:].all()
    assert labels(start, SINUS, ("NV" * 5, [1.1, 0.5])).endswith("N" * 30 + "NV" * 5)


def test_it_recovers_from_a_lasting_change_of_lead():
    parts = ("N" * 1000, 0.8), ("n" * 200, 0.8), ("nV" * 5, [1.1, 0.5])
    normal = firings(*parts)["is_normal"]
    assert not normal[1000:1030].any()
    assert normal[1150:1200].all()
    assert labels(*parts).endswith("N" * 50 + "NV" * 5)


@pytest.mark.parametrize("gain", [0.4, 2.5, -1])
def test_gain_and_polarity_change_no_class(gain):
    assert labels(SINUS, BIGEMINY, gain=gain).endswith("N" * 50 + "NV" * 40)


def test_a_front_end_goes_on_from_its_memory_and_forgets_at_a_restart():
    beats = all_beats(heart(SINUS, BIGEMINY), ADAPTIVE.front_end.decimation, "annotated")
    head, tail = (Beats(*(each[part] for each in beats)) for part in (slice(75), slice(75, None)))
    whole, front_end = (AdaptiveFrontEnd(ADAPTIVE.front_end) for _ in range(2))
    levels = whole.levels(beats)
    front_end.levels(head)
    resumed = AdaptiveFrontEnd(ADAPTIVE.front_end, front_end.memory)
    assert np.array_equal(resumed.levels(tail), levels[75:])
    assert not np.array_equal(whole.levels(beats), levels)
    whole.restart()
    assert np.array_equal(whole.levels(beats), levels)


def test_only_families_other_than_the_normal_one_ask():
    asking = np.flatnonzero(firings(SINUS, BIGEMINY)["asks"])
    assert asking.tolist() == [59 + 2 * nth for nth in ADAPTIVE.front_end.ask_at if nth <= 40]
