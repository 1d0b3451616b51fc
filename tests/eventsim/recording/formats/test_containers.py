"""Archives, workbooks, one-line logs, fast rates, and the formats that are only named."""

import gzip
import io
import pickle
import tempfile
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
import wfdb

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.recording import chip_chunks, limits, open_recording

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")


@pytest.fixture
def clean(table, ecg):
    return ("time_s,II_mV\n" + table(np.arange(len(ecg)) / 360, ecg)).encode()


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook(write_only=True)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


PACKINGS = {
    "ecg.csv.gz": gzip.compress,
    "ecg.csv": gzip.compress,
    "a.zip": lambda c: zipped({"ecg.csv": c}),
    "mac.zip": lambda c: zipped({"x/ecg.csv": c, "__MACOSX/x/._ecg.csv": c, "x/.DS_Store": c}),
    "notes.zip": lambda c: zipped({"README.txt": c, "info.json": "{}", "../ecg.csv": c}),
    "twice.zip": lambda c: zipped({"ecg.csv.gz": gzip.compress(c)}),
}


@pytest.mark.parametrize("name", PACKINGS)
def test_a_packed_file(write, clean, ecg, signal_of, name, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    recording = pickle.loads(pickle.dumps(open_recording(write(PACKINGS[name](clean), name))))
    assert (recording.name, recording.lead, recording.rate_hz) == ("ecg", "II", 360)
    assert np.array_equal(signal_of(recording), ecg)
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("name", ["ecg.csv", "electrocardiograms/a.csv"])
def test_of_several_files_the_ecg_is_taken(write, clean, name):
    with pytest.warns(EventsimWarning, match="Of 2 files in a.zip"):
        recording = open_recording(write(zipped({"hr.csv": "60\n" * 9999, name: clean}), "a.zip"))
    assert recording.lead == "II"


def test_a_zipped_wfdb_record_keeps_its_labels(tmp_path, write, ecg, signal_of):
    wfdb.wrsamp("r", 360, ["mV"], ["II"], ecg[:, None], fmt=["16"], write_dir=str(tmp_path))
    wfdb.wrann("r", "atr", np.array([9, 99]), ["N", "V"], write_dir=str(tmp_path))
    files = {f"db/{file.name}": file.read_bytes() for file in tmp_path.iterdir()}
    recording = open_recording(write(zipped(files), "a.zip"))
    assert np.allclose(signal_of(recording), ecg, atol=1e-4)
    assert recording.annotations.samples.tolist() == [9, 99]


@pytest.mark.parametrize(
    ("pack", "message"),
    [
        (lambda c: zipped({"a.csv": c, "b.csv": c}), "holds 2 files. Unpack it"),
        (lambda c: zipped({"a.hea": "a 0", "b.hea": "b 0"}), "holds 2 records"),
        (lambda c: zipped({}), "holds no file"),
        (lambda c: zipped({"a.pdf": "%PDF-1.4"}), "is a PDF"),
        (lambda c: zipped({"a.csv": c})[:-30], "cut short, damaged or not a zip"),
        (lambda c: gzip.compress(c)[:-30], "cut short, damaged or not a gzip"),
        (lambda c: gzip.compress(b""), "is empty"),
        (lambda c: gzip.compress(gzip.compress(gzip.compress(gzip.compress(c)))), "limit of 3"),
    ],
)
def test_archives_that_are_refused(write, clean, pack, message):
    with pytest.raises(EventsimError, match=message):
        open_recording(write(pack(clean), "packed"))


@pytest.mark.parametrize(
    ("limit", "pack"),
    [
        ("MAX_UNPACKED_BYTES", lambda c: gzip.compress(c) + gzip.compress(b"")),
        ("MAX_UNPACKED_BYTES", lambda c: zipped({"a.csv": c})),
        ("MAX_UNPACKED_BYTES", lambda c: zipped({"a.npy": c})),
        ("MAX_TEXT_BYTES", gzip.compress),
        ("MAX_TEXT_ROWS", gzip.compress),
        ("MAX_DOCUMENT_BYTES", lambda c: gzip.compress(b"[" + b"1, " * 999 + b"1]")),
        ("MAX_DOCUMENT_BYTES", lambda c: b"1 " * 2000),
        ("MAX_DOCUMENT_BYTES", lambda c: workbook([[1]])),
    ],
)
def test_limits_hold_after_unpacking(write, clean, monkeypatch, limit, pack):
    path = write(pack(clean))
    monkeypatch.setattr(limits, limit, 2000)
    with pytest.raises(EventsimError, match="the limit of"):
        open_recording(path)


SHEETS = {
    "plain": lambda v: [["time_s", "II_mV"], *([k / 360, x] for k, x in enumerate(v))],
    "titled and indented": lambda v: [
        *(["Ward 3, bed 12"], ["Sample rate", 360], [], [None, "II (mV)", "note"]),
        *([None, x, "moved, a bit" if k == 9 else None] for k, x in enumerate(v)),
    ],
    "dates": lambda v: [
        ["when", "II_mV"],
        *([datetime(2020, 1, 1) + timedelta(seconds=k / 360), x] for k, x in enumerate(v)),
    ],
    "numbers as text": lambda v: [
        ["time_s", "II_mV"],
        *([k / 360, str(x).replace(".", ",")] for k, x in enumerate(v)),
    ],
    "in rows": lambda v: [["time_s", *(k / 360 for k in range(len(v)))], ["II_mV", *v]],
    "all in one column": lambda v: [
        ["time_s,II_mV"],
        *([f"{k / 360},{x}"] for k, x in enumerate(v)),
    ],
}


@pytest.mark.parametrize("layout", SHEETS)
def test_a_workbook(write, ecg, signal_of, layout):
    content = workbook([["Patient", "Ann Other"]], SHEETS[layout](ecg.tolist()))
    recording = open_recording(write(content, "a.xlsx"))
    assert (recording.lead, recording.rate_hz) == ("II", 360)
    assert np.allclose(signal_of(recording), ecg)


def test_of_two_long_sheets_one_is_named(write, ecg):
    content = workbook(SHEETS["plain"](ecg[:900]), SHEETS["plain"](ecg))
    with pytest.warns(EventsimWarning, match="sheet 2 is used"):
        assert open_recording(write(content, "a.xlsx")).length == len(ecg)


def test_a_sheet_that_says_ecg_outranks_a_longer_one(write, ecg):
    motion = [["time_s", "acc"], *([k, k % 7] for k in range(999))]
    content = workbook(motion, [["ECG, resting"], *SHEETS["plain"](ecg[:900])])
    assert open_recording(write(content, "a.xlsx")).length == 900


LINES = {
    "blanks": " ".join,
    "commas": lambda cells: ",".join(cells) + ",\r\n",
    "commas and blanks": ", ".join,
    "decimal commas": lambda cells: ";".join(cells).replace(".", ","),
    "decimal commas and blanks": lambda cells: " ".join(cells).replace(".", ","),
    "tabs under a title": lambda cells: "Port 3, 9600 baud\n\n" + "\t".join(cells) + "\n",
    "labelled": lambda cells: "ecg = [" + ", ".join(cells) + "];",
    "quoted": lambda cells: '"' + '","'.join(cells) + '"',
}


@pytest.mark.parametrize("layout", LINES)
@pytest.mark.parametrize("repeats", [0.3, 30])
def test_all_samples_on_one_line(write, ecg, signal_of, layout, repeats):
    values = np.resize(ecg, int(repeats * len(ecg)))
    path = write(LINES[layout]([f"{value:.3f}" for value in values]))
    assert np.array_equal(signal_of(open_recording(path, fs=360, unit="mV")), values)


def test_a_line_for_each_signal(write, table, ecg, signal_of):
    recording = open_recording(
        write(table(*zip(np.arange(len(ecg)) / 360, ecg, strict=True))), unit="mV"
    )
    assert recording.rate_hz == 360
    assert np.array_equal(signal_of(recording), ecg)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("0.5 " * 300 + "oops 0.5", "Value 301 "),
        ("-0,395,0,015," * 99, "decimal marks"),
        ("0.5 " * 300 + "\n" + "0.5 " * 250, "differ in length"),
    ],
    ids=range(3),
)
def test_a_line_that_is_not_all_samples(write, line, message):
    with pytest.raises(EventsimError, match=message):
        open_recording(write(line), fs=360, unit="mV")


