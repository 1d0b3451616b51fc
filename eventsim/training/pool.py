"""The pool: other patients' labelled beats, of which every patient's training takes a sample."""

import hashlib
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from eventsim.beats.record import Examples, Peaks, encode_record, has_beats
from eventsim.errors import EventsimError, EventsimWarning
from eventsim.parallel import Workers
from eventsim.params.ecg import COUNTS_PER_MV, MISSING
from eventsim.params.network import Parameters
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording, list_records, open_recording, synthetic_patient

MITDB, SYNTHETIC = "mitdb", "synthetic"
PACED_RECORDS = frozenset({"102", "104", "107", "217"})
#: Numbers that mitdb skips.
_UNUSED = (110, 120, 204, 206, 211, 216, 218, 224, 225, 226, 227, 229)
_SYNTHETIC_POOL_SEEDS = range(1, 5)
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
    """mitdb's 100-124 less the paced records, or every record of any other folder."""
    if source == SYNTHETIC:
        return [synthetic_patient(seed) for seed in _SYNTHETIC_POOL_SEEDS]
    if source == MITDB and not Path(MITDB).is_dir():
        records = [f"{MITDB}/{name}" for name in POOL_RECORDS]
    else:
        held_out = PACED_RECORDS.union(TEST_RECORDS)
        records = [each for each in list_records(source) if record_name(each) not in held_out]
    if labelled := open_labelled(records, "Opening the pool", progress):
        return labelled
    raise EventsimError(
        f"{source} has no annotated record that may serve as a pool (mitdb's paced records "
        "and 200-234 may not). Give --pool a folder with some, or mitdb."
    )


def open_labelled(
    records: Sequence[str], task: str, progress: Progress, lead: str | None = None
) -> list[Recording]:
    """The records that have beat annotations. A warning names any others."""
    recordings: list[Recording] = []
    for record in records:
        progress(task, len(recordings), len(records))
        recordings.append(open_recording(record, lead=lead))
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


def _encoded(params: Parameters, peaks: Peaks, recording: Recording) -> tuple[str, Examples]:
    return fingerprint(recording), encode_record(recording, params, peaks).labelled()


@dataclass(frozen=True)
class Pool:
    names: tuple[str, ...]
    fingerprints: tuple[str, ...]
    beats: Examples
    #: For each beat, its record's place in `names`.
    owners: np.ndarray

    @classmethod
    def encode(
        cls,
        recordings: Sequence[Recording],
        params: Parameters,
        peaks: Peaks,
        progress: Progress = quiet,
        jobs: int | None = 1,
    ) -> "Pool":
        encode = partial(_encoded, params, peaks)
        encoded = Workers(jobs).map(encode, recordings, "Reading the pool", progress)
        parts = [examples for _, examples in encoded]
        return cls(
            names=tuple(recording.name for recording in recordings),
            fingerprints=tuple(mark for mark, _ in encoded),
            beats=Examples.joined(parts),
            owners=np.repeat(np.arange(len(parts)), [len(part.labels) for part in parts]),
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
        allowed = np.isin(self.owners, places)
        chosen = [
            random.permutation(np.flatnonzero(allowed & (self.beats.labels == label)))[:count]
            for label, count in enumerate(per_class)
        ]
        return self.beats.take(np.concatenate(chosen))
