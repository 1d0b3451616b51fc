"""The pool: other patients' labelled beats, of which every patient's training takes a sample."""

import hashlib
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from eventsim.beats.record import Examples, Peaks, encode_record
from eventsim.errors import EventsimError, EventsimWarning
from eventsim.parallel import Workers
from eventsim.params.ecg import COUNTS_PER_MV, MISSING
from eventsim.params.families import Families
from eventsim.params.network import Parameters
from eventsim.progress import Progress, quiet
from eventsim.recording import (
    Recording,
    generated_noise,
    list_records,
    open_recording,
    synthetic_patient,
)
from eventsim.recording.lookup import SYNTHETIC
from eventsim.recording.recording import has_beats
from eventsim.training.augmentation import augmented_examples
from eventsim.training.mixed_pool import MIXED, mixed_recordings

MITDB = "mitdb"
PACED_RECORDS = frozenset({"102", "104", "107", "217"})
#: Numbers that mitdb skips.
_UNUSED = (110, 120, 204, 206, 211, 216, 218, 224, 225, 226, 227, 229)
_SYNTHETIC_POOL_SEEDS = range(1, 5)
#: Seed 0 is the one that is scored.
_NOISE_SEED = 1
_FINGERPRINT_S = 20


def _unpaced(numbers: range) -> tuple[str, ...]:
    names = (str(number) for number in numbers if number not in _UNUSED)
    return tuple(name for name in names if name not in PACED_RECORDS)


POOL_RECORDS = _unpaced(range(100, 125))
TEST_RECORDS = _unpaced(range(200, 235))


def record_name(source: str) -> str:
    return Path(source).name


def default_pool(folder: str | Path) -> str | Path:
    """The mitdb that is `folder` or lies beside it, or else PhysioNet's."""
    for place in (Path(folder), Path(folder).resolve().parent / MITDB):
        if all(os.path.isfile(place / f"{name}.hea") for name in POOL_RECORDS):  # noqa: PTH113
            return place
    return MITDB


def pool_recordings(source: str | Path, progress: Progress = quiet) -> list[Recording]:
    """mitdb's 100-124 less the paced records, the mixed pool, or every record of a folder."""
    if source == MIXED and not Path(MIXED).is_dir():
        return mixed_recordings(POOL_RECORDS, progress)
    if source == SYNTHETIC:
        return [synthetic_patient(seed) for seed in _SYNTHETIC_POOL_SEEDS]
    if source == MITDB and not Path(MITDB).is_dir():
        records = [f"{MITDB}/{name}" for name in POOL_RECORDS]
    else:
        held_out = PACED_RECORDS.union(TEST_RECORDS)
        records = [each for each in list_records(source) if record_name(each) not in held_out]
    if labelled := _open_labelled(records, progress):
        return labelled
    raise EventsimError(
        f"{source} has no annotated record that may serve as a pool (mitdb's paced records "
        "and 200-234 may not). Give --pool a folder with some, or mitdb."
    )


def _open_labelled(records: Sequence[str], progress: Progress) -> list[Recording]:
    """The records that have beat annotations. A warning names any others."""
    recordings: list[Recording] = []
    for record in records:
        progress("Opening the pool", len(recordings), len(records))
        recordings.append(open_recording(record))
    labelled = [recording for recording in recordings if has_beats(recording)]
    if labelled and (others := [each.name for each in recordings if not has_beats(each)]):
        message = f"Left out for want of beat annotations: {', '.join(others):.200}."
        warnings.warn(message, EventsimWarning, stacklevel=2)
    return labelled


def fingerprint(recording: Recording) -> str:
    """Knows a record again under another name, by its first seconds."""
    start = recording.read(0, min(round(_FINGERPRINT_S * recording.rate_hz), recording.length))
    counts = np.nan_to_num(start * COUNTS_PER_MV, nan=MISSING).clip(MISSING, -MISSING)
    return hashlib.sha256(np.rint(counts).astype("<i4").tobytes()).hexdigest()[:16]


def _encoded(
    params: Parameters, peaks: Peaks, varied: bool, recording: Recording
) -> tuple[str, Examples, np.ndarray | None]:
    if isinstance(params.front_end, Families):
        return fingerprint(recording), *augmented_examples(
            recording, params.front_end, peaks, varied
        )
    return fingerprint(recording), encode_record(recording, params, peaks).labelled(), None


@dataclass(frozen=True)
class Pool:
    names: tuple[str, ...]
    fingerprints: tuple[str, ...]
    beats: Examples
    #: For each beat, its record's place in `names`. Generated noise comes after them all.
    owners: np.ndarray
    #: How often each beat is to be drawn, on average. None: as often as any other of its class.
    quotas: np.ndarray | None = None

    @classmethod
    def encode(
        cls,
        recordings: Sequence[Recording],
        params: Parameters,
        peaks: Peaks,
        progress: Progress = quiet,
        jobs: int | None = 1,
        *,
        alone: bool = False,
    ) -> "Pool":
        """A pool that is to teach `alone`, without a patient's labels, is augmented further."""
        has_quotas = isinstance(params.front_end, Families)
        noises = generated_noise(_NOISE_SEED) if has_quotas else []
        if not has_quotas:
            recordings = [each for each in recordings if has_beats(each)]
        encode = partial(_encoded, params, peaks, alone)
        encoded = Workers(jobs).map(encode, [*recordings, *noises], "Reading the pool", progress)
        fingerprints, parts, quotas = zip(*encoded, strict=True)
        return cls(
            names=tuple(recording.name for recording in recordings),
            fingerprints=fingerprints[: len(recordings)],
            beats=Examples.joined(list(parts)),
            owners=np.repeat(np.arange(len(parts)), [len(part.labels) for part in parts]),
            quotas=np.concatenate(quotas) if has_quotas else None,
        )

    def others(self, patient: Recording | None) -> list[int]:
        """The places of the records that are not the patient's own."""
        own = (record_name(patient.name), fingerprint(patient)) if patient else (None, None)
        return [
            place
            for place, name in enumerate(self.names)
            if record_name(name) != own[0] and self.fingerprints[place] != own[1]
        ]

    def sample_of(self, places: Sequence[int], per_class: Sequence[int], seed: int) -> Examples:
        random = np.random.RandomState([seed, 1])
        allowed = np.flatnonzero(np.isin(self.owners, places) | (self.owners >= len(self.names)))
        if self.quotas is not None:
            draws = self.quotas[allowed] + random.random_sample(len(allowed))
            allowed = np.repeat(allowed, draws.astype(np.int64))
        chosen = [
            random.permutation(allowed[self.beats.labels[allowed] == label])[:count]
            for label, count in enumerate(per_class)
        ]
        return self.beats.take(np.concatenate(chosen))
