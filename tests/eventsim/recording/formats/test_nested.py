"""JSON, MATLAB and .npz files."""

import json
import struct
import zlib
from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import eye

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.recording import limits, open_recording

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")


def iso(row):
    return (datetime(2020, 1, 1) + timedelta(seconds=row / 360)).isoformat() + "Z"


def packets(values):
    return [(at, values[at : at + 72]) for at in range(0, len(values), 72)]


JSON = {
    "facts beside": lambda v: {"fs": 360, "unit": "mV", "samples": v},
    "facts in a header": lambda v: {"header": {"sampleRate": "360 Hz", "units": "mV"}, "data": v},
    "quantities": lambda v: {"samplingFrequency": {"value": 360, "unit": "Hz"}, "ecg_mV": v},
    "an interval": lambda v: {"sampleIntervalMs": 1000 / 360, "milliVolts": v},
    "deep": lambda v: {"a": [[{"b": {"rate": 360, "c": [{"unit": "mV", "ecg": v}]}}]]},
    "columns": lambda v: {"time": [k / 360 for k in range(len(v))], "II (mV)": v, "rr": [0.8] * 9},
    "rows": lambda v: {"unit": "mV", "data": [[k / 360, x] for k, x in enumerate(v)]},
    "rows under headings": lambda v: [
        ["time", "ecg [mV]"],
        *([iso(k), x] for k, x in enumerate(v)),
    ],
    "objects": lambda v: [
        {"t": k / 360, "hr": 60 + k % 7, "ecg": x, "unit": "mV"} for k, x in enumerate(v)
    ],
    "dates and texts": lambda v: [{"date": iso(k), "mV": str(x)} for k, x in enumerate(v)],
    "nested objects": lambda v: [
        {"timeSinceStart": k / 360, "voltage": {"value": x * 1000, "unit": "mcV"}}
        for k, x in enumerate(v)
    ],
    "pandas by column": lambda v: {
        "time": {str(k): k / 360 for k in range(len(v))},
        "ecg_mV": {str(k): x for k, x in enumerate(v)},
    },
    "packets": lambda v: {
        "ecg": [{"timestampMs": k / 0.36, "unit": "mV", "samples": p} for k, p in packets(v)]
    },
    "an object a lead": lambda v: {
        "fs": 360,
        "leads": [{"name": n, "unit": "mV", "data": [s * x for x in v]} for n, s in LEADS],
    },
    "a list a lead": lambda v: {
        "fs": 360,
        "units": ["mV"] * 4,
        "sig_name": [name for name, _ in LEADS],
        "signals": [[sign * x for x in v] for _, sign in LEADS],
    },
    "leads in turn": lambda v: [
        {"time": k / 360, "lead": n, "mV": s * x} for k, x in enumerate(v) for n, s in LEADS
    ],
    "under their times": lambda v: {"ecg_mV": {iso(k): x for k, x in enumerate(v)}},
    "under their seconds": lambda v: {"ecg_mV": {str(k / 360): x for k, x in enumerate(v)}},
    "bare packets": lambda v: {"fs": 360, "ecg_mV": [p for _, p in packets(v)]},
    "a header, then samples": lambda v: [{"fs": 360, "unit": "mV"}, *({"ecg": x} for x in v)],
    "sensors in turn": lambda v: [
        message
        for k, p in packets(v)
        for message in ({"ecg": {"time": k / 360, "unit": "mV", "samples": p}}, {"hr": {"bpm": 60}})
    ],
    "packets among events": lambda v: [
        message
        for k, p in packets(v)
        for message in ({"time": k / 360, "ecg_mV": p}, {"time": k / 360, "battery": 90})
    ],
    "other sensors": lambda v: {
        "acc": {"fs": 200, "unit": "V", "values": v[::-1]},
        "ecg": {"fs": 360, "unit": "mV", "values": v},
    },
}
LEADS = [("I", -1), ("II", 1), ("III", 2), ("V1", 3)]


@pytest.mark.parametrize("layout", JSON)
def test_json_layouts(write, ecg, signal_of, layout):
    recording = open_recording(write(json.dumps(JSON[layout](ecg.tolist())), "a.json"))
    assert recording.rate_hz == 360
    assert np.allclose(signal_of(recording), ecg)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["a.jsonl", "a.txt"])
def test_json_lines_however_saved(write, ecg, signal_of, encoding, name):
    lines = [json.dumps({"t": k / 360, "ecg_mV": x}) + "\r\n" for k, x in enumerate(ecg)]
    assert np.array_equal(
        signal_of(open_recording(write("".join(lines).encode(encoding), name))), ecg
    )


def test_json_that_was_edited_by_hand(write, ecg, signal_of):
    samples = [{"t": k / 360, "v": x, "unit": "mV"} for k, x in enumerate(ecg)]
    for row, unit in enumerate(["MV", " mV.", "", "millivolts"]):
        samples[row] |= {"unit": unit, "note": "moved"}
    path = write(f"// Ward 3\n```json\n{json.dumps(samples)}\n```\n", "a.json")
    assert np.array_equal(signal_of(open_recording(path)), ecg)


