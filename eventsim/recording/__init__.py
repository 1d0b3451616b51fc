"""ECG recordings: read from users' files, and brought to the chip's rate and scale."""

from eventsim.recording.annotations import Annotations
from eventsim.recording.conditioning.chip import chip_chunks
from eventsim.recording.conditioning.unreadable import Unreadable
from eventsim.recording.databases.patients import patient_of
from eventsim.recording.databases.physionet import list_records
from eventsim.recording.generated.noise import generated_noise
from eventsim.recording.generated.patient import synthetic_patient
from eventsim.recording.opening import open_recording
from eventsim.recording.recording import Recording, from_array
from eventsim.recording.stretches import stretch_kinds

__all__ = [
    "Annotations",
    "Recording",
    "Unreadable",
    "chip_chunks",
    "from_array",
    "generated_noise",
    "list_records",
    "open_recording",
    "patient_of",
    "stretch_kinds",
    "synthetic_patient",
]
