"""Which recordings an evaluation tests."""

import warnings
from collections.abc import Collection, Sequence
from pathlib import Path

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.progress import Progress
from eventsim.recording import (
    Recording,
    generated_noise,
    list_records,
    open_recording,
    synthetic_patient,
)
from eventsim.recording.databases.physionet import local_record
from eventsim.recording.generated.noise import marked_as_noise
from eventsim.recording.lookup import SYNTHETIC
from eventsim.recording.recording import annotations_of, has_beats
from eventsim.recording.stretches import has_stretches
from eventsim.recording.transforms.added_noise import NOISES
from eventsim.training.pool import PACED_RECORDS, POOL_RECORDS, TEST_RECORDS, record_name

NOISE = "noise"
#: Patients that are not in the synthetic pool.
_SYNTHETIC_SEEDS = (0, 5, 6, 7)
_NAMES_SHOWN = 25


def recordings_to_test(
    folder: str | Path,
    names: Sequence[str] | None,
    lead: str | None,
    progress: Progress,
    new_user: bool | None = False,
) -> list[Recording]:
    """The named records; by default mitdb's test records, or all of any other database.

    Each needs beat labels, or for a `new_user` labels of any sort. With None, any sort will do
    only if no record has beat labels.
    """
    recordings = _opened(folder, names, lead, progress)
    any_sort = not any(map(has_beats, recordings)) if new_user is None else new_user
    usable = [each for each in recordings if has_beats(each) or (any_sort and has_stretches(each))]
    others = sorted(set(recordings).difference(usable), key=recordings.index)
    if names and others:
        annotations_of(others[0])
    if not usable:
        raise EventsimError(
            f"No record of {folder} has beat annotations. Add their .atr files"
            + (", or a REFERENCE.csv that labels each strip." if any_sort else ".")
        )
    if others:
        lacking = "labels" if any_sort else "beat annotations"
        message = f"Left out for want of {lacking}: {listed([each.name for each in others])}."
        warnings.warn(message, EventsimWarning, stacklevel=2)
    return usable


def listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _opened(
    folder: str | Path, names: Sequence[str] | None, lead: str | None, progress: Progress
) -> list[Recording]:
    if made := _made_up(folder, names, lead):
        by_name = {each.name: each for each in made}
        return [by_name[name] for name in _chosen(folder, names or list(by_name), by_name)]
    sources = {record_name(source): source for source in list_records(folder)}
    chosen = _chosen(folder, names, sources) if names else _usual(sources)
    recordings: list[Recording] = []
    for name in chosen:
        progress("Opening records", len(recordings), len(chosen))
        recordings.append(open_recording(sources[name], lead=lead))
    return recordings


def _made_up(folder: str | Path, names: Sequence[str] | None, lead: str | None) -> list[Recording]:
    if folder == SYNTHETIC:
        return list(map(synthetic_patient, _SYNTHETIC_SEEDS))
    if folder != NOISE or any(Path(NOISE).glob("*.hea")):  # The user's own folder comes first.
        return []
    if lead is not None:
        raise EventsimError("Noise has no leads. Leave out --lead.")
    headers = {name: local_record(f"nstdb/{name}") for name in NOISES}
    if not names and (absent := [name for name, header in headers.items() if not header]):
        message = f"Left out, because EVENTSIM_DATA has no nstdb with them: {listed(absent)}."
        warnings.warn(message, EventsimWarning, stacklevel=2)
    recorded = [open_recording(header, lead="0") for header in headers.values() if header]
    return [*generated_noise(), *map(marked_as_noise, recorded)]


def _usual(known: Collection[str]) -> list[str]:
    tests = [name for name in TEST_RECORDS if name in known]
    within_mitdb = PACED_RECORDS.union(POOL_RECORDS, TEST_RECORDS).issuperset(known)
    is_mitdb = len(tests) == len(TEST_RECORDS) or (tests and within_mitdb)
    return tests if is_mitdb else list(known)


def _chosen(folder: str | Path, names: Sequence[str], known: Collection[str]) -> list[str]:
    for name in names:
        if name not in known:
            raise EventsimError(f"{folder} has no record {name!r}. It has {', '.join(known):.300}.")
    return list(dict.fromkeys(names))
