import numpy as np
import pytest
import wfdb

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.params.ecg import CLASSES
from eventsim.recording import open_recording
from eventsim.recording.formats.wfdb.annotations import parse_annotations

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")

BEATS = [(180, "N"), (360, "S"), (900, "V")]
RDANN_HEADINGS = "      Time   Sample #  Type  Sub Chan  Num\tAux\n"
RDANN = """\
    0:00.050       18     +    0    0    0\t(N
    0:00.500      180     L    0    0    0
    0:01.000      360     A    0    0    0
    0:02.000      720     "    0    0    0\tMISSB
    0:02.500      900     V    0    0    0
"""


@pytest.fixture
def label(write, ecg):
    def label(labels, rate=360, start_s=0):
        rows = "".join(f"{start_s + k / rate:.6f},{v}\n" for k, v in enumerate(ecg))
        path = write(labels, "labels.txt") if isinstance(labels, str) else labels
        return open_recording(write("time_s,II_mV\n" + rows), labels=path).annotations

    return label


def beats(annotations):
    return [(s, CLASSES[c]) for s, c in zip(annotations.samples, annotations.classes, strict=True)]


@pytest.mark.parametrize(
    "text",
    [
        RDANN,
        RDANN_HEADINGS + RDANN,
        "time_s,symbol\n0.5,N\n2.5,V\n1.0,S\n",
        "0.5,N\n1.0,S\n2.5,V\n",
        "Label;Time (ms)\nnormal;500\nPAC;1000\nPVC;2500\n",
        "Zeit;Typ\n0,5;N\n1;S\n2,5;V\n",
        "sample\tclass\n180\tN\n360\tS\n900\tV\n",
        "sample,time_s,label\n180,0.500,N\n360,1.000,S\n900,2.500,V\n",
    ],
)
def test_layouts(label, text):
    assert beats(label(text)) == BEATS


def test_times_serve_when_samples_count_at_another_rate(label):
    assert label(RDANN, rate=500).samples.tolist() == [250, 500, 1250]


def test_times_may_follow_the_recordings_own_clock(label):
    assert beats(label("time_s,label\n300.5,N\n301,S\n302.5,V\n", start_s=300)) == BEATS
    assert beats(label("time_s,label\n0.5,N\n1,S\n2.5,V\n", start_s=300)) == BEATS


@pytest.mark.parametrize(
    ("text", "caution"),
    [
        ("time,label\n0.5,n\n1,s\n2.5,v\n", "read as capitals"),
        ("180,N\n360,S\n900,V\n", "taken as sample numbers"),
        ("time,label\n0.5,N\n1,S\n2.5,V\n99,N\n", "1 of the 4 beats"),
    ],
)
def test_assumptions_are_spoken(label, text, caution):
    with pytest.warns(EventsimWarning, match=caution):
        assert beats(label(text)) == BEATS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,label\n0.5,N\n1,odd\n", "Line 3 .* unknown label"),
        ("time,label\n,N\n1,V\n2,V\n", "Line 2 .* no time"),
        ("time,label\n0.5,n\n1,v\n2,V\n", "mixes capital and small"),
        ("time,label\n500,N\n", "No beat .* within the recording"),
        ("time,size\n0.5,1\n", "no column of beat labels"),
    ],
)
def test_refusals(label, text, message):
    with pytest.raises(EventsimError, match=message):
        label(text)


def test_wfdb_annotations_at_another_rate_with_flutter(label, tmp_path):
    samples = np.array([90, 180, 200, 300, 450, 500])
    wfdb.wrann("a", "qrs", samples, list("NA[]V["), fs=180, write_dir=str(tmp_path))
    annotations = label(tmp_path / "a.qrs")
    assert beats(annotations) == BEATS
    assert annotations.flutter == [(400, 600), (1000, 2160)]


def test_an_unknown_opening_note(label, tmp_path):
    notes = ["## my own note", ""]
    wfdb.wrann("a", "atr", np.array([0, 180]), ['"', "N"], aux_note=notes, write_dir=str(tmp_path))
    assert beats(label(tmp_path / "a.atr")) == BEATS[:1]


def test_every_symbol_and_field_that_wfdb_writes(tmp_path):
    symbols = [*wfdb.io.annotation.ann_label_table["symbol"][1:], "z"]
    steps = np.arange(len(symbols))
    fields = dict.fromkeys(("subtype", "chan", "num"), steps % 3)
    wfdb.wrann(
        *("a", "atr", 1 + steps**4, symbols),
        aux_note=["x" * (step % 4) for step in steps],
        custom_labels=[(45, "z", "Of our own")],
        fs=250.5,
        write_dir=str(tmp_path),
        **fields,
    )
    marks = parse_annotations((tmp_path / "a.atr").read_bytes())
    assert marks.ticks_hz == 250.5
    assert marks.ticks[-len(steps) :].tolist() == (1 + steps**4).tolist()
    assert marks.symbols[-len(steps) :] == symbols


def test_a_cut_annotation_file(label, tmp_path):
    wfdb.wrann("a", "atr", np.array([180, 360]), ["N", "V"], write_dir=str(tmp_path))
    path = tmp_path / "a.atr"
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(EventsimError, match=r"a\.atr is cut short"):
        label(path)
