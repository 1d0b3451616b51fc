import pickle
import subprocess
import sys
import tracemalloc
from itertools import product

import numpy as np
import pytest
import wfdb
from scipy.io import savemat

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.recording import chip_chunks, list_records, open_recording
from eventsim.recording.channel import Request
from eventsim.recording.formats.wfdb.record import read_wfdb

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")


def counts_of(millivolts):
    return np.rint(millivolts * 200).astype(np.int16)


def save(folder, name, leads, fmt="16"):
    count = len(leads)
    wfdb.wrsamp(
        name,
        fs=360,
        units=["mV"] * count,
        sig_name=list(leads),
        p_signal=np.column_stack(list(leads.values())),
        fmt=[fmt] * count,
        adc_gain=[200] * count,
        baseline=[0] * count,
        write_dir=str(folder),
    )
    return folder / name


@pytest.mark.parametrize("fmt", ["16", "24", "32", "212", "516"])
def test_formats_with_missing_samples(tmp_path, ecg, signal_of, fmt):
    signal = ecg.copy()
    signal[500:510] = np.nan
    recording = open_recording(save(tmp_path, "r", {"V5": -ecg, "MLII": signal}, fmt))
    assert (recording.name, recording.lead, recording.rate_hz) == ("r", "MLII", 360)
    assert np.array_equal(signal_of(pickle.loads(pickle.dumps(recording))), signal, equal_nan=True)


@pytest.mark.parametrize("suffix", ["", ".hea", ".dat"])
def test_any_file_of_a_record_names_it(tmp_path, ecg, suffix):
    assert open_recording(f"{save(tmp_path, 'r', {'I': ecg})}{suffix}").length == len(ecg)


@pytest.mark.parametrize(
    ("names", "wanted", "chosen"),
    [
        (["V1", "II", "MLII"], None, "MLII"),
        (["I", "ECG Lead II"], None, "ECG Lead II"),
        (["ABP", "ECG status", "EKG"], None, "EKG"),
        (["II", "aVF"], "avf", "aVF"),
        (["II", "aVF"], "1", "aVF"),
    ],
)
def test_choice_of_lead(tmp_path, ecg, names, wanted, chosen):
    record = save(tmp_path, "r", dict.fromkeys(names, ecg))
    assert open_recording(record, lead=wanted).lead == chosen


def test_doubtful_leads(tmp_path, ecg):
    record = save(tmp_path, "r", {"A": ecg, "B": ecg})
    with pytest.raises(EventsimError, match="--lead one of A, B"):
        open_recording(record, lead="II")
    with pytest.warns(EventsimWarning, match="--lead"):
        open_recording(record)


def test_header_without_a_length(write, ecg, signal_of):
    write(counts_of(ecg).tobytes(), "r.dat")
    recording = open_recording(write("r 1 360\nr.dat 16 200 16 0 0 0 0 II\n", "r.hea"))
    assert np.array_equal(signal_of(recording), ecg)


def test_differences_are_summed_from_the_start(write, ecg, signal_of):
    counts = counts_of(ecg)
    write(np.diff(counts, prepend=counts[0]).astype(np.int8).tobytes(), "r.dat")
    header = write(f"r 1 360 {len(ecg)}\nr.dat 8 200 12 0 {counts[0]} 0 0 II\n", "r.hea")
    assert np.array_equal(signal_of(open_recording(header)), ecg)


def test_matlab_file_in_microvolts(tmp_path, write, ecg, signal_of):
    savemat(tmp_path / "r.mat", {"val": counts_of(ecg)[None]}, format="4")
    write(f"r 1 360 {len(ecg)}\nr.mat 16+24 0.2/µV 16 0 0 0 0 ECG\n", "r.hea")
    recording = open_recording(tmp_path / "r.mat")
    assert recording.unit == "µV"
    assert np.allclose(signal_of(recording), ecg)


