"""Scoring a network on a database."""

import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eventsim.beats.record import Peaks, choose_peaks
from eventsim.errors import EventsimError, EventsimWarning
from eventsim.files import atomic_path
from eventsim.jobs.cautions import cautions
from eventsim.jobs.classification import Classification
from eventsim.jobs.databases import recordings_to_test
from eventsim.jobs.protocol import Protocol
from eventsim.jobs.training import parameters_for
from eventsim.model.model import Model, load_model
from eventsim.model.profile_files import ProfileSource
from eventsim.outputs.beats import write_beat_table
from eventsim.parallel import Workers
from eventsim.params.ecg import TRAINING_S
from eventsim.params.families import Families
from eventsim.params.seeds import check_seed
from eventsim.progress import Progress, quiet
from eventsim.recording.lookup import SYNTHETIC
from eventsim.recording.recording import has_beats
from eventsim.recording.transforms.added_noise import MAX_SNR_DB, open_noise
from eventsim.results.evaluation import ScoredRecords
from eventsim.score.energy import EnergyModel
from eventsim.training.mixed_pool import MIXED
from eventsim.training.pool import default_pool, pool_recordings

MAX_SEEDS = 1000
MAX_ANSWERS = 1_000_000
#: A shorter strip is over before the detector has found its first few beats.
MIN_STRIP_S = 5
#: A model for each of the mixed pool's thousand patients would take hours.
_MIXED_FOLDS = 5


@dataclass(frozen=True, eq=False)
class Evaluation(ScoredRecords[Classification]):
    """A network's answers and scores on a database."""

    def write_predictions(self, folder: str | Path) -> None:
        """`<record>.csv` for each record; with several seeds, under `seed-<seed>/`."""
        with ExitStack() as stack:
            for seed, results in self.results.items():
                place = Path(folder, f"seed-{seed}" if len(self.results) > 1 else "")
                for result in results:
                    target = place / f"{result.recording.name}.csv"
                    write_beat_table(result, stack.enter_context(atomic_path(target)))

    def write_report(self, path: str | Path) -> None:
        """One HTML file that works offline."""
        from eventsim.report.page import write_report  # Slow to import.

        write_report(
            path, "evaluate", next(iter(self.results.values())), self.to_dict(), self.notices
        )


def evaluate(
    folder: str | Path,
    *,
    pool: str | Path | None = None,
    records: Sequence[str] | None = None,
    lead: str | None = None,
    profile: ProfileSource = None,
    seed: int | Sequence[int] = 0,
    peaks: Peaks = "annotated",
    patient_labels: bool = True,
    start: Model | str | Path | None = None,
    noise: str | None = None,
    snr_db: float | None = None,
    new_user: bool = False,
    strips_s: float | None = None,
    folds: int | None = None,
    ask: int | None = None,
    energy: EnergyModel | None = None,
    predictions: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = quiet,
) -> Evaluation:
    """For each record, train on the pool and its first five minutes, and test on the rest.

    `folder` holds WFDB records, or is a PhysioNet name such as "mitdb". `seed` may be several.
    `start` is adapted in place of training. `noise` is "em", "bw" or "ma", added at `snr_db`.

    A `new_user` gives no labels, and is tested from the first beat, on detected peaks whatever
    `peaks` says. The model is `start`, or is trained if `pool` or `profile` is given, or is the
    shipped one. `strips_s` cuts each record into strips that start from reset. It implies a new
    user, and so does a database without beat labels, such as "vfdb" or "noise".

    `folds` cross-validates: the patients are split into that many groups, and each is tested on a
    model whose pool lacks it. `ask` replaces the five minutes of labels by the answers to that
    many of the chip's requests. The model is then chosen as for a new user.
    """
    start = load_model(start) if isinstance(start, str | Path) else start
    params, workers = parameters_for(profile, start, pool), Workers(jobs, scheduler)
    protocol = make_protocol(
        folder,
        pool=pool,
        records=records,
        lead=lead,
        seed=seed,
        peaks=peaks,
        patient_labels=patient_labels,
        start=start,
        noise=noise,
        snr_db=snr_db,
        new_user=new_user or None,
        strips_s=strips_s,
        folds=folds,
        ask=ask,
        train=pool is not None or profile is not None or folds is not None,
        learns_families=isinstance(params.front_end, Families),
        energy=energy,
        progress=progress,
    )
    if profile is None and isinstance(protocol.pool_or_model, Model):
        params = protocol.pool_or_model.params
    results = protocol.run(params, workers, progress)
    notices = cautions(protocol, results[protocol.seeds[0]])
    for caution in notices:
        warnings.warn(caution, EventsimWarning, stacklevel=2)
    if noise:
        notices.append(f"Noise ({noise}) was added from 5:00 on, at an SNR of {snr_db:g} dB.")
    if ask is not None:
        notices.append(f"Of each record, only the labels of up to {ask} asking beats were used.")
    elif not (patient_labels or protocol.new_user):
        notices.append("No model learnt from the labels of its own record.")
    evaluation = Evaluation(results, notices, protocol.new_user, strips_s, ask)
    if predictions is not None:
        evaluation.write_predictions(predictions)
    return evaluation


