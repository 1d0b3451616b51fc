import csv
from collections import Counter

import numpy as np
import pytest

from eventsim import EventsimWarning, classify, evaluate, from_array, open_recording, train
from eventsim.jobs.databases import listed
from eventsim.training.plan import TrainingPlan
from tests.databases import quick, write_patient, write_rhythms, write_strips


def answers(result):
    return np.column_stack([result.samples, result.classes, result.events])


@pytest.fixture
def rhythms(tmp_path):
    for seed, name in enumerate(("r0", "r1"), 20):
        write_rhythms(tmp_path / "rhythms", name, {1: "(N", 10_800: "(VT"}, seed)
    return tmp_path / "rhythms"


def test_a_new_user_gets_what_classify_gives(database):
    tested = evaluate(database, records=["b"], new_user=True).results[0][0]
    classified = classify(database / "b", peaks="detect")
    assert tested.times_s[0] < 5
    assert np.array_equal(answers(tested), answers(classified))
    assert np.array_equal(tested.score.matrix, classified.score.matrix)


def test_each_strip_is_classified_as_a_recording_of_its_own(database):
    tested = evaluate(database, records=["b"], strips_s=30).results[0][0]
    whole, expected, matrix = open_recording(database / "b"), [], 0
    for start in range(0, whole.length, 10_800):
        marks = whole.annotations
        inside = (marks.samples >= start) & (marks.samples < start + 10_800)
        labels = type(marks)(marks.samples[inside] - start, marks.classes[inside])
        strip = from_array(whole.read(start, start + 10_800), 360, name="s", annotations=labels)
        alone = classify(strip, peaks="detect")
        expected.append(np.column_stack([alone.samples + start, alone.classes, alone.events]))
        matrix += alone.score.matrix
    assert np.array_equal(answers(tested), np.concatenate(expected))
    assert np.array_equal(tested.score.matrix, matrix)
    assert tested.cost.beats == len(tested.samples)
    assert tested.score.beats < len(whole.annotations.samples) - 2


def test_a_plan_that_records_share_is_trained_once(rhythms, pool_folder, monkeypatch):
    run, seeds = TrainingPlan.run, []
    monkeypatch.setattr(TrainingPlan, "run", lambda plan: seeds.append(plan.seed) or run(plan))
    results = evaluate(rhythms, pool=pool_folder, profile=quick("lean"), seed=[0, 1]).results
    assert sorted(seeds) == [0, 1]
    assert [[each.model.training["seed"] for each in results[seed]] for seed in (0, 1)] == [
        [0, 0],
        [1, 1],
    ]
    assert results[0][0].model.training["peaks"] == "detect"


def test_no_record_of_the_patient_teaches_without_a_warning(tmp_path):
    for seed, name in enumerate(("data_1_1", "data_1_2", "data_2_1")):
        write_patient(tmp_path, name, seed, minutes=2)
    options = {"pool": tmp_path, "profile": quick("lean"), "new_user": True}
    results = evaluate(tmp_path, records=["data_1_1", "data_2_1"], **options).results[0]
    pools = [list(each.model.training["pool"]) for each in results]
    assert pools == [["data_2_1"], ["data_1_1", "data_1_2"]]
    write_patient(tmp_path, "data_1_3", 5, minutes=1)
    write_patient(tmp_path, "renamed", 0, minutes=2)
    held = "pool held the patient of: data_1_1, data_1_2, data_1_3, renamed[.]"
    with pytest.warns(EventsimWarning, match=held):
        evaluate(tmp_path, start=results[1].model, new_user=True)


def test_a_model_adapted_to_the_record_draws_a_warning(database, pool_model):
    with pytest.warns(EventsimWarning, match="learnt from the labels of: b[.]"):
        evaluate(database, start=train(database / "b", start=pool_model), new_user=True)


def test_a_long_list_of_names_is_cut_short():
    assert listed(list(map(str, range(1, 950)))).endswith(", 24, 25 and 924 more")


def test_rhythm_marks_are_scored_from_the_predictions(command, rhythms, tmp_path):
    outputs = ["--predictions", tmp_path / "out", "--report", tmp_path / "report.html"]
    summary = command("evaluate", rhythms, "--strips", "20", *outputs, "--json").json
    assert (summary["new_user"], summary["peaks"], summary["strips_s"]) == (True, "detect", 20)
    called = Counter(
        row["label"]
        for path in (tmp_path / "out").iterdir()
        for row in csv.DictReader(path.read_text().splitlines())
        if float(row["time_s"]) >= 30
    )
    assert called["V"] > 0
    assert summary["stretches"]["tachycardia"]["called"] == pytest.approx(
        {name: 100 * called[name] / called.total() for name in "NSVFQ"}
    )
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<th>Tachycardia</th>" in page and "from the first beat" in page


def test_seeds_and_ablations_show_the_stretches(command, tmp_path, pool_folder, quick_profile):
    write_strips(tmp_path, {"s0": "N", "s1": "~", "s2": "O"})
    network = ["--pool", pool_folder, "--profile", quick_profile]
    shown = command("evaluate", tmp_path, *network, "--seeds", "0-1", "--ablate").out
    assert all(part in shown for part in ("normal, max", "noisy, random-stdp", "With any S or V"))


def test_records_without_beat_labels_join_in_only_for_a_new_user(command, rhythms):
    write_patient(rhythms, "beats", 3)
    usual = command("evaluate", rhythms, "--from", "shipped", "--json").json
    assert (list(usual["records"]), usual["new_user"]) == (["beats"], False)
    assert usual["warnings"] == ["Left out for want of beat annotations: r0, r1."]
    assert len(command("evaluate", rhythms, "--new-user", "--json").json["records"]) == 3


def test_noise_needs_no_data(command, tmp_path, monkeypatch):
    for variable in ("EVENTSIM_DATA", "EVENTSIM_CACHE"):
        monkeypatch.setenv(variable, str(tmp_path))
    summary = command("evaluate", "noise", "--json").json
    assert "em, bw, ma" in summary["warnings"][0]
    assert summary["stretches"]["noise"]["minutes"] == 5 * len(summary["records"])


def test_noise_takes_in_nstdb(command, nstdb):
    shown = command("evaluate", "noise", "--records", "em,white-20uv").out
    assert all(part in shown for part in ("2 records", " em ", "Not Q/min"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rhythms --seeds 0-1", "every seed would score the same"),
        ("rhythms --noise em --snr 6", "--noise starts at 5:00"),
        ("rhythms --new-user --peaks annotated", "Leave out --peaks"),
        ("rhythms --strips 0", "5 seconds or more"),
        ("rhythms --strips nan", "5 seconds or more"),
        ("noise --lead 1", "Leave out --lead"),
        ("strips --report strips/REFERENCE.csv", "would be lost"),
        ("unlabelled", "REFERENCE.csv"),
    ],
)
def test_what_has_no_meaning_is_refused(command, rhythms, tmp_path, monkeypatch, line, cause):
    monkeypatch.chdir(tmp_path)
    write_strips(tmp_path / "strips", {"s0": "N"})
    (write_strips(tmp_path / "unlabelled", {"s0": "N"}) / "REFERENCE.csv").unlink()
    done = command("evaluate", *line.split())
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
