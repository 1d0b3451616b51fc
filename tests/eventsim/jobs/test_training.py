import shutil

import numpy as np
import pytest

from eventsim import EventsimError, EventsimWarning, from_array, profile, train
from eventsim.jobs.training import plan_training
from eventsim.spikes.simulator import Simulator
from eventsim.training.pool import POOL_RECORDS, default_pool, pool_recordings
from tests.databases import FIVE_MINUTES, quick, write_patient

PARAMS = quick("lean")


def test_replaying_the_journal_gives_the_model(database, pool_folder, quick_params):
    plan, journal = plan_training(database / "a", profile=quick_params, pool=pool_folder), []
    model = plan.run(journal=journal)
    replay = Simulator(quick_params, plan.initial_weights)
    for control, beats in journal:
        replay.run(beats.levels, control, beats.labels)
    assert all(map(np.array_equal, replay.weights, model.weights))
    assert not np.array_equal(plan.initial_weights.output, model.weights.output)


def test_adapting_teaches_the_output_layer_of_a_copy(database, pool_model):
    before = pool_model.to_json()
    eager = pool_model.params.changed({"output.margin": None})
    adapted = train(database / "a", start=pool_model, profile=eager)
    assert pool_model.to_json() == before
    assert np.array_equal(adapted.weights.hidden, pool_model.weights.hidden)
    assert not np.array_equal(adapted.weights.output, pool_model.weights.output)
    assert [(each["record"], each["adapted"]) for each in adapted.training["patients"]] == [
        ("a", True)
    ]


def test_adapting_refuses_what_it_cannot_honour(database, pool_model, pool_folder):
    with pytest.raises(EventsimError, match="Name a record"):
        train(start=pool_model)
    with pytest.raises(EventsimError, match="no pool"):
        train(database / "a", start=pool_model, pool=pool_folder)
    with pytest.raises(EventsimError, match="keeps its front end"):
        train(database / "a", start=pool_model, profile=profile("paper"))


def test_a_patient_is_kept_out_of_the_pool_under_any_name(database, tmp_path):
    pool = shutil.copytree(database, tmp_path / "pool")
    write_patient(pool, "renamed", seed=10)
    assert list(train(database / "a", profile=PARAMS, pool=pool).training["pool"]) == ["b", "c"]


def test_a_pool_of_the_patient_alone_is_refused(tmp_path):
    with pytest.raises(EventsimError, match="only the patient's own"):
        train(write_patient(tmp_path, "me", 0, minutes=1), profile=PARAMS, pool=tmp_path)


def test_the_mitdb_pool_is_100_to_124_less_the_paced_records(mitdb, svdb):
    names = [recording.name for recording in pool_recordings(mitdb)]
    assert names == list(POOL_RECORDS)
    assert (len(names), names[0], names[-1]) == (20, "100", "124")
    assert default_pool(svdb).samefile(mitdb)


def test_the_synthetic_patient_needs_no_data(monkeypatch):
    monkeypatch.delenv("EVENTSIM_DATA", raising=False)
    pool = train("synthetic", profile=PARAMS).training["pool"]
    assert pool and all(name.startswith("synthetic") for name in pool)


@pytest.mark.parametrize(
    ("relabel", "fault"),
    [
        (lambda samples, classes: (samples[:9], classes[:9]), "only 9 labelled beats"),
        (lambda samples, classes: (samples, 0 * classes), "only N beats"),
    ],
)
def test_poor_labels_train_with_a_warning(tmp_path, pool_folder, relabel, fault):
    record = write_patient(tmp_path, "poor", 0, minutes=1, relabel=relabel)
    with pytest.warns(EventsimWarning, match=fault):
        train(record, profile=PARAMS, pool=pool_folder)


def test_no_labels_in_the_first_five_minutes_are_refused(tmp_path, pool_folder):
    def late(samples, classes):
        return samples[samples > FIVE_MINUTES], classes[samples > FIVE_MINUTES]

    with pytest.raises(EventsimError, match="no labelled beat"):
        train(write_patient(tmp_path, "late", 0, relabel=late), pool=pool_folder)
    with pytest.raises(EventsimError, match="--labels"):
        train(from_array(np.zeros(999), 360, name="bare"), pool=pool_folder)
