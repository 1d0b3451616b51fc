from dataclasses import replace

import numpy as np
import pytest

from eventsim import EventsimError, evaluate, profile, synthetic_patient, train
from eventsim.beats.record import encode_record
from eventsim.params.ecg import CLASSES, UNLABELLED
from eventsim.recording import Annotations
from eventsim.recording.annotations import Episode
from eventsim.training.augmentation import augmented_examples
from eventsim.training.derived_labels import derived_labels
from eventsim.training.episodes import with_episodes
from eventsim.training.pool import PACED_RECORDS, TEST_RECORDS, pool_recordings
from eventsim.training.views import TwoLeads, altered, other_leads
from tests.databases import quick
from tests.hearts import heart

N, S, V, F, Q = range(len(CLASSES))
ADAPTIVE = profile("adaptive")
NO_BEATS = np.zeros(0, np.int64), np.zeros(0, np.int8)


def test_a_false_peak_is_taught_as_q_and_a_paced_beat_not_at_all():
    recording, reference = heart(("N" * 9, 0.8)), np.array([N, UNLABELLED, Q, V])
    labels = derived_labels(recording, np.arange(1, 5) * 300, reference, np.ones((4, 12)))
    assert labels.tolist() == [N, Q, UNLABELLED, V]


def test_a_rhythm_gives_its_beats_their_class():
    names = ("N", "VT", "VF", "SVTA", "ASYS", "NOISE")
    rhythms = [Episode(500 * k, 500 * k + 500, name) for k, name in enumerate(names)]
    recording = replace(heart(("N" * 9, 0.8)), annotations=Annotations(*NO_BEATS, rhythms=rhythms))
    samples, shapes = np.append([3, 6], np.arange(6) * 500 + 9), np.full((8, 12), 50)
    shapes[0] = -50
    labels = derived_labels(recording, samples, np.full(8, -1), shapes)
    assert labels.tolist() == [UNLABELLED, N, N, V, Q, S, UNLABELLED, UNLABELLED]


@pytest.mark.parametrize(
    ("strip", "expected"), [("N", [N, N, Q]), ("A", [N, N, Q]), ("~", [Q] * 3), ("O", [-1] * 3)]
)
def test_a_strips_label_passes_to_the_beats_that_resemble_its_others(strip, expected):
    recording = replace(heart(("N" * 9, 0.8)), annotations=None, strip_label=strip)
    shapes = np.array([[50] * 12, [55] * 12, [-50] * 12])
    labels = derived_labels(recording, np.array([300, 600, 900]), np.full(3, -1), shapes)
    assert labels.tolist() == expected


def test_views_mix_the_leads_and_change_the_speed():
    first, second = heart(("N" * 9, 0.8)), heart(("n" * 9, 0.8))
    both = TwoLeads.of(first, second)
    a, b = first.read(0, 900), second.read(0, 900)
    assert np.array_equal(other_leads(both)[0].read(0, 900), b)
    faster, slower = altered(both)
    assert slower.rate_hz < both.rate_hz < faster.rate_hz
    assert np.allclose(faster.read(0, 900) + slower.read(0, 900), a * 2**0.5)
    assert other_leads(first) == altered(first) == []


def test_episodes_put_each_labelled_shape_at_its_peak_in_runs_that_the_recording_lacks():
    retimed = with_episodes(heart(("NNNv" * 400, [1.1, 0.8, 0.8, 0.5])))
    peaks, classes = retimed.annotations.samples, retimed.annotations.classes
    heights = retimed.read(0, retimed.length)[peaks]
    assert np.array_equal(heights < 0, classes == V)
    assert np.abs(heights).min() > 0.4
    text = "".join(CLASSES[label] for label in classes)
    assert "SSS" in text
    assert "VV" in text
    assert np.diff(peaks)[classes[1:] == S].max() < 0.52 * 360


def test_a_quota_grows_slower_than_the_number_of_beats():
    def quota(beats):
        examples = augmented_examples(
            heart(("N" * beats, 0.8)), ADAPTIVE.front_end, "annotated", False
        )
        return examples.quotas.sum()

    assert 2 < quota(160) / quota(40) < 2.5


def test_only_varied_examples_show_named_families():
    patient, names = synthetic_patient(1, 8), ADAPTIVE.front_end.cell_names
    named = [place for place, name in enumerate(names) if name.startswith("named")]
    plain, varied = (
        augmented_examples(patient, ADAPTIVE.front_end, "annotated", each).beats
        for each in (False, True)
    )
    assert not plain.levels[:, named].any()
    assert set(varied.labels[varied.levels[:, named].any(axis=1)]) >= {V, F, Q}
    own = {row.tobytes() for row in encode_record(patient, ADAPTIVE, "annotated").levels}
    assert own <= {row.tobytes() for row in plain.levels}


def test_no_fold_learns_from_a_patient_that_it_is_tested_on(database):
    results = evaluate(database, pool=database, profile=quick("lean"), folds=2, new_user=True)
    pools = {each.recording.name: set(each.model.training["pool"]) for each in results.results[0]}
    assert pools == {"a": {"b"}, "b": {"a", "c"}, "c": {"b"}}


def test_the_mixed_pool_holds_no_test_record(mixed_pool):
    names = [recording.name for recording in pool_recordings(mixed_pool)]
    assert len(set(names)) == len(names) > 1000
    assert not PACED_RECORDS.union(TEST_RECORDS).intersection(names)


def test_a_mixed_pool_that_is_not_at_hand_names_its_databases(tmp_path, monkeypatch):
    for variable in ("EVENTSIM_DATA", "EVENTSIM_CACHE"):
        monkeypatch.setenv(variable, str(tmp_path))
    with pytest.raises(EventsimError, match=r"svdb, vfdb.*--pool mitdb"):
        train(pool="mixed")
