"""What may make the figures of an evaluation mislead."""

from collections.abc import Callable, Sequence

from eventsim.jobs.classification import Classification
from eventsim.jobs.databases import listed
from eventsim.jobs.protocol import Protocol
from eventsim.model.model import Model
from eventsim.recording import patient_of
from eventsim.training.naming import learnt_names_of
from eventsim.training.plan import label_shortage, learnt_start_of, pool_held

_Tests = dict[str, Callable[[Classification], object]]


def cautions(protocol: Protocol, results: Sequence[Classification]) -> list[str]:
    tests = _NEW_USER_TESTS if protocol.new_user else _five_minute_tests(protocol)
    return [
        f"{caution}: {listed(names)}."
        for caution, applies in (tests | _COMMON_TESTS).items()
        if (names := [result.recording.name for result in results if applies(result)])
    ]


def _five_minute_tests(protocol: Protocol) -> _Tests:
    start = protocol.pool_or_model if isinstance(protocol.pool_or_model, Model) else None
    return {
        "The first five minutes hold one class or few labelled beats in": lambda result: (
            protocol.patient_labels
            and label_shortage(result.model.training["patients"][-1]["beats"])
        ),
        "No beat follows the first five minutes in": lambda result: not len(result.samples),
        "The score is optimistic, because the adapted model's pool held": lambda result: (
            start and pool_held(start, result.recording)
        ),
    }


def _pool_held_patient(result: Classification) -> bool:
    pool, name = result.model.training.get("pool"), result.recording.name
    # A bare name such as 100 recurs between databases, so only a fingerprint can vouch for it.
    by_name = isinstance(pool, dict) and patient_of(name) in set(map(patient_of, pool)) - {name}
    return by_name or pool_held(result.model, result.recording)


_NEW_USER_TESTS: _Tests = {
    "The score is optimistic, because the model's pool held the patient of": _pool_held_patient,
    "The score is optimistic, because the model learnt from the labels of": lambda result: (
        learnt_start_of(result.model, result.recording)
    ),
}
_COMMON_TESTS: _Tests = {
    "The score is optimistic, because the model learnt from names of the families of": (
        lambda result: learnt_names_of(result.model, result.recording)
    ),
}
