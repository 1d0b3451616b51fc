import shutil
import sys

import numpy as np
import pytest

from eventsim import EventsimError, classify, evaluate, open_recording, train
from eventsim.recording.transforms.added_noise import open_noise, with_noise
from tests.databases import FIVE_MINUTES, quick, write_patient

PARAMS = quick("lean")
PEAKS = ["annotated", "detect"]


def answers(result):
    return np.column_stack([result.samples, result.classes, result.events])


@pytest.fixture
def only(tmp_path, pool_folder, quick_params):
    """Evaluate one patient, written with some alteration."""

    def run(peaks, patient_labels=True, **alteration):
        write_patient(tmp_path, "x", 3, **alteration)
        options = {"pool": pool_folder, "profile": quick_params, "patient_labels": patient_labels}
        return evaluate(tmp_path, peaks=peaks, **options).results[0][0]

    return run


def scrambled(start):
    def relabel(samples, classes):
        noise = np.random.default_rng(0).integers(5, size=len(classes))
        return samples, np.where(samples >= start, noise, classes)

    return relabel


@pytest.mark.parametrize("peaks", PEAKS)
def test_scrambling_labels_after_five_minutes_changes_no_prediction(only, peaks):
    true, late, early = (only(peaks, relabel=r) for r in (None, *map(scrambled, (FIVE_MINUTES, 0))))
    assert len(true.samples) > 50
    assert np.array_equal(answers(late), answers(true))
    assert late.model.to_json() == true.model.to_json()
    assert not np.array_equal(late.reference, true.reference)
    assert not np.array_equal(early.model.weights.output, true.model.weights.output)


def test_without_patient_labels_none_of_them_matters(only):
    true, scrambled_all = (only("annotated", False, relabel=r) for r in (None, scrambled(0)))
    assert np.array_equal(answers(scrambled_all), answers(true))


@pytest.mark.parametrize("peaks", PEAKS)
def test_cutting_a_record_short_changes_no_earlier_prediction(only, peaks):
    whole, cut = answers(only(peaks)), answers(only(peaks, length=FIVE_MINUTES + 9_001))
    assert 20 < len(cut) < len(whole)
    assert np.array_equal(cut, whole[: len(cut)])


@pytest.mark.parametrize("peaks", PEAKS)
def test_evaluate_is_train_then_classify(database, pool_folder, quick_params, peaks):
    options = {"pool": pool_folder, "profile": quick_params, "seed": 4, "peaks": peaks}
    tested = evaluate(database, records=["b"], **options).results[4][0]
    classified = classify(database / "b", train(database / "b", **options), peaks=peaks)
    assert np.array_equal(answers(tested), answers(classified)[tested.first_beat :])
    assert np.array_equal(tested.score.matrix, classified.score.matrix)


def test_adapting_in_evaluate_is_adapting_in_train(database, pool_model):
    tested = evaluate(database, records=["b"], start=pool_model).results[0][0]
    assert tested.model.to_json() == train(database / "b", start=pool_model).to_json()


def test_results_do_not_depend_on_the_number_of_jobs(database, pool_folder, quick_params):
    serial, parallel = (
        evaluate(database, pool=pool_folder, profile=quick_params, jobs=jobs).to_dict()
        for jobs in (1, 3)
    )
    assert serial == parallel
    assert list(serial["records"]) == ["a", "b", "c"]
    assert serial["beats"] == sum(record["beats"] for record in serial["records"].values())


def test_several_seeds_give_their_mean_and_range(database, pool_folder, tmp_path):
    options = {"pool": pool_folder, "profile": PARAMS, "records": ["a"]}
    alone = [evaluate(database, seed=seed, **options).cost().energy_uj_per_beat for seed in (1, 2)]
    both = evaluate(database, seed=[1, 2], predictions=tmp_path, **options).to_dict()
    assert alone[0] != alone[1]
    assert both["energy_uj_per_beat"] == pytest.approx(np.mean(alone))
    assert [end["energy_uj_per_beat"] for end in both["range"].values()] == sorted(alone)
    assert [path.parent.name for path in sorted(tmp_path.glob("*/a.csv"))] == ["seed-1", "seed-2"]


@pytest.mark.filterwarnings("ignore:The first five minutes")
def test_mitdb_has_the_protocols_beats_and_none_is_lost(mitdb, pool_model):
    score = evaluate(mitdb, start=pool_model, patient_labels=False).score()
    assert score.matrix[:5, :5].sum(axis=1).tolist() == [41_849, 2_340, 4_808, 612, 8]
    assert score.matrix.sum() == 49_617


def test_noise_is_what_nst_adds(mitdb, nstdb):
    clean, theirs = open_recording(mitdb / "118"), open_recording(nstdb / "118e24")
    ours = with_noise(clean, open_noise("em", mitdb), snr_db=24)
    assert np.array_equal(ours.read(0, FIVE_MINUTES), clean.read(0, FIVE_MINUTES))
    span = (FIVE_MINUTES, FIVE_MINUTES + 2 * 60 * 360)
    added = theirs.read(*span) - clean.read(*span)
    assert (ours.read(*span) - theirs.read(*span)).std() < 0.03 * added.std()


def test_noise_reaches_the_test_beats_alone(database, pool_model, nstdb, tmp_path):
    folder = shutil.copytree(database, tmp_path / "database")
    (tmp_path / "nstdb").symlink_to(nstdb)
    clean, noisy = (
        evaluate(folder, records=["a"], start=pool_model, **noise).results[0][0]
        for noise in ({}, {"noise": "ma", "snr_db": 0})
    )
    assert noisy.model.to_json() == clean.model.to_json()
    assert not np.array_equal(noisy.events, clean.events)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"records": ["z"]}, "no record 'z'. It has a, b, c"),
        ({"lead": "V9"}, "no lead 'V9'"),
        ({"seed": -1}, "seed is -1"),
        ({"seed": []}, "0 seeds"),
        ({"noise": "em"}, "--snr"),
        ({"noise": "em", "snr_db": float("nan")}, "--snr"),
        ({"noise": "hum", "snr_db": 6}, "em, bw, ma"),
        ({"peaks": "guess"}, "annotated or detect"),
        ({"jobs": 0}, "--jobs"),
    ],
)
def test_bad_options_name_their_fault(database, pool_folder, options, cause):
    with pytest.raises(EventsimError, match=cause):
        evaluate(database, pool=pool_folder, **options)


def test_records_too_short_to_test_are_refused(pool_folder):
    with pytest.raises(EventsimError, match="five minutes"):
        evaluate(pool_folder, pool=pool_folder)


def test_a_cluster_without_dask_names_the_extra(database, pool_model, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(EventsimError, match=r"'\.\[cluster\]"):
        evaluate(database, start=pool_model, scheduler="never contacted")
