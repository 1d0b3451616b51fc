import pickle

import numpy as np
import pytest
import wfdb
from scipy.io import savemat

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.recording import list_records, open_recording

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
    with pytest.raises(EventsimError, match="--fs"):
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
    with pytest.raises(EventsimError, match="'mmHg', not a voltage"):
        open_recording(write("r 1 360\nr.dat 16 1/mmHg 16 0 0 0 0 ABP\n", "r.hea"))


def test_real_records(mitdb, svdb):
    assert open_recording(mitdb / "114").lead == "MLII"
    assert open_recording(mitdb / "207").annotations.flutter[0] == (14665, 18350)
    recording = open_recording(svdb / "800")
    assert (recording.lead, recording.rate_hz) == ("ECG1", 128)