def make_protocol(
    folder: str | Path,
    *,
    pool: str | Path | None = None,
    records: Sequence[str] | None = None,
    lead: str | None = None,
    seed: int | Sequence[int] = 0,
    peaks: Peaks = "annotated",
    patient_labels: bool = True,
    start: Model | None = None,
    noise: str | None = None,
    snr_db: float | None = None,
    new_user: bool | None = False,
    strips_s: float | None = None,
    folds: int | None = None,
    ask: int | None = None,
    train: bool = True,
    learns_families: bool = False,
    energy: EnergyModel | None = None,
    progress: Progress = quiet,
) -> Protocol:
    """Check the options of `evaluate`, and open its records.

    If `new_user` is None, the records' labels decide. Unless told to `train`, a new user without
    a `start` gets the shipped model. A network that `learns_families` is trained for such a user
    on the mixed pool.
    """
    seeds = seed if isinstance(seed, Sequence) else [seed]
    if not 0 < len(seeds) <= MAX_SEEDS:
        raise EventsimError(f"There are {len(seeds)} seeds. Give from 1 to {MAX_SEEDS}.")
    for each in seeds:
        check_seed(each)
    if (noise is None) != (snr_db is None) or not abs(snr_db or 0) <= MAX_SNR_DB:
        raise EventsimError(f"Give --noise together with an --snr within ±{MAX_SNR_DB} dB.")
    peaks = choose_peaks(None, peaks)
    if strips_s is not None:
        if not MIN_STRIP_S <= strips_s < np.inf:
            raise EventsimError(f"--strips is {strips_s:g}. Give {MIN_STRIP_S} seconds or more.")
        new_user = True
    if folds is not None and (folds < 2 or start):
        raise EventsimError("--folds trains a model for each fold. Give 2 or more, and no --from.")
    if ask is not None:
        start, patient_labels = start or (None if train else load_model()), False
        _check_asking(ask, learns_families, strips_s)
    recordings = recordings_to_test(folder, records, lead, progress, new_user)
    if new_user := new_user or not any(map(has_beats, recordings)):
        peaks, patient_labels = "detect", False
        start = start or (None if train else load_model())
        _check_new_user(start, seeds, noise)
    elif all(recording.duration_s <= TRAINING_S for recording in recordings):
        raise EventsimError(
            f"No record of {folder} lasts over five minutes, so no beat is left to test. "
            "Score short records with --new-user or `eventsim classify`."
        )
    if pool is None:
        mixed = learns_families and (new_user or ask is not None)
        pool = SYNTHETIC if folder == SYNTHETIC else MIXED if mixed else default_pool(folder)
    return Protocol(
        recordings=recordings,
        pool_or_model=start or pool_recordings(pool, progress),
        seeds=list(dict.fromkeys(seeds)),
        peaks=peaks,
        patient_labels=patient_labels,
        noise=None if noise is None else (open_noise(noise, folder), snr_db or 0),
        energy=energy or EnergyModel(),
        new_user=bool(new_user),
        strips_s=strips_s,
        folds=folds or (_MIXED_FOLDS if pool == MIXED and not start else None),
        answers=ask or 0,
    )


def _check_asking(ask: int, learns_families: bool, strips_s: float | None) -> None:
    if not 0 <= ask <= MAX_ANSWERS:
        raise EventsimError(f"--ask is {ask}. Give from 0 to {MAX_ANSWERS:,}.")
    if not learns_families:
        raise EventsimError(
            "Only a network that learns beat families asks for labels. "
            "Use the adaptive profile or model, or leave out --ask."
        )
    if strips_s is not None:
        raise EventsimError("Answers are counted by record, not by strip. Give --ask or --strips.")


def _check_new_user(start: Model | None, seeds: Sequence[int], noise: str | None) -> None:
    if noise is not None:
        raise EventsimError(
            "--noise starts at 5:00, but a new user is scored from the first beat. Leave it out, "
            "or on a database with beat labels give --no-patient-labels --peaks detect."
        )
    if start and len(set(seeds)) > 1:
        raise EventsimError(
            "A new user's model is tested as it is, so every seed would score the same. "
            "Leave out --seeds, or train a model for each with --pool or --profile and no --from."
        )
