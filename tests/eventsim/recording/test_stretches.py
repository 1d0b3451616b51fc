from dataclasses import replace

import numpy as np
import pytest
import wfdb

from eventsim import Annotations, EventsimError, EventsimWarning, open_recording, synthetic_patient
from eventsim.recording import (
    generated_noise,
    list_records,
    patient_of,
    stretch_kinds,
)
from eventsim.recording.databases import physionet
from eventsim.recording.labels import strips as strip_labels
from eventsim.recording.stretches import seconds_by_kind
from eventsim.recording.transforms.cutting import cut, cuts_every
from tests.databases import write_rhythms, write_strips
from tests.needs import need_folder

LABELS = {"s0": "N", "s1": "A", "s2": "~", "s3": "O"}


def test_a_rhythm_holds_until_the_next_mark(tmp_path):
    marks = {10: "(N", 360: "(VT\0", 720: "(VFIB", 900: "(ASYS", 1000: "(NOISE", 30_000: "(N"}
    recording = open_recording(write_rhythms(tmp_path, "r", marks))
    assert recording.annotations.rhythms == [
        (10, 360, "N"),
        (360, 720, "VT"),
        (720, 900, "VFIB"),
        (900, 1000, "ASYS"),
        (1000, 21_600, "NOISE"),
    ]
    kinds = stretch_kinds(recording, np.array([1000, 9, 10, 359, 360, 720, 900]))
    assert kinds.tolist() == ["noise", "", "sinus", "sinus", "tachycardia", "flutter", ""]
    assert seconds_by_kind(recording) == pytest.approx(
        {"sinus": 350 / 360, "tachycardia": 1, "flutter": 0.5, "noise": 20_600 / 360}
    )


def test_flutter_brackets_overrule_the_rhythm_around_them():
    patient = synthetic_patient(0, 1)
    marks = replace(patient.annotations, flutter=[(360, 720)], rhythms=[(0, 1080, "N")])
    assert seconds_by_kind(replace(patient, annotations=marks)) == {"sinus": 2, "flutter": 1}


@pytest.mark.parametrize("record", ["vfdb/424", "cpsc2021/data_101_6", "mitdb/106"])
def test_rhythm_marks_are_those_that_wfdb_reads(record):
    path = need_folder("EVENTSIM_DATA", record.partition("/")[0]).parent / record
    theirs = wfdb.rdann(str(path), "atr")
    marks = zip(theirs.sample, theirs.symbol, theirs.aux_note, strict=True)
    recording = open_recording(record)
    onsets = [(at, note.strip("(\0")) for at, symbol, note in marks if symbol == "+"]
    assert len(onsets) > 1
    assert [(start, name) for start, _, name in recording.annotations.rhythms] == [
        onset for onset in onsets if onset[0] < recording.length
    ]


@pytest.fixture
def strips(tmp_path):
    return write_strips(tmp_path, LABELS)


def labels_in(folder):
    return {each.name: each.strip_label for each in map(open_recording, list_records(folder))}


def test_a_strip_is_all_of_one_kind(strips):
    kinds = [stretch_kinds(open_recording(strips / name), np.array([0]))[0] for name in LABELS]
    assert kinds == ["normal", "fibrillating", "noisy", ""]


