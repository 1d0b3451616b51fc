"""Training a model for one patient, or on the pool alone."""

import warnings
from pathlib import Path

from eventsim.beats.record import EncodedRecord, Peaks, choose_peaks, encode_record
from eventsim.errors import EventsimError, EventsimWarning
from eventsim.model import profile_files
from eventsim.model.model import Model, load_model
from eventsim.model.profile_files import ProfileSource
from eventsim.params.ecg import TRAINING_S
from eventsim.params.network import Parameters
from eventsim.params.seeds import check_seed
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording
from eventsim.recording.lookup import SYNTHETIC, Record, open_record
from eventsim.recording.recording import annotations_of
from eventsim.training.plan import FEW_BEATS, TrainingPlan, by_class, can_adapt, label_shortage
from eventsim.training.pool import MITDB, Pool, default_pool, pool_recordings


def train(
    record: Record | None = None,
    *,
    profile: ProfileSource = None,
    pool: str | Path | None = None,
    seed: int = 0,
    start: Model | str | Path | None = None,
    peaks: Peaks | None = None,
    progress: Progress = quiet,
) -> Model:
    """Train on a sample of the pool and on the labelled beats of a record's first five minutes.

    With no record, the pool alone teaches. With `start`, that model is adapted from the record's
    beats alone, as the chip would do it in the field.
    """
    plan = plan_training(
        record, profile=profile, pool=pool, seed=seed, start=start, peaks=peaks, progress=progress
    )
    return plan.run(progress)


def plan_training(
    record: Record | None = None,
    *,
    profile: ProfileSource = None,
    pool: str | Path | None = None,
    seed: int = 0,
    start: Model | str | Path | None = None,
    peaks: Peaks | None = None,
    progress: Progress = quiet,
) -> TrainingPlan:
    """All of `train` but the learning itself."""
    check_seed(seed)
    start = load_model(start) if isinstance(start, str | Path) else start
    params = parameters_for(profile, start, pool)
    recording = None if record is None else open_record(record)
    peaks = choose_peaks(recording, peaks)
    patient = _patient(recording, params, peaks, start) if recording else None
    if start is None:
        others = pool_recordings(pool or pool_for(record), progress)
        encoded = Pool.encode(others, params, peaks, progress, jobs=None, alone=patient is None)
        plan = TrainingPlan.from_pool(encoded, encoded.others(recording), params, seed, peaks)
    elif patient is None:
        raise EventsimError("Adapting a model needs a patient's labelled beats. Name a record.")
    else:
        plan = TrainingPlan.from_model(start, params, seed)
    return plan.with_patient(patient) if patient else plan


def parameters_for(
    profile: ProfileSource, start: Model | None, pool: str | Path | None
) -> Parameters:
    if start and pool:
        raise EventsimError("An adapted model learns from no pool. Give --from or --pool.")
    return start.params if start and profile is None else profile_files.profile(profile)


def pool_for(record: Record | None) -> str | Path:
    """The pool to use when none is named."""
    if isinstance(record, Recording):
        return SYNTHETIC if record.synthetic else MITDB
    if record is None:
        return MITDB
    return SYNTHETIC if record == SYNTHETIC else default_pool(Path(record).parent)


def _patient(
    recording: Recording, params: Parameters, peaks: Peaks, start: Model | None
) -> EncodedRecord:
    annotations_of(recording)
    memory = start.families if start and can_adapt(start, params) else None
    encoded = encode_record(recording, params, peaks, TRAINING_S, memory=memory)
    beats = by_class(encoded.labelled(TRAINING_S).labels)
    opening = f"The first five minutes of {recording.name} hold"
    if not any(beats.values()):
        raise EventsimError(
            f"{opening} no labelled beat that is whole and readable, and training reads no "
            "further. Label some, or classify with the model that comes with eventsim."
        )
    if fault := label_shortage(beats):
        source = "what it knew before" if start else "the pool"
        warnings.warn(
            f"{opening} {fault}, so for all else the model relies on {source}. "
            f"It does better with {FEW_BEATS} beats or more, of several classes.",
            EventsimWarning,
            stacklevel=4,
        )
    return encoded
