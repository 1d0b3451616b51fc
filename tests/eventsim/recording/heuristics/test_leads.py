"""The signal that is read is the ECG, or the one that was asked for."""

import json

import edfio
import numpy as np
import pytest

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.recording import open_recording
from eventsim.recording.formats import sniffing

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")

ROWS = np.arange(7200)
SECONDS = ROWS / 360
NOISE = np.random.default_rng(0).normal(size=len(ROWS))
NO_SIGNAL = {
    "byte counter": ROWS % 256,
    "nibble counter": ROWS % 16,
    "countdown": -ROWS % 100,
    "packet number": ROWS // 20 % 32,
    "digital": (SECONDS % 0.9 < 0.02).astype(int),
}
NOT_ECG = NO_SIGNAL | {
    "constant": np.full(len(ROWS), 0.498),
    "noise": NOISE,
    "hum": np.sin(2 * np.pi * 50 * SECONDS) + NOISE / 100,
    "breathing": np.rint(200 * np.sin(1.5 * SECONDS)),
    "pulse": np.exp(-(((SECONDS % 0.8 - 0.3) / 0.09) ** 2)) + NOISE / 1000,
    "knocks": NOISE / 100 + (SECONDS % 7 < 0.03),
    "heart rate": np.rint(70 + 5 * NOISE[ROWS // 360]),
}
SYNC = 1000 * (SECONDS % 1 < 0.08) + np.rint(2 * NOISE)
MUSCLE = NOISE * (0.05 + (SECONDS % 1.5 < 0.3))


def edf_of(write, **signals):
    edf = edfio.Edf(
        [edfio.EdfSignal(v, 360, label=k, physical_dimension="mV") for k, v in signals.items()]
    )
    return write(edf.to_bytes(), "a.edf")


@pytest.mark.parametrize("other", [*NOT_ECG, "muscle", "sync"])
@pytest.mark.parametrize("kind", ["text", "npy", "json"])
def test_without_names_the_ecg_is_found(write, tmp_path, table, long_ecg, signal_of, other, kind):
    decoy = (NOT_ECG | {"muscle": MUSCLE, "sync": SYNC})[other]
    columns = np.array([np.zeros(len(ROWS)), decoy, long_ecg, NOISE])
    if kind == "npy":
        np.save(path := tmp_path / "a.npy", columns)
    else:
        path = write(table(*columns) if kind == "text" else json.dumps(columns.T.tolist()))
    with pytest.warns(EventsimWarning, match=r"signal \d, the most like an ECG, is used"):
        assert np.array_equal(signal_of(open_recording(path, fs=360, unit="mV")), long_ecg)


def test_a_file_with_nothing_like_an_ecg_is_refused(write, table, signal_of):
    path = write(table(*NOT_ECG.values()))
    with pytest.raises(EventsimError, match="looks like one"):
        open_recording(path, fs=360, unit="mV")
    assert open_recording(path, fs=360, unit="mV", lead=6).length == len(ROWS)


@pytest.mark.parametrize("other", [*list(NO_SIGNAL)[:-1], "clock"])
@pytest.mark.parametrize("heading", ["", "value\n", "i\n"])
def test_a_lone_counter_is_refused(write, table, other, heading):
    with pytest.raises(EventsimError, match="a counter or a clock"):
        open_recording(write(heading + table(NO_SIGNAL.get(other, SECONDS))), fs=360, unit="mV")


@pytest.mark.parametrize(("name", "other"), [("i", "nibble counter"), ("DI", "digital")])
def test_a_counter_that_is_named_like_a_lead(write, table, long_ecg, signal_of, name, other):
    path = write(f"{name},CH1\n" + table(NO_SIGNAL[other], long_ecg))
    with pytest.warns(EventsimWarning, match="CH1, the most like"):
        assert np.array_equal(signal_of(open_recording(path, fs=360, unit="mV")), long_ecg)


@pytest.mark.parametrize(
    ("heading", "other", "doubt"),
    [
        ("", "pulse", "does not look like an ECG"),
        ("", "digital", "looks like a counter or a digital input"),
        ("t,ecg\n", "byte counter", "looks like a counter or a digital input"),
        ("t,ppgGreen\n", "pulse", "is not named like an ECG lead"),
    ],
)
def test_a_doubtful_lone_signal_draws_a_warning(write, table, heading, other, doubt):
    with pytest.warns(EventsimWarning) as caught:
        open_recording(write(heading + table(SECONDS, NOT_ECG[other])), unit="mV")
    assert doubt in str(caught[0].message)


def test_a_flat_lead_gives_way_to_a_live_one(write, table, long_ecg):
    path = write("ECG1,ECG2\n" + table(NOT_ECG["constant"], long_ecg))
    with pytest.warns(EventsimWarning, match="ECG1 of ecg.csv is flat, so ECG2 is used"):
        assert open_recording(path, fs=360, unit="mV").lead == "ECG2"


def test_a_packet_number_gives_no_rate(write, table, long_ecg):
    with pytest.raises(EventsimError, match="does not state its sampling rate"):
        open_recording(write("seq,ecg_mV\n" + table(ROWS // 20, long_ecg)))


def test_a_time_without_a_heading_may_come_last(write, table, long_ecg, signal_of):
    recording = open_recording(write(table(long_ecg, SECONDS)), unit="mV")
    assert recording.rate_hz == 360
    assert np.array_equal(signal_of(recording), long_ecg)


def test_edf_signals_are_told_apart_by_content(write, long_ecg):
    with pytest.warns(EventsimWarning, match="Ch2, the most like"):
        assert open_recording(edf_of(write, Ch1=NOT_ECG["pulse"], Ch2=long_ecg)).lead == "Ch2"


@pytest.mark.parametrize("name", ["Fp1", "PPG", "EEG lead Cz", "Pleth", "IR"])
def test_a_lone_signal_that_is_named_as_something_else(write, table, long_ecg, name):
    for path in (edf_of(write, **{name: long_ecg}), write(f"t,{name}\n{table(SECONDS, long_ecg)}")):
        with pytest.warns(EventsimWarning, match=f"{name}, is not named like an ECG lead"):
            open_recording(path, unit="mV")


@pytest.mark.parametrize("names", [("ECG 1", "ECG 2"), ("Lead 1", "Lead 0"), ("ECG", "ECG")])
@pytest.mark.parametrize("spell", [str, int, np.int64])
def test_a_number_is_a_position(write, table, ecg, signal_of, names, spell):
    path = write(",".join(names) + "\n" + table(ecg, -ecg))
    for position, expected in enumerate([ecg, -ecg]):
        recording = open_recording(path, fs=360, unit="mV", lead=spell(position))
        assert np.array_equal(signal_of(recording), expected)
    with pytest.raises(EventsimError, match="no lead '2'"):
        open_recording(path, fs=360, unit="mV", lead=spell(2))


def test_a_position_that_is_also_a_name(write, long_ecg):
    path = edf_of(write, **{"1": long_ecg, "2": -long_ecg})
    with pytest.warns(EventsimWarning, match="named 1 is at position 0"):
        assert open_recording(path, lead=1).lead == "2"
    assert open_recording(path, lead=2).lead == "2"


DEVICE = {
    "sampling rate": 360,
    "column": ["nSeq", "DI", "CH1", "CH2"],
    "label": ["CH1", "CH2"],
    "sensor": ["EMG", "ECG"],
    "resolution": [16, 16],
}
TITLES = [
    {"00:11": DEVICE},
    {"a": {"sampling rate": 360, "column": ["nSeq", "DI"]}}
    | {"b": {"sampling rate": 360, "column": ["CH1", "CH2"], "sensor": ["EMG", "ECG"]}},
    {"fs": 360, "columns": ["nSeq", "DI", "EMG", "CH2 (ECG)"]},
    {"a": {"b": {"samplingRate": "360 Hz", "columnNames": ["nSeq", "DI", "EMG", "CH2 (ECG)"]}}},
    {"fs": 360, "channels": [{"name": name} for name in ("nSeq", "DI", "EMG", "CH2 (ECG)")]},
]


@pytest.mark.parametrize("title", TITLES)
@pytest.mark.parametrize("lead", [None, "ECG", "ch2"])
@pytest.mark.parametrize("mark", ["# ", ""])
def test_a_title_in_json_names_the_columns(write, table, long_ecg, signal_of, title, lead, mark):
    rows = table(ROWS % 16, ROWS // 900 % 2, MUSCLE, long_ecg, separator="\t")
    recording = open_recording(write(f"{mark}{json.dumps(title)}\n{rows}"), unit="mV", lead=lead)
    assert (recording.lead, recording.rate_hz) == ("CH2 (ECG)", 360)
    assert np.array_equal(signal_of(recording), long_ecg)


@pytest.mark.parametrize(
    "titles",
    [
        "Range=\t10.000 V",
        "time\tECG\nRange\t±5 V",
        "Input range:\t2 V",
        "Full scale\tV",
        "time\tECG (range 10 V)",
        "time\tECG ±5 V",
        "Amplifier\t10 V",
        "time\tECG 3.3 V",
        "time\tECG [5V]",
    ],
)
def test_an_amplifiers_range_is_not_the_unit(write, table, ecg, signal_of, titles):
    path = write(f"{titles}\n" + table(SECONDS[: len(ecg)], ecg, separator="\t"))
    with pytest.warns(EventsimWarning, match="suggests mV"):
        assert np.array_equal(signal_of(open_recording(path)), ecg)


def test_a_title_in_json_gives_the_unit(write, table, ecg, signal_of):
    path = write('{"fs": 360, "unit": "uV", "lowpass_hz": 40}\necg\n' + table(1000 * ecg))
    assert np.allclose(signal_of(open_recording(path)), ecg)


@pytest.mark.parametrize("times", [[], [SECONDS / 60]])
def test_channels_and_units_listed_in_pairs(write, table, long_ecg, signal_of, times):
    titles = "a.acq\n2.777778 msec/sample\n2 channels\nPulse\nVolts\nECG (.05 - 150 Hz)\nmV\n"
    titles += "min\t" * len(times) + "CH1\tCH2\t\n" + "\t" * len(times) + "7200\t7200\t\n"
    rows = table(*times, NOT_ECG["pulse"], long_ecg, separator="\t")
    recording = open_recording(write(titles + rows))
    assert recording.rate_hz == pytest.approx(360)
    assert np.array_equal(signal_of(recording), long_ecg)


def test_channels_and_units_listed_by_key(write, table, long_ecg, signal_of):
    titles = "ChannelTitle=\tPulse\tECG\nUnitName=\tV\tuV\nRange=\t10 V\t2 mV\n"
    rows = table(SECONDS, NOT_ECG["pulse"], 1000 * long_ecg, separator="\t")
    assert np.allclose(signal_of(open_recording(write(titles + rows))), long_ecg)


@pytest.mark.parametrize(
    "option",
    [{"lead": 1.5}, {"lead": True}, {"fs": "360"}, {"unit": 1}, {"gain": "2"}, {"labels": 3}],
)
def test_a_callers_slip_is_not_blamed_on_the_file(write, table, ecg, option):
    with pytest.raises(EventsimError, match=f"^{next(iter(option))} is of type"):
        open_recording(write(table(ecg)), **option)


@pytest.mark.parametrize(
    ("fault", "message"),
    [(KeyError(), "eventsim failed.*may be sound"), (ImportError(name="edfio"), "package edfio")],
)
def test_nor_is_a_fault_of_ours(write, table, ecg, monkeypatch, fault, message):
    def read_text(*_):
        raise fault

    monkeypatch.setattr(sniffing, "read_text", read_text)
    with pytest.raises(EventsimError, match=message):
        open_recording(write(table(ecg)))