@pytest.mark.parametrize(
    "content",
    [
        b'\xef\xbb\xbfMy strips\r\n\r\nrecord;label\r\n"s0"; "n"\r\ns1;AF\r\n;\r\ns2;~\r\ns3;other',
        "s0\tN\ns1\tA\ns2\t~\ns3\tO\n".encode("utf-16"),
        b"N,A00/s0\nA,A00/s1.mat\n~,S2\nO,s3\n",
        b",record,label\n0,s0,N\n1,s1,A\n2,s2,~\n3,s3,O\n",
    ],
)
def test_strip_labels_as_people_save_them(strips, content):
    (strips / "REFERENCE.csv").write_bytes(content)
    assert labels_in(strips) == LABELS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"s0,N\ns1,Jane Roe\n", "Line 2 .* no known label"),
        (b"s0,N\ns0,A\n", "Line 2 .* second label"),
        (b"Recording,First_label\ns0,5\n", "holds no label"),
        (b"PK\x03\x04\x01\x02", "not text"),
    ],
)
def test_faulty_strip_labels_are_named_and_the_record_still_opens(strips, content, cause):
    assert open_recording(strips / "s0").strip_label == "N"
    (strips / "REFERENCE.csv").write_bytes(content)
    with pytest.warns(EventsimWarning, match=cause) as caught:
        assert open_recording(strips / "s0").strip_label is None
    assert "Jane" not in str(caught[0].message)


def test_strips_share_one_reading_of_their_labels(strips, monkeypatch):
    read, readings = strip_labels._read, []
    monkeypatch.setattr(strip_labels, "_read", lambda path: readings.append(path) or read(path))
    assert labels_in(strips) == LABELS
    assert len(readings) == 1


@pytest.mark.parametrize("name", ["vfdb", "cinc2017", "cpsc2021"])
def test_these_databases_are_sought_on_this_computer_alone(name, tmp_path, monkeypatch):
    monkeypatch.setattr(physionet, "_online", lambda *_: pytest.fail("it went online"))
    monkeypatch.setenv("EVENTSIM_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("EVENTSIM_DATA", str(tmp_path))
    with pytest.raises(EventsimError, match="EVENTSIM_DATA"):
        list_records(name)
    write_strips(tmp_path / name, {"s0": "A"})
    assert labels_in(name) == {"s0": "A"}


def test_only_cpsc2021s_names_share_a_patient():
    names = ["data_10_1", "data_10_12", "data_1_1", "100", "holter_3_1"]
    assert [patient_of(name) for name in names] == ["data_10", "data_10", "data_1", *names[3:]]
    assert patient_of(replace(synthetic_patient(0, 1), name="data_7_2")) == "data_7"


def test_strips_hold_their_part_of_the_signal_and_labels():
    marks = Annotations(
        np.array([5, 7200, 21_000]), np.array([0, 2, 1]), [(7000, 7300)], [(10, 8000, "VT")]
    )
    whole = replace(synthetic_patient(0, 1.1), annotations=marks, clock_jumps=((7100, 7250),))
    strips = cut(whole, cuts_every(whole, 20))
    assert [strip.duration_s for strip in strips] == [20, 20, 26]
    signal = np.concatenate([chunk for strip in strips for chunk in strip.chunks(997)])
    assert np.array_equal(signal, whole.read(0, whole.length))
    second = strips[1].annotations
    assert (second.samples.tolist(), second.classes.tolist()) == ([0], [2])
    assert (second.flutter, second.rhythms) == ([(0, 100)], [(0, 800, "VT")])
    assert [strip.clock_jumps for strip in strips] == [((7100, 7200),), ((0, 50),), ()]
    assert cuts_every(whole, 34) == cuts_every(whole, 1e308) == ()


def test_generated_noise_is_what_its_name_says_and_follows_its_seed():
    first, again, other = (
        {each.name: each.read(0, each.length) for each in generated_noise(seed)}
        for seed in (0, 0, 1)
    )
    assert all(np.array_equal(first[name], again[name]) for name in first)
    assert not any(np.allclose(first[name], other[name]) for name in first)
    assert first["white-100uv"].std() == pytest.approx(0.1)
    power = {name: np.abs(np.fft.rfft(values)) ** 2 for name, values in first.items()}
    assert power["hum-50hz-200uv"].argmax() / 300 == pytest.approx(50, abs=0.11)
    for name, fall in {"white-20uv": 1, "pink-200uv": 10, "brown-500uv": 100}.items():
        low, high = power[name][1500:3000].mean(), power[name][15_000:30_000].mean()
        assert low / high == pytest.approx(fall, rel=0.15)
