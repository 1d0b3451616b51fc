"""`evaluate --ask`: the reference answers the chip's requests, and tells it nothing else."""

import numpy as np
import pytest

from eventsim import EventsimError, evaluate
from eventsim.jobs.inference import Inference
from tests.databases import write_patient


def ask(folder, count=16, relabel=None, **options):
    write_patient(folder, "r", 10, minutes=30, relabel=relabel)
    return evaluate(folder, start="shipped", ask=count, **options)


def answers(evaluation):
    result = evaluation.results[0][0]
    return np.column_stack([result.samples, result.classes, result.events])


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    return ask(tmp_path_factory.mktemp("honest"))


@pytest.fixture(scope="module")
def asked(honest):
    return honest.to_dict()["records"]["r"]["asked_samples"]


def falsified(where):
    return lambda samples, classes: (samples, np.where(where(samples), (classes + 2) % 5, classes))


def test_falsifying_every_label_that_was_not_asked_for_changes_no_answer(honest, asked, tmp_path):
    false = ask(tmp_path, relabel=falsified(lambda samples: ~np.isin(samples, asked)))
    assert len(asked) >= 2
    assert false.to_dict()["records"]["r"]["asked_samples"] == asked
    assert np.array_equal(answers(false), answers(honest))
    assert false.score().accuracy < 5 < 90 < honest.score().accuracy


def test_a_beat_has_its_class_before_its_label_and_later_beats_feel_it(honest, asked, tmp_path):
    false = answers(ask(tmp_path, relabel=falsified(lambda samples: samples == asked[-1])))
    true = answers(honest)
    so_far = true[:, 0] <= asked[-1]
    assert so_far.any()
    assert np.array_equal(false[so_far, :2], true[so_far, :2])
    assert (false[~so_far, 1] != true[~so_far, 1]).any()


@pytest.mark.parametrize("count", [0, 1])
def test_only_the_first_requests_are_answered(asked, tmp_path, count):
    assert ask(tmp_path, count).to_dict()["records"]["r"]["asked_samples"] == asked[:count]


def test_no_answers_are_no_labels(tmp_path):
    unanswered = ask(tmp_path, 0)
    unlabelled = evaluate(tmp_path, start="shipped", patient_labels=False)
    assert np.array_equal(answers(unanswered), answers(unlabelled))


def test_answers_before_five_minutes_teach_the_output_layer_too(asked, tmp_path, monkeypatch):
    taught = []
    monkeypatch.setattr(Inference, "teach", lambda _, levels, labels: taught.extend(labels))
    ask(tmp_path)
    early = [sample for sample in asked if sample < 300 * 360]
    assert sum(label >= 0 for label in taught) == len(early) > 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ask": -1}, "from 0"),
        ({"ask": 16, "start": "lean"}, "adaptive"),
        ({"ask": 16, "strips_s": 30}, "--ask or --strips"),
        ({"folds": 1}, "2 or more"),
        ({"folds": 2, "start": "shipped"}, "no --from"),
    ],
)
def test_what_has_no_meaning_is_refused(database, options, cause):
    with pytest.raises(EventsimError, match=cause):
        evaluate(database, **options)
