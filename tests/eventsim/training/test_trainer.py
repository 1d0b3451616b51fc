import numpy as np

from eventsim.beats.record import Examples
from eventsim.model.weights import initial_weights
from eventsim.params.formats import Stage
from eventsim.params.lean import LEAN
from eventsim.training.trainer import Trainer

SCHEDULE = {
    "schedule.stdp_epochs": 1,
    "schedule.reward_epochs": 2,
    "schedule.adapt_epochs": 3,
    "schedule.max_repeats": 2,
    "schedule.pool_draws": [10, 8, 8, 0, 0],
    "schedule.patient_beats": [5, 5, 5, 0, 0],
    "schedule.ends_by_adapting": False,
}


def examples(per_class, seed):
    labels = np.repeat(np.arange(len(per_class)), per_class)
    return Examples(np.random.default_rng(seed).integers(0, 3, (len(labels), LEAN.cells)), labels)


POOL, PATIENT, NOBODY = examples([50, 3, 8], 0), examples([20, 0, 1], 1), examples([0], 2)


def epochs(patient, **changes):
    params = LEAN.changed(SCHEDULE | {f"schedule.{name}": new for name, new in changes.items()})
    journal = []
    Trainer(params, initial_weights(params, 0), 0, journal=journal).train(POOL, patient)
    return journal


def counts(epoch):
    return np.bincount(epoch.beats.labels, minlength=3).tolist()


def test_each_epoch_draws_the_pool_afresh_and_limits_repeats():
    journal = epochs(NOBODY)
    assert [epoch.control.stage for epoch in journal] == [Stage.STDP, Stage.REWARD, Stage.REWARD]
    assert [counts(epoch) for epoch in journal] == [[10, 6, 8]] * 3
    assert len({row.tobytes() for epoch in journal for row in epoch.beats.levels}) > 10 + 3 + 8


def test_without_draws_each_epoch_shows_the_whole_pool():
    assert [counts(epoch) for epoch in epochs(PATIENT, pool_draws=None)] == [[55, 3, 10]] * 3


def test_training_can_end_on_the_patient_alone():
    journal = epochs(PATIENT, ends_by_adapting=True)
    assert [counts(epoch) for epoch in journal] == [[15, 6, 10]] * 3 + [[5, 0, 2]] * 3
    assert len(epochs(NOBODY, ends_by_adapting=True)) == 3
