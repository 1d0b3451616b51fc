"""Evaluating the points of a sweep, and saving each as it finishes."""

import hashlib
import json
import warnings
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

from eventsim.documents import checksum, read_document
from eventsim.errors import EventsimError, EventsimWarning
from eventsim.files import write_files
from eventsim.jobs.evaluation import Evaluation, make_protocol
from eventsim.jobs.protocol import Protocol
from eventsim.parallel import Workers
from eventsim.params.network import Parameters
from eventsim.params.profiles import with_changes
from eventsim.params.stable import stable_dict
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording
from eventsim.recording.recording import annotations_of
from eventsim.score.energy import EnergyModel
from eventsim.sweep.grid import Grid
from eventsim.sweep.points import Point
from eventsim.training.pool import fingerprint
from eventsim.version import __version__

_NAME_DIGITS = 10


def run_sweep(
    grid: Grid, folder: Path, workers: Workers, energy: EnergyModel, progress: Progress = quiet
) -> tuple[list[Point], int]:
    """Every point, and how many of them `folder` held already. Failed points are tried again."""
    sweep = grid.sweep
    protocol = make_protocol(
        sweep.data,
        pool=sweep.pool,
        records=[str(name) for name in sweep.records or ()],
        lead=sweep.lead,
        seed=sweep.seeds,
        peaks=sweep.peaks,
        patient_labels=sweep.patient_labels,
        energy=energy,
        progress=progress,
    )
    conditions = _conditions(protocol)
    points = [_point(grid.base, changes, conditions, folder) for changes in grid.changes()]
    resumed = sum(point.result is not None for point in points)
    due = [point for point in points if point.params and point.result is None]
    # A lone point leaves cores to spare, which its records can use.
    inner = Workers(workers.jobs if len(due) == 1 and not workers.scheduler else 1)
    tasks = [point.params for point in due if point.params]
    progress("Sweeping", 0, len(due))
    with closing(workers.as_finished(partial(_evaluate, protocol, inner), tasks)) as finished:
        for done, (index, outcome) in enumerate(finished, 1):
            _settle(due[index], outcome, folder)
            progress("Sweeping", done, len(due))
    _report_failures(points)
    return points, resumed


def _evaluate(protocol: Protocol, workers: Workers, params: Parameters) -> dict[str, Any]:
    return Evaluation(protocol.run(params, workers)).summary()


def _conditions(protocol: Protocol) -> str:
    """A hash of all but the parameters that a result depends on."""

    def identity(recording: Recording) -> list[object]:
        marks = annotations_of(recording)
        labels = hashlib.sha256(marks.samples.tobytes() + marks.classes.tobytes()).hexdigest()
        return [recording.name, recording.length, fingerprint(recording), labels]

    assert isinstance(protocol.pool_or_model, Sequence)
    return checksum(
        [
            __version__,
            list(map(identity, protocol.recordings)),
            list(map(identity, protocol.pool_or_model)),
            [protocol.seeds, protocol.peaks, protocol.patient_labels, protocol.energy.to_dict()],
        ]
    )


def _point(base: Parameters, changes: dict[str, Any], conditions: str, folder: Path) -> Point:
    try:
        params = with_changes(base, changes)
    except EventsimError as error:
        return Point(changes, error=str(error))
    # The letter keeps a spreadsheet from reading the name as a number.
    name = "p" + checksum([conditions, stable_dict(params)])[:_NAME_DIGITS]
    point = Point(changes, params, name, folder / "profiles" / f"{name}.json")
    with suppress(EventsimError):  # A missing or damaged result is worked out again.
        saved = read_document(_result_file(folder, point), "a result")
        if saved.get("sha256") == checksum(saved.get("result")):
            point.result = saved.get("result")
    if point.profile and not point.profile.is_file():
        write_files({point.profile: json.dumps(params.to_dict(), indent=2)})
    return point


def _result_file(folder: Path, point: Point) -> Path:
    return folder / "results" / f"{point.name}.json"


def _settle(point: Point, outcome: dict[str, Any] | Exception, folder: Path) -> None:
    if isinstance(outcome, Exception):
        point.error = str(outcome) if isinstance(outcome, EventsimError) else repr(outcome)
    else:
        point.result = outcome
        saved = {"sha256": checksum(outcome), "result": outcome}
        write_files({_result_file(folder, point): json.dumps(saved)})


def _report_failures(points: Sequence[Point]) -> None:
    errors = [point.error for point in points if point.error]
    if len(errors) == len(points):
        raise EventsimError(f"Every point of the sweep failed. The first: {errors[0]}")
    if errors:
        message = f"{len(errors)} of {len(points)} points failed. The first: {errors[0]}"
        warnings.warn(message, EventsimWarning, stacklevel=3)
