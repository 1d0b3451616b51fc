"""Whatever a file holds, it is read or refused with a message that names the cause."""

import io
import os
import random

import edfio
import numpy as np
import pytest
import wfdb

from eventsim.errors import EventsimError
from eventsim.recording import chip_chunks, open_recording

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore::eventsim.errors.EventsimWarning"),
]

ROUNDS = int(os.environ.get("EVENTSIM_FUZZ_ROUNDS", "100"))
SPLINTERS = [
    *(bytes([byte]) for byte in b",;\t \n\r\"'#-.:/0\0\xff"),
    *(b"1e308", b"-1e308", b"1e-320", b"nan", b"inf", b"9" * 30, b"99:99", b"time", b"\xff\xfe"),
]


def mutate(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5, 30])):
        at = rng.randrange(min(len(content), rng.choice([40, 800, len(content)])) + 1)
        splinter = rng.choice(SPLINTERS)
        match rng.randrange(6):
            case 0:
                del content[at:]
            case 1:
                content = content.replace(rng.choice(SPLINTERS), splinter)
            case 2:
                content[at : at + rng.randrange(9)] = splinter
            case 3:
                content[at : at + 4] = rng.randbytes(4)
            case _:
                content[at : at + len(splinter)] = splinter
    return content


@pytest.fixture
def folder(tmp_path, write, ecg):
    ecg = ecg[:360]
    write("time_s,II_mV\n" + "".join(f"{k / 360:.6f},{v}\n" for k, v in enumerate(ecg)))
    write("Rate,512 Hz\nUnit,µV\n\n" + "".join(f"{v * 999:.2f}\n" for v in ecg), "watch.csv")
    clocked = "".join(f"2020-01-01T12:00:00.{k:03};{v}\n" for k, v in enumerate(ecg))
    write("when;ecg [mV]\n" + clocked, "clock.csv")
    write("time_s,label\n0.1,N\n0.5,V\n0.7,A\n", "labels.csv")
    write("Time Sample # Type\n0:00.100 36 N\n0:00.500 180 [\n0:00.700 252 V\n", "rdann.txt")
    signal = edfio.EdfSignal(ecg, 360, label="ECG", physical_dimension="mV")
    edf = edfio.Edf([signal], data_record_duration=0.25, annotations=[]).to_bytes()
    write(edf.replace(b"EDF+C", b"EDF+D"), "a.edf")
    np.save(buffer := io.BytesIO(), ecg)
    write(buffer.getvalue(), "a.npy")
    wfdb.wrsamp("r", 360, ["mV"], ["II"], ecg[:, None], fmt=["212"], write_dir=str(tmp_path))
    wfdb.wrann("r", "atr", np.array([9, 99]), ["N", "V"], fs=360, write_dir=str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(
    ("victim", "source", "labels"),
    [
        *((name, name, None) for name in ("ecg.csv", "watch.csv", "clock.csv", "a.edf", "a.npy")),
        *((name, "ecg.csv", name) for name in ("labels.csv", "rdann.txt")),
        *((name, "r", None) for name in ("r.hea", "r.atr")),
    ],
)
def test_damaged_files(folder, victim, source, labels):
    original = (folder / victim).read_bytes()
    outcomes = set()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        (folder / victim).write_bytes(mutate(original, rng))
        try:
            fs = rng.choice([None, 360])
            recording = open_recording(folder / source, fs=fs, labels=labels and folder / labels)
            next(chip_chunks(recording, size=5000), None)
            outcomes.add("read")
        except EventsimError as error:
            # Text is parsed here and not by a library, so a vague refusal would hide a bug.
            assert error.__cause__ is None or not victim.endswith(("csv", "txt")), seed
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
