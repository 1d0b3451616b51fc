"""What a user may name as a record."""

from pathlib import Path
from typing import Any

from eventsim.errors import EventsimError
from eventsim.recording.generated.patient import synthetic_patient
from eventsim.recording.opening import open_recording
from eventsim.recording.recording import Recording

SYNTHETIC = "synthetic"
Record = Recording | str | Path


def open_record(record: Record, **options: Any) -> Recording:
    """`options` are those of `open_recording`."""
    if isinstance(record, Recording):
        return record
    if record != SYNTHETIC:
        return open_recording(record, **options)
    if given := [name for name, value in options.items() if value is not None]:
        raise EventsimError(f"The synthetic patient takes no --{given[0]}. Leave it out.")
    return synthetic_patient()
