"""The pool: other patients' labelled beats, of which every patient's training takes a sample."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eventsim.beats.record import Examples, Peaks, encode_record, has_beats
from eventsim.errors import EventsimError, EventsimWarning
from eventsim.params.network import Parameters
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording, list_records, open_recording, synthetic_patient

PACED_RECORDS = frozenset({"102", "104", "107", "217"})
POOL_RECORDS = tuple(
    str(number) for number in range(100, 125) if number not in (102, 104, 107, 110, 120)
)
TEST_RECORDS = tuple(
    str(number) for number in range(200, 235) if number not in
    (204, 206, 211, 216, 217, 218, 224, 225, 226, 227, 229)
)  # fmt: skip
_SYNTHETIC_POOL_SEEDS = range(1, 5)
_FINGERPRINT_S = 2


def record_name(source: str) -> str:
    return Path(source).name


def pool_recordings(source: str | Path) -> list[Recording]:
    """mitdb's 100-124 less the paced records, or every record of any other folder."""
    if source == "synthetic":
        return [synthetic_patient(seed) for seed in _SYNTHETIC_POOL_SEEDS]
    if source == "mitdb":
        return [open_recording(f"mitdb/{name}") for name in POOL_RECORDS]
    held_out = PACED_RECORDS.union(TEST_RECORDS)
    recordings = [
        open_recording(record)
        for record in list_records(source)
        if record_name(record) not in held_out
    ]
    labelled = [recording for recording in recordings if has_beats(recording)]
    if not labelled:
        raise EventsimError(
            f"{source} has no annotated record that may serve as a pool (mitdb's paced records "
            "and 200-234 may not). Give --pool a folder with some, or mitdb."
        )
    if len(labelled) < len(recordings):
        skipped = len(recordings) - len(labelled)
        warnings.warn(
            f"{skipped} records of {source} have no beat annotations and stay out of the pool.",
            EventsimWarning,
            stacklevel=2,
        )
    return labelled


def _fingerprint(recording: Recording) -> bytes:
    """Knows a record again under another name."""
    start = recording.read(0, min(round(_FINGERPRINT_S * recording.rate_hz), recording.length))
    return np.round(start, 3).tobytes()


@dataclass(frozen=True)
class Pool:
    names: tuple[str, ...]
    fingerprints: tuple[bytes, ...]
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
    ) -> "Pool":
        parts = []
        for done, recording in enumerate(recordings, 1):
            parts.append(encode_record(recording, params, peaks).labelled())
            progress("Reading the pool", done, len(recordings))
        return cls(
            names=tuple(recording.name for recording in recordings),
            fingerprints=tuple(map(_fingerprint, recordings)),
            beats=Examples.joined(parts),
            owners=np.repeat(np.arange(len(parts)), [len(part.labels) for part in parts]),
        )

    def others(self, patient: Recording | None) -> list[int]:
        """The places of the records that are not the patient's own."""
        own = (record_name(patient.name), _fingerprint(patient)) if patient else (None, None)
        return [
            place
            for place, name in enumerate(self.names)
            if record_name(name) != own[0] and self.fingerprints[place] != own[1]
        ]

    def sample(self, per_class: Sequence[int], seed: int, patient: Recording | None) -> Examples:
        random = np.random.RandomState([seed, 1])
        allowed = np.isin(self.owners, self.others(patient))
        chosen = [
            random.permutation(np.flatnonzero(allowed & (self.beats.labels == label)))[:count]
            for label, count in enumerate(per_class)
        ]
        return self.beats.take(np.concatenate(chosen))
