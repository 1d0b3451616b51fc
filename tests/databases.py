"""Small WFDB databases of synthetic patients, and networks that train in a moment."""

import numpy as np
import wfdb

from eventsim import profile, synthetic_patient
from eventsim.params.ecg import CLASSES, COUNTS_PER_MV

FIVE_MINUTES = 5 * 60 * 360


def quick(name):
    return profile(name).changed(
        {
            "schedule.pool_beats": [40, 20, 40, 5, 0],
            "schedule.patient_beats": [40, 20, 40, 5, 0],
            "schedule.stdp_epochs": 1,
            "schedule.reward_epochs": 3,
            "schedule.adapt_epochs": 1,
        }
    )


def write_patient(folder, name, seed, *, minutes=6, length=None, relabel=None):
    """`relabel(samples, classes)` gives other marks, and `length` cuts the record short."""
    patient = synthetic_patient(seed, minutes)
    length = length or patient.length
    counts = np.rint(patient.read(0, length) * COUNTS_PER_MV).astype(int)
    folder.mkdir(parents=True, exist_ok=True)
    wfdb.wrsamp(
        name,
        patient.rate_hz,
        ["mV"],
        ["MLII"],
        d_signal=counts[:, None],
        fmt=["16"],
        adc_gain=[COUNTS_PER_MV],
        baseline=[0],
        comments=["Patient: Jane Roe, born 1950-02-03"],
        write_dir=str(folder),
    )
    samples, classes = patient.annotations.samples, patient.annotations.classes
    samples, classes = samples[samples < length], classes[samples < length]
    if relabel:
        samples, classes = relabel(samples, classes)
    wfdb.wrann(name, "atr", samples, [CLASSES[label] for label in classes], write_dir=str(folder))
    return folder / name


def write_rhythms(folder, name, marks, seed=0):
    """A minute with no beat labels. `marks` gives the note of the rhythm mark at each sample."""
    record = write_patient(folder, name, seed, minutes=1)
    symbols, notes = ["+"] * len(marks), list(marks.values())
    wfdb.wrann(name, "atr", np.array(list(marks)), symbols, aux_note=notes, write_dir=str(folder))
    return record


def write_strips(folder, labels):
    """Half a minute for each name in `labels`, and their REFERENCE.csv."""
    for seed, name in enumerate(labels):
        write_patient(folder, name, seed, minutes=0.5).with_suffix(".atr").unlink()
    (folder / "REFERENCE.csv").write_text("".join(f"{name},{labels[name]}\n" for name in labels))
    return folder
