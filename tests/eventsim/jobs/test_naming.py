"""Beat families: their numbers, and what follows when a user names them."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eventsim import (
    EnergyModel,
    EventsimError,
    EventsimWarning,
    classify,
    evaluate,
    load_model,
    open_recording,
)
from eventsim.jobs.classification import classify_in_chunks
from eventsim.params.ecg import CLASSES, UNLABELLED
from eventsim.results import families
from eventsim.results.cautions import cautions_about
from eventsim.spikes.families import FIRING
from eventsim.training import naming

pytestmark = pytest.mark.filterwarnings("ignore:.*optimistic")
N, S, V, F, Q = range(len(CLASSES))


@pytest.fixture(scope="module")
def first(database, adaptive_model):
    return classify(database / "a", adaptive_model)


def family_of(result, reference):
    return int(np.bincount(result.families[result.reference == reference]).argmax())


@pytest.fixture(scope="module")
def named(first):
    """The V family is called F, which the network would not do by itself."""
    names = {family_of(first, N): "N", family_of(first, V): "F"}
    with pytest.warns(EventsimWarning, match="names .* optimistic"):
        return classify(first.recording, first.model, names=names)


@given(st.lists(st.tuples(st.integers(0, 3), st.booleans())))
def test_each_recruitment_takes_the_next_number(beats):
    firings, current, expected = np.zeros(len(beats), FIRING), {}, []
    for firing, (neuron, is_new) in zip(firings, beats, strict=True):
        firing["neuron"], firing["is_new"] = neuron, is_new
        if is_new or neuron not in current:
            current[neuron] = max(expected, default=0) + 1
        expected.append(current[neuron])
    assert families.number_families(firings).tolist() == expected


def test_small_families_are_listed_together():
    numbers = np.concatenate([np.ones(50, int), np.arange(2, 302), np.full(5, 302)])
    classes = np.where(numbers == 1, N, np.where(numbers == 302, V, Q))
    found = families.describe_families(numbers, numbers == 1, classes, np.arange(355), {302: "V"})
    listed = [(each["family"], each["class"], each["name"]) for each in found["largest"]]
    assert listed == [(1, "N", None), (302, "V", "V")]
    assert (found["largest"][1]["first_s"], found["largest"][1]["last_s"]) == (350, 354)
    assert (found["count"], found["others"]["count"], found["others"]["beats"]) == (302, 300, 300)


def test_the_family_is_the_last_column_and_is_empty_for_lean(first, pool_model, tmp_path):
    lean = classify(first.recording, pool_model)
    assert lean.families is lean.to_dict()["families"] is None
    for result, expected in ((first, map(str, first.families)), (lean, [""] * len(lean.samples))):
        result.write_csv(path := tmp_path / "beats.csv")
        assert [row[-1] for row in csv.reader(path.read_text().splitlines())] == [
            "family",
            *expected,
        ]


def test_named_families_come_out_as_named_and_others_stay(first, named):
    assert np.array_equal(named.families, first.families)
    fused = first.families == family_of(first, V)
    assert np.mean(first.classes[fused] == F) < 0.5 and np.mean(named.classes[fused] == F) > 0.9
    assert np.isin(named.classes[first.families == family_of(first, N)], [N, S]).mean() > 0.98
    only = classify(first.recording, first.model, names={family_of(first, V): "Q"})
    assert np.mean(only.classes[fused] == Q) > 0.9
    assert np.mean(only.classes[~fused] == first.classes[~fused]) > 0.98


def test_the_classes_are_the_adapted_networks_whatever_the_chunks(first, named):
    assert not np.array_equal(named.model.weights.output, first.model.weights.output)
    labels = naming.labels_from(named.names, named.families)
    again = classify_in_chunks(
        first.recording, named.model, "annotated", EnergyModel(), chunk_samples=7001, labels=labels
    )
    assert np.array_equal(again.classes, named.classes)


def test_an_early_beat_stays_s_in_a_family_named_n(first, named):
    found = (first.families == family_of(first, N)) & (first.classes == S) & (first.reference == S)
    assert found.sum() >= 3 and np.mean(named.classes[found] == S) > 0.9


def test_no_early_beat_of_a_family_named_n_is_taught_as_n():
    times_s = np.cumsum([1.0] * 20 + [0.7, 1.3, 1, 1] + [0.5] * 20)
    early = naming.early_beats(times_s)
    assert early[20] and early[24:].all() and not early[:20].any() and not early[21:24].any()
    labels, classes = np.array([N, N, N, V, UNLABELLED]), np.array([S, N, S, N, Q])
    taught = naming.targets(labels, classes, np.array([1, 1, 0, 1, 1], bool))
    assert taught.tolist() == [S, UNLABELLED, N, V, Q]


def test_a_name_that_did_not_take_draws_a_warning(first):
    family = family_of(first, N)
    (caution,) = cautions_about(replace(first, names={family: "V"}))
    assert f"family {family} did not come out as named" in caution


def test_a_saved_model_keeps_its_names_and_owns_up_to_them(command, first, database, tmp_path):
    first.model.save(start := tmp_path / "start.json")
    (names := tmp_path / "names.csv").write_text(f"{(family := family_of(first, V))},F\n")
    words = "classify", database / "a", "--model", start, "--names", names
    shown = command(*words, "--save-model", saved := tmp_path / "saved.json")
    assert shown.status == 0 and "Beat families" in shown.out and "Runs of V" in shown.out
    assert "is an input" in command(*words, "-o", names).err

    model = load_model(saved)
    (entry,) = model.training["names"]
    assert (entry["record"], entry["families"]) == ("a", {str(family): "F"})
    assert entry["beats"]["F"] == (first.families == family).sum()
    with pytest.warns(EventsimWarning, match="names .* optimistic"):
        again = classify(database / "a", model)
    assert not again.internals.firings["is_new"][0] and again.families[0] == 1
    assert np.mean(again.classes[first.families == family] == F) > 0.9
    assert cautions_about(classify(database / "b", model)) == []
    for protocol in ({"new_user": True}, {"patient_labels": False}):
        with pytest.warns(EventsimWarning, match="optimistic.* names .*: a"):
            evaluate(database, records=["a"], start=model, jobs=1, **protocol)


def test_names_that_cannot_apply_are_refused(first, pool_model, database, tmp_path):
    recording = open_recording(database / "a")
    (stale := tmp_path / "names.csv").write_text("# numbering 00000000\n1,N\n")
    for model, names, cause in [
        (first.model, {0: "V"}, "has no family 0"),
        (first.model, {999: "V"}, f"no family 999. Its .* 1 to {first.families.max()}"),
        (first.model, stale, "other families"),
        (first.model, tmp_path / "absent.csv", "not a file"),
        (pool_model, {1: "N"}, "learns no beat families"),
    ]:
        with pytest.raises(EventsimError, match=cause):
            classify(recording, model, names=names)
