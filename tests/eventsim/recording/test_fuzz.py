"""Whatever a file holds, it is read or refused with a message that names the cause."""

import gzip
import io
import json
import os
import random
import zipfile

import edfio
import numpy as np
import openpyxl
import pytest
import wfdb
from scipy.io import savemat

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


def mutate_file(content, rng):
    """In a zip file it is often a member that is damaged, which no checksum then gives away."""
    if not content.startswith(b"PK") or rng.random() < 0.3:
        return mutate(content, rng)
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        victim = rng.choice(old.namelist())
        for name in old.namelist():
            new.writestr(name, mutate(old.read(name), rng) if name == victim else old.read(name))
    return buffer.getvalue()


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
    write(" ".join(map(str, ecg)), "line.txt")
    title = json.dumps({"a": {"sampling rate": 360, "column": ["n", "A1"], "sensor": ["ECG"]}})
    write(f"# {title}\n" + "".join(f"{k % 16}\t{v}\n" for k, v in enumerate(ecg)), "titled.txt")
    samples = [{"t": k / 360, "ecg": v, "unit": "mV"} for k, v in enumerate(ecg.tolist())]
    write(json.dumps({"data": [{"fs": 360, "samples": samples}]}), "a.json")
    variables = {"fs": 360, "unit": "mV", "ecg": ecg}
    savemat(tmp_path / "a.mat", {"s": {"notes": np.array(["a", 1], object), **variables}})
    savemat(tmp_path / "packed.mat", variables, do_compression=True)
    savemat(tmp_path / "old.mat", variables, format="4")
    np.savez(tmp_path / "a.npz", **variables)
    write(gzip.compress((tmp_path / "ecg.csv").read_bytes(), mtime=0), "a.gz")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo("ecg.csv"), (tmp_path / "ecg.csv").read_bytes())
    book = openpyxl.Workbook()
    for row in [("time_s", "II_mV"), *((k / 360, v) for k, v in enumerate(ecg))]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    return tmp_path


@pytest.mark.parametrize(
    ("victim", "source", "labels"),
    [
        *((name, name, None) for name in ("ecg.csv", "watch.csv", "clock.csv", "a.edf", "a.npy")),
        *((name, name, None) for name in ("line.txt", "titled.txt", "a.json", "a.gz", "a.zip")),
        *((name, name, None) for name in ("a.mat", "packed.mat", "old.mat", "a.npz", "a.xlsx")),
        *((name, "ecg.csv", name) for name in ("labels.csv", "rdann.txt")),
        *((name, "r", None) for name in ("r.hea", "r.atr")),
    ],
)
def test_damaged_files(folder, victim, source, labels):
    original = (folder / victim).read_bytes()
    outcomes = set()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        (folder / victim).write_bytes(mutate_file(original, rng) if seed else original)
        try:
            fs = rng.choice([None, 360]) if seed else 360
            recording = open_recording(folder / source, fs=fs, labels=labels and folder / labels)
            next(chip_chunks(recording, size=5000), None)
            outcomes.add("read")
        except EventsimError as error:
            assert seed and "eventsim failed" not in str(error), seed
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


KEYS = ["ecg", "fs", "unit", "time", "name", "samples", "value", "columns", "dt", "0", "", "ppg"]
LEAVES = [None, True, 0, 1, 360, -1e308, 1e-320, "", "mV", "II", "12:00:00", "360 Hz", [], {}]


def random_tree(rng, ecg, depth=3):
    """Valid JSON of no known layout, which damage to a file seldom gives."""
    kind, count = rng.randrange(7 if depth else 2), rng.choice([1, 2, 4, 30, 120])
    if kind == 0:
        return rng.choice(LEAVES)
    if kind == 1:
        series = [ecg[:count].tolist(), list(range(count)), [rng.choice(LEAVES)] * count]
        return rng.choice(series) + rng.sample(LEAVES, rng.choice([0, 0, 1]))
    if kind < 4:
        return {
            key: random_tree(rng, ecg, depth - 1) for key in rng.sample(KEYS, rng.randint(1, 4))
        }
    shapes = [random_tree(rng, ecg, min(depth - 1, 1)) for _ in range(rng.choice([1, 1, 2]))]
    items = rng.choices(shapes, k=count)
    return items if kind < 6 else {str(row * rng.choice([1, 4])): v for row, v in enumerate(items)}


def test_json_of_any_shape(write, ecg):
    outcomes = set()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        path = write(json.dumps(random_tree(rng, ecg)), "a.json")
        try:
            next(chip_chunks(open_recording(path, fs=rng.choice([None, 360]))), None)
            outcomes.add("read")
        except EventsimError as error:
            assert "eventsim failed" not in str(error), seed
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
