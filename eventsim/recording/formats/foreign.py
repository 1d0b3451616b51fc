"""Formats that we recognise and do not read, and how to get the ECG out of each."""

import re
from pathlib import Path
from typing import NamedTuple

from eventsim.errors import EventsimError
from eventsim.recording.formats.text.lines import read_text_start

_FROM_ITS_PROGRAM = "Export the ECG as CSV or EDF from the program that wrote it."
_FROM_THE_DEVICE = "Export the samples themselves, as CSV or EDF, from the device or its app."
_WITH_BIOSIG = "Export the ECG as CSV or EDF, or convert it to EDF with BioSig's save2gdf."
_UNPACK = "Unpack it, and name the recording in it."
SAVE_AS_CSV = "Open it, and save the ECG as CSV or .xlsx."


class _Format(NamedTuple):
    name: str
    remedy: str
    #: Matches the start of the file.
    mark: bytes | None = None
    #: Counts only for a file that is not text.
    suffixes: str = ""


_FORMATS = (
    _Format("a PDF, which holds only a picture of an ECG", _FROM_THE_DEVICE, rb"%PDF-"),
    _Format("a picture", _FROM_THE_DEVICE, rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*"),
    _Format(
        "a BIOPAC AcqKnowledge file", "In AcqKnowledge, save it as text, EDF or .mat.", None, ".acq"
    ),
    _Format("a LabChart file", "In LabChart, export it as text.", None, ".adicht .adidat"),
    _Format(
        "a DICOM file", "Export the waveform as CSV or EDF, as pydicom can.", rb".{128}DICM", ".dcm"
    ),
    _Format("an SCP-ECG file", _WITH_BIOSIG, rb".{16}SCPECG", ".scp"),
    _Format("a GDF file", _WITH_BIOSIG, rb"GDF [12]\.", ".gdf"),
    _Format("an ISHNE Holter file", _FROM_ITS_PROGRAM, rb"ISHNE1\.0"),
    _Format("an AliveCor ATC file", _FROM_ITS_PROGRAM, rb"ALIVE\0"),
    _Format("a Garmin FIT file", _FROM_THE_DEVICE, rb"[\x0c\x0e].{7}\.FIT"),
    _Format("a LabVIEW TDMS file", _FROM_ITS_PROGRAM, rb"TDSm", ".tdms"),
    _Format("an XDF file", "Load it with pyxdf, and save the ECG as CSV or .npy.", rb"XDF:"),
    _Format("a sound file", "Save its samples as CSV or .npy.", rb"RIFF.{4}WAVE|fLaC|OggS"),
    _Format(
        "a MATLAB 7.3 file", "In MATLAB, save it again with save(..., '-v7').", rb"MATLAB 7\.3"
    ),
    _Format("an HDF5 file", "Save the ECG as CSV or .npy.", rb"\x89HDF", ".h5 .hdf5"),
    _Format("a Parquet or Arrow table", "Save it as CSV.", rb"PAR1\x15|ARROW1"),
    _Format("an SQLite database", "Export the ECG's table as CSV.", rb"SQLite format 3"),
    _Format("a Python pickle", "Save the ECG as CSV or .npy.", None, ".pkl .pickle"),
    _Format("an old or password-protected Office file", SAVE_AS_CSV, rb"\xd0\xcf\x11\xe0"),
    _Format("a tar archive", _UNPACK, rb".{257}ustar"),
    _Format(
        "a 7z, RAR, bzip2, xz or zstd archive",
        _UNPACK,
        rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\(\xb5/\xfd",
    ),
)
_MARKUP = {
    "AnnotatedECG|hl7-org": ("an HL7 aECG file in XML", _WITH_BIOSIG),
    "<HealthData": (
        "Apple Health's summary in XML",
        "Name one of the CSV files in the export's folder electrocardiograms.",
    ),
    "(?i)<RestingECG": ("a GE MUSE or Philips resting ECG in XML", _FROM_ITS_PROGRAM),
    "(?i)<html|<!doctype html": ("a web page", "Download the recording itself."),
    r"^\s*<(\?xml|(\w[\w:]*)[ >](?s:.*)</\w)": ("an XML file", _FROM_ITS_PROGRAM),
}


def unread(path: Path, name: str, remedy: str) -> EventsimError:
    return EventsimError(f"{path.name} is {name}, and eventsim does not read that. {remedy}")


def refuse_foreign(path: Path, head: bytes, *, is_text: bool) -> None:
    for name, remedy, mark, suffixes in _FORMATS:
        by_suffix = not is_text and path.suffix.lower() in suffixes.split()
        if by_suffix or (mark and re.match(mark, head, re.DOTALL)):
            raise unread(path, name, remedy)
    if is_text and (text := read_text_start(path, 4096)).lstrip().startswith("<"):
        for pattern, (name, remedy) in _MARKUP.items():
            if re.search(pattern, text):
                raise unread(path, name, remedy)