def test_a_bare_list_with_a_null(write, ecg, signal_of):
    path = write(json.dumps([*ecg[:500], None, *ecg[501:]], indent=2), "a.json")
    assert np.flatnonzero(signal_of(open_recording(path, fs=360, unit="mV")) != ecg).tolist() == [
        500
    ]


def test_several_recordings_are_not_joined(write, ecg, signal_of):
    exports = [{"fs": 360, "unit": "mV", "voltage": (s * ecg).tolist()} for s in (1, -1, 2, 3)]
    path = write(json.dumps({"ecg": exports}), "a.json")
    with pytest.warns(EventsimWarning, match="holds 4 ECGs"):
        assert np.array_equal(signal_of(open_recording(path)), ecg)
    assert np.array_equal(signal_of(open_recording(path, lead=1)), -ecg)


def test_a_heart_rate_is_not_the_sampling_rate(write, ecg):
    with pytest.raises(EventsimError, match="does not state its sampling rate"):
        open_recording(write(json.dumps({"rate": 72, "ecg": ecg.tolist()}), "a.json"))


def test_a_key_that_is_a_name_is_not_shown(write, ecg):
    path = write(json.dumps({"Ann Other": ecg.tolist(), "name": "Ann"}), "a.json")
    assert open_recording(path, fs=360, unit="mV").lead == "ECG"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"ecg": [1, 2, 3', "cut short or is not valid JSON at line 1"),
        ('{"name": "Ann", "ecg": []}', "no list of 100 or more numbers"),
        (json.dumps([0.5] * 200 + ["x"]), "Value 201 "),
        (json.dumps([{"v": 1, "unit": u} for u in ["mV", "V"] * 99]), "several units"),
        ("[" * 200 + "]" * 200, "limit of 100 levels"),
        ('{"a":' * 200 + "1" + "}" * 200, "limit of 100 levels"),
        ("[" * 100_000, "limit of 100 levels"),
        (json.dumps([{f"k{k}": 1} for k in range(2000)]), "limit of 1024"),
    ],
    ids=range(8),
)
def test_json_refusals(write, text, message):
    with pytest.raises(EventsimError, match=message):
        open_recording(write(text, "a.json"), fs=360)


ARRAYS = {
    "row": lambda v: {"ecg": v, "fs": 360, "unit": "mV"},
    "column and time": lambda v: {"t": np.arange(len(v)) / 360, "ecg_mV": v[:, None]},
    "named leads": lambda v: {
        "data": np.column_stack([-v, v]),
        "labels": ["V1", "II"],
        "units": ["uV", "mV"],
        "Fs": np.int16(360),
    },
    "a rate for each": lambda v: {
        **{"fs_ppg": 125, "ppg_unit": "V", "ppg": v[::2]},
        **{"ecgFs": 360, "ecg_unit": "mV", "ecg": v},
    },
    "beside peaks": lambda v: {"peaks": np.arange(8), "x_mV": v.astype(np.float32), "dt": 1 / 360},
}


@pytest.mark.parametrize("layout", ARRAYS)
@pytest.mark.parametrize("kind", ["mat", "packed mat", "mat 4", "npz", "packed npz"])
def test_variables(tmp_path, ecg, signal_of, layout, kind):
    variables, path = ARRAYS[layout](ecg), tmp_path / f"a.{'npz' if 'npz' in kind else 'mat'}"
    if "npz" in kind:
        (np.savez_compressed if "packed" in kind else np.savez)(path, **variables)
    else:
        savemat(
            path, variables, format="4" if "4" in kind else "5", do_compression="packed" in kind
        )
    recording = open_recording(path)
    assert recording.rate_hz == 360
    assert np.allclose(signal_of(recording), ecg)


def test_structs_and_cells_among_other_variables(tmp_path, ecg, signal_of):
    cell = np.empty(2, object)
    cell[:] = ["notes", {"ECG": ecg, "samplingRate": 360.0, "unit": "mV", "mask": eye(3)}]
    savemat(tmp_path / "a.mat", {"study": {"visits": cell}, "sparse": eye(4), "z": 1j, "none": []})
    assert np.array_equal(signal_of(open_recording(tmp_path / "a.mat")), ecg)


def test_records_and_pickles_in_numpy_files(tmp_path, ecg, signal_of):
    records = np.rec.fromarrays([np.arange(len(ecg)) / 360, ecg], names="time,ecg_mV")
    np.save(tmp_path / "a.npy", records)
    np.savez(tmp_path / "a.npz", table=records, notes=np.array([{}]))
    for name in ("a.npy", "a.npz"):
        assert np.array_equal(signal_of(open_recording(tmp_path / name)), ecg)


def test_a_matlab_variable_is_refused_before_it_is_unpacked(write):
    packed = zlib.compress(struct.pack("<II", 14, limits.MAX_UNPACKED_BYTES + 8) + bytes(999))
    header = b"MATLAB 5.0".ljust(124) + b"\0\1IM"
    with pytest.raises(EventsimError, match="unpacks to more than the limit of 1024 MiB"):
        open_recording(write(header + struct.pack("<II", 15, len(packed)) + packed, "a.mat"))