@pytest.mark.parametrize(
    ("rate", "title"),
    [
        (20_000, None),
        (4096, None),
        (20_000, "Rate: 20 kHz"),
        (10_000, "Sample rate;10,000 Hz"),
        (5000, "Interval= 0.2 ms"),
    ],
)
def test_fast_rates(write, table, ecg, rate, title):
    seconds = np.arange(2 * rate) / rate
    values = np.interp(seconds, np.arange(len(ecg)) / 360, ecg).round(4)
    text = f"{title}\n{table(values)}" if title else table(seconds.round(6), values)
    recording = open_recording(write(text), unit="mV")
    counts = np.concatenate(list(chip_chunks(recording)))
    assert recording.rate_hz == rate
    assert len(counts) > 700
    assert np.abs(counts - 200 * ecg[: len(counts)]).max() < 8


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.acq", bytes(range(256)), "BIOPAC.*save it as text"),
        ("a.csv", b"%PDF-1.7\n1 0 obj\n2 0 obj", "a PDF.*as CSV or EDF"),
        ("a.xml", b'<?xml version="1.0"?>\n<AnnotatedECG>\n' + b"1 2 3 " * 200, "HL7.*save2gdf"),
        ("a.xml", "<RestingECG></RestingECG>".encode("utf-16"), "GE MUSE"),
        ("a.txt", b"<ecg>\n1\n2\n</ecg>", "an XML file"),
        ("a", bytes(128) + b"DICM", "DICOM"),
        ("a.mat", b"MATLAB 7.3 MAT-file".ljust(512, b"\0"), "-v7"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(99), "as CSV or .xlsx"),
        ("a.ods", zipped({"mimetype": "", "content.xml": ""}), "as CSV or .xlsx"),
        ("a.tar.gz", gzip.compress(bytes(257) + b"ustar"), "tar archive.*Unpack"),
        ("a.png", b"\x89PNG\r\n\x1a\n" + bytes(99), "a picture"),
        ("a.dat", bytes(range(256)), r"Put a\.hea in its folder"),
        ("a.bin", bytes(range(256)), "no format that eventsim knows"),
    ],
    ids=range(13),
)
def test_a_format_that_is_not_read_is_named(write, name, content, message):
    with pytest.raises(EventsimError, match=message):
        open_recording(write(content, name))
