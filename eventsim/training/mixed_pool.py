"""The pool that teaches the shipped `adaptive` model: patients of five databases, and noise."""

import tomllib
import warnings
from collections.abc import Sequence
from pathlib import Path

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.progress import Progress
from eventsim.recording import Recording, open_recording
from eventsim.recording.databases.physionet import local_record
from eventsim.recording.generated.noise import marked_as_noise
from eventsim.training.views import TwoLeads

MIXED = "mixed"
#: Of these, the second signal teaches. `evaluate noise` scores the first.
_NOISES = ("nstdb/bw", "nstdb/em", "nstdb/ma")
#: The one record of mitdb's pool whose usual lead is its second signal.
_SWAPPED = "114"


def mixed_recordings(mitdb_records: Sequence[str], progress: Progress) -> list[Recording]:
    """Every record must be at hand, because some of the databases cannot be downloaded by name."""
    second_leads: dict[str, str | None] = {
        f"mitdb/{name}": "0" if name == _SWAPPED else "1" for name in mitdb_records
    }
    listing = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    for database, entry in tomllib.loads(listing).items():
        names = (f"{database}/{name}" for name in entry["records"].split())
        second_leads |= dict.fromkeys(names, entry.get("second_lead"))
    headers = _headers([*second_leads, *_NOISES])

    recordings: list[Recording] = []
    for name, lead in second_leads.items():
        progress("Opening the pool", len(recordings), len(headers))
        recording = open_recording(headers[name])
        recordings.append(TwoLeads.of(recording, _lead(headers[name], lead)) if lead else recording)
    return recordings + [marked_as_noise(_lead(headers[name], "1")) for name in _NOISES]


def _headers(names: Sequence[str]) -> dict[str, Path]:
    found = {name: header for name in names if (header := local_record(name))}
    if absent := [name for name in names if name not in found]:
        databases = ", ".join(dict.fromkeys(name.partition("/")[0] for name in absent))
        raise EventsimError(
            f"The {MIXED} pool lacks {len(absent):,} of its records, such as {absent[0]}. "
            f"Put {databases} from PhysioNet in the folder that EVENTSIM_DATA names, "
            "or give --pool mitdb."
        )
    return found


def _lead(header: Path, lead: str) -> Recording:
    with warnings.catch_warnings(action="ignore", category=EventsimWarning):  # That it is no ECG.
        return open_recording(header, lead=lead)