def test_several_samples_a_frame(tmp_path, write, ecg, signal_of):
    frames = np.column_stack([np.zeros(len(ecg) // 4, np.int16), counts_of(ecg).reshape(-1, 4)])
    write(frames.tobytes(), "r.dat")
    signals = "r.dat 16 1/mmHg 16 0 0 0 0 ABP\nr.dat 16x4 200 16 0 0 0 0 II\n"
    header = write(f"r 2 90 {len(frames)}\n{signals}", "r.hea")
    wfdb.wrann("r", "atr", np.array([45]), ["V"], write_dir=str(tmp_path))
    recording = open_recording(header)
    assert recording.rate_hz == 360
    assert np.array_equal(signal_of(recording), ecg)
    assert recording.annotations.samples.tolist() == [180]
    with pytest.raises(EventsimError, match="90 Hz is outside"):
        open_recording(header, lead="ABP")


def test_segments_with_gaps_and_changing_leads(tmp_path, write, ecg, signal_of):
    save(tmp_path, "a", {"II": ecg, "V": -ecg})
    save(tmp_path, "b", {"V": ecg})
    write(counts_of(ecg).tobytes(), "c.dat")
    n = len(ecg)
    write(f"c 1 360 {n}\nc.dat 16 0.2/uV 16 0 0 0 0 II\n", "c.hea")
    write("layout 2 360 0\n~ 0 200/mV 16 0 0 0 0 V\n~ 0 200/mV 16 0 0 0 0 II\n", "layout.hea")
    header = write(f"r/5 2 360 {3 * n + 100}\nlayout 0\na {n}\n~ 100\nb {n}\nc {n}\n", "r.hea")
    expected = np.concatenate([ecg, np.full(100 + n, np.nan), ecg])
    assert np.allclose(signal_of(open_recording(header)), expected, equal_nan=True)
    assert list_records(tmp_path) == [str(tmp_path / "r")]


@pytest.mark.parametrize("fmt", ["16", "212", "516"])
def test_a_cut_or_absent_signal_file(tmp_path, ecg, signal_of, fmt):
    record = save(tmp_path, "r", {"II": ecg}, fmt)
    data = record.with_suffix(".dat")
    data.write_bytes(data.read_bytes()[:1000])
    with pytest.raises(EventsimError, match=r"r\.dat is cut short"):
        signal_of(open_recording(record))
    data.unlink()
    with pytest.raises(EventsimError, match=r"Cannot read r\.dat"):
        open_recording(record)


def test_a_signal_that_is_no_voltage(write, ecg):
    write(counts_of(ecg).tobytes(), "r.dat")
    with pytest.warns(EventsimWarning), pytest.raises(EventsimError, match="'mmHg', not a voltage"):
        open_recording(write("r 1 360\nr.dat 16 1/mmHg 16 0 0 0 0 ABP\n", "r.hea"))


@pytest.mark.parametrize(
    ("fmt", "layout"),
    [
        *product(["8", "16", "24", "32", "61", "80", "160", "212", "310", "311"], ["", "x3", "+6"]),
        *product(["16", "80", "212"], [":2"]),
    ],
)
def test_any_bytes_read_as_wfdb_reads_them(write, fmt, layout):
    # Format 311 leaves two bits of each word unused, and wfdb reads one of them.
    write(
        np.random.default_rng(0)
        .integers(64 if fmt == "311" else 256, size=25_000, dtype="u1")
        .tobytes(),
        "r.dat",
    )
    lines = [f"r.dat {fmt}{layout} 150.5(-7)/mV 12 0 5 0 0 {name}" for name in ("I", "II", "III")]
    header = write("\n".join(["r 3 200 601", *lines]), "r.hea")
    expected = wfdb.rdrecord(str(header.with_suffix("")), smooth_frames=False).e_p_signal[1]
    read = read_wfdb(header, Request("II")).read
    parts = [read(0, 333), read(333, len(expected))]
    assert np.array_equal(np.concatenate(parts), expected, equal_nan=True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_header_however_saved(write, ecg, signal_of, encoding):
    write(counts_of(ecg).tobytes(), "R.DAT")
    text = "# Zoë\r\n\r\nr\t1 360 2160 05-Feb-2020\r\n r.dat 16 0.2/µV 16 0 0 0 0 II # Zoë \r\n"
    recording = open_recording(write(text.encode(encoding), "R.HEA"))
    assert (recording.lead, recording.rate_hz, recording.unit) == ("II", 360, "µV")
    assert np.allclose(signal_of(recording), ecg)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("r 1 360,5\nr.dat 16", "line 1 is not a record line"),
        ("r 1 360\n\nr.dat 16 200,5", "line 3 is not a signal line"),
        ("r 1 360\nAnn Other 1987", "line 2 is not a signal line"),
        ("r 2 360\nr.dat 16", "it ends before a signal line"),
        ("r 2000 360", "limit of 1024"),
    ],
)
def test_a_damaged_header_is_named_and_not_quoted(write, text, message):
    with pytest.raises(EventsimError, match=message) as refusal:
        open_recording(write(text, "r.hea"))
    assert "Ann" not in str(refusal.value)


def test_a_longer_record_takes_no_more_memory(write, ecg):
    write(counts_of(ecg).tobytes() * 4000, "r.dat")
    peaks = []
    for length in (len(ecg), 2_000_000, 8_000_000):  # The first only loads the kernels.
        recording = open_recording(write(f"r 1 250 {length}\nr.dat 16\n", "r.hea"))
        tracemalloc.start()
        assert sum(map(len, chip_chunks(recording))) > length
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_a_usual_record_needs_no_heavy_import(mitdb):
    script = "import sys, eventsim.recording as r; "
    script += "r.open_recording(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, mitdb / "100"], text=True)
    assert {"numpy", "wfdb", "pandas", "scipy", "numba"} & set(modules.split()) == {"numpy"}


def test_real_records(mitdb, svdb):
    assert open_recording(mitdb / "114").lead == "MLII"
    assert open_recording(mitdb / "207").annotations.flutter[0] == (14665, 18350)
    recording = open_recording(svdb / "800")
    assert (recording.lead, recording.rate_hz) == ("ECG1", 128)


@pytest.mark.parametrize("layout", ["", "layout 0\n"])
def test_segments_whose_signals_share_a_name(write, ecg, signal_of, layout):
    n = len(ecg)
    write(np.column_stack([counts_of(ecg), counts_of(-ecg)]).tobytes(), "a.dat")
    write(f"a 2 360 {n}\n" + "a.dat 16 200 16 0 0 0 0 ECG\n" * 2, "a.hea")
    write("layout 2 360 0\n" + "~ 0 200 16 0 0 0 0 ECG\n" * 2, "layout.hea")
    header = write(f"r/{2 + bool(layout)} 2 360 {2 * n}\n{layout}a {n}\na {n}\n", "r.hea")
    for lead, sign in enumerate([1, -1]):
        assert np.array_equal(signal_of(open_recording(header, lead=lead)), np.tile(sign * ecg, 2))


@pytest.mark.parametrize("file", ["signals/r.dat", "signals\\r.dat", "./signals/r.dat"])
def test_a_signal_file_in_a_sub_folder(tmp_path, write, ecg, signal_of, file):
    (tmp_path / "signals").mkdir()
    write(counts_of(ecg).tobytes(), "signals/r.dat")
    header = write(f"r 1 360\n{file} 16 200 16 0 0 0 0 ECG #2\n", "r.hea")
    recording = open_recording(header, lead="ECG #2")
    assert recording.lead == "ECG #2"
    assert np.array_equal(signal_of(recording), ecg)


@pytest.mark.parametrize("fmt", ["16", "24", "212", "516"])
def test_a_wrong_checksum_draws_a_warning_once_all_is_read(tmp_path, long_ecg, signal_of, fmt):
    header = save(tmp_path, "r", {"II": long_ecg, "V1": -long_ecg}, fmt).with_suffix(".hea")
    lines = [line.split() for line in header.read_text().splitlines()]
    lines[1][6] = str(int(lines[1][6]) + 1)
    header.write_text("\n".join(map(" ".join, lines)))
    signal_of(open_recording(header, lead="V1"))
    recording = open_recording(header)
    recording.read(0, recording.length - 1)
    with pytest.warns(EventsimWarning, match=r"II in r\.dat fails the checksum"):
        signal_of(recording)


@pytest.mark.parametrize("layout", ["16", "16:3", "16x2", "8"])
def test_a_corrupted_sample_fails_the_checksum_unless_that_is_0(write, long_ecg, signal_of, layout):
    counts = counts_of(long_ecg)
    stored = np.diff(counts, prepend=0).astype(np.int8) if layout == "8" else counts.copy()

    def read(checksum):
        write(stored.tobytes(), "r.dat")
        frames = len(counts) // (1 + ("x2" in layout))
        text = f"r 1 360 {frames}\nr.dat {layout} 200 16 0 0 {checksum} 0 II\n"
        return signal_of(open_recording(write(text, "r.hea")))

    read(counts.sum(dtype=np.int16))
    stored[5000] += 9
    read(0)
    with pytest.warns(EventsimWarning, match="fails the checksum"):
        read(counts.sum(dtype=np.int16))
