import re
import warnings
from datetime import datetime, timedelta

import numpy as np
import pytest

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.recording import Unreadable, chip_chunks, limits, open_recording

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")


@pytest.fixture(scope="module")
def clean(ecg):
    return "time_s,MLII_mV\n" + "".join(f"{k / 360:.6f},{v:.3f}\n" for k, v in enumerate(ecg))


def with_line(text, number, line):
    lines = text.split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


def german(text):
    return text.replace(",", ";").replace(".", ",")


def quoted(text):
    return "\n".join('"' + line.replace(";", '","') + '"' for line in text.splitlines())


VARIANTS = {
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 unmarked": lambda t: t.encode("utf-16-be"),
    "utf-32": lambda t: t.encode("utf-32"),
    "code page": lambda t: ("Gerät\n" + t).encode("cp1252"),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "tabs": lambda t: t.replace(",", "\t"),
    "bars": lambda t: t.replace(",", " | "),
    "blanks": lambda t: t.replace(",", "   "),
    "german": german,
    "german blanks": lambda t: german(t).replace(";", " "),
    "quoted decimal commas": lambda t: quoted(german(t)),
    "capitals": str.upper,
    "titles": lambda t: "Ward 3, bed 12\nGain,200\n\n" + t,
    "blank rows": lambda t: t.replace("\n", "\n\n") + ",\n,\n",
    "trailing separators": lambda t: t.replace("\n", ",\n"),
    "comments": lambda t: "# " + t.replace("\n1.000000", "\n# marker, 2\n1.000000"),
    "repeated headings": lambda t: t.replace("\n1.000000", "\ntime_s,MLII_mV\n1.000000"),
    "unit row": lambda t: with_line(t, 1, "'Elapsed time','MLII'\n'seconds','mV'"),
    "partial unit row": lambda t: t.replace("\n", "\ns,-\n", 1),
    "row of dashes": lambda t: t.replace("\n", "\n-,-\n", 1),
    "padded with NUL": lambda t: t.replace("\n", "\0\n", 1) + "\0" * 100_000,
    "typographic minus": lambda t: t.replace("-", "−"),
    "column of words": lambda t: t.replace("\n", ",ok\n"),
    "lead first": lambda t: "\n".join(",".join(r.split(",")[::-1]) for r in t.splitlines()),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_variants_read_as_the_clean_file(write, clean, ecg, signal_of, variant):
    recording = open_recording(write(VARIANTS[variant](clean)))
    assert (recording.lead, recording.rate_hz, recording.unit) == ("MLII", 360, "mV")
    assert np.array_equal(signal_of(recording), ecg)


@pytest.mark.parametrize(
    "spell",
    [
        "{:.3f}".format,
        "{:,.0f}".format,
        '"{:,.1f}"'.format,
        "{:.4e}".format,
        lambda v: f"{v + 0.001 * (v % 7):.3f}".replace(".", ","),
    ],
)
def test_a_bare_column_under_titles(write, ecg, signal_of, spell):
    titles = "Name,Ann Other\nFilter,150 Hz\nRate,512.5 hertz\n\nLead,Lead I\nUnit,µV\n\n"
    recording = open_recording(write(titles + "\n".join(spell(v * 1000) for v in ecg)))
    assert (recording.lead, recording.rate_hz, recording.unit) == ("I", 512.5, "µV")
    assert np.allclose(signal_of(recording), ecg, atol=1e-5)


def test_two_columns_of_counts_are_not_one_decimal(write, ecg, signal_of):
    rows = "\n".join(f"{k},{v * 200 + 1024:.0f}" for k, v in enumerate(ecg))
    with pytest.raises(EventsimError, match="--fs"):
        open_recording(write(rows))
    with pytest.warns(EventsimWarning, match="200 per mV and zero at 1024"):
        assert np.array_equal(signal_of(open_recording(write(rows), fs=360)), ecg)


@pytest.mark.parametrize(
    ("titles", "row", "options"),
    [
        (",0", "{k},{v}", {"fs": 360, "unit": "mV"}),
        ("'sample interval','II'\n'0.002778 sec','mV'", "{k},{v}", {}),
        ("Rate: 360 Hz\nDevice_ECG_Status1,Device_ECG_LL-RA\nno_units,mV", "128,{v}", {}),
    ],
)
def test_what_other_programs_write(write, ecg, signal_of, titles, row, options):
    rows = [row.format(k=k, v=v) for k, v in enumerate(ecg)]
    recording = open_recording(write("\n".join([titles, *rows])), **options)
    assert recording.rate_hz == 360
    assert np.array_equal(signal_of(recording), ecg)


def before_midnight(seconds):
    return datetime(2020, 1, 31, 23, 59, 57) + timedelta(seconds=seconds)


@pytest.mark.parametrize(
    ("heading", "stamp"),
    [
        ("timestamp [ms]", lambda s: f"{s * 1e3:.0f}"),
        ("time", lambda s: f"{1577880000 * 10**9 + round(s * 1e9)}"),
        ("time", lambda s: before_midnight(s).isoformat(timespec="milliseconds") + "Z"),
        ("when", lambda s: before_midnight(s).strftime("%d.%m.%Y %H:%M:%S.%f")),
        ("time", lambda s: before_midnight(s).strftime("%I:%M:%S.%f %p")),
        ("Elapsed time", lambda s: f"'0:{s:06.3f}'"),
    ],
)
def test_kinds_of_clock(write, ecg, heading, stamp):
    rows = "".join(f"{stamp(k / 360)},{v}\n" for k, v in enumerate(ecg))
    recording = open_recording(write(f"{heading},ecg (mV)\n{rows}"))
    assert (recording.rate_hz, recording.length) == (360, len(ecg))


def stretches(recording):
    found = []
    list(chip_chunks(recording, found=found))
    return found


def test_dropped_rows_keep_their_time(write, clean, ecg, signal_of):
    lines = clean.splitlines()
    recording = open_recording(write("\n".join(lines[:361] + lines[721:])))
    assert stretches(recording) == [Unreadable(1, 2, "clock jump")]
    assert np.array_equal(signal_of(recording)[720:], ecg[720:])


@pytest.mark.parametrize("shift_s", [-2, 1e9])
def test_a_clock_being_set_takes_no_time(write, ecg, shift_s):
    rows = "".join(f"{k / 360 + shift_s * (k >= 720):.6f},{v}\n" for k, v in enumerate(ecg))
    recording = open_recording(write("time_s,ecg_mV\n" + rows))
    assert (recording.rate_hz, recording.length) == (360, len(ecg))
    assert stretches(recording) == [Unreadable(2, 721 / 360, "clock jump")]


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "inf", "#DIV/0!"])
@pytest.mark.parametrize("row", [0, 360])
def test_missing_values(write, clean, signal_of, cell, row):
    recording = open_recording(write(with_line(clean, row + 2, f"{row / 360},{cell}")))
    assert np.flatnonzero(np.isnan(signal_of(recording))).tolist() == [row]


def test_many_blank_rows_in_a_bare_column_are_a_gap(write, ecg):
    rows = ["" if 360 <= k < 720 else str(v) for k, v in enumerate(ecg)]
    recording = open_recording(write("\n".join(rows) + "\n" * 50), fs=360, unit="mV")
    assert (recording.length, stretches(recording)) == (2160, [Unreadable(1, 2, "missing samples")])


def test_a_footer_is_left_out_aloud(write, clean, ecg):
    with pytest.warns(EventsimWarning, match="up to line 2162"):
        assert open_recording(write(clean + "Total,12.5\n")).length == len(ecg)


def test_fs_overrules_the_clock_aloud(write, clean):
    with pytest.warns(EventsimWarning, match="indicates 360 Hz"):
        assert open_recording(write(clean), fs=250).rate_hz == 250


@pytest.mark.parametrize(
    "title",
    [
        *("Ann Other", "ECG of Ann Other", "Name,Ann Other", "Ann,Other", "ID,Ann Other"),
        *("time,Ann Other ECG", "Date of birth,24 Dec 1987", "Date,24/12/87", "Lead II,Ann"),
    ],
)
@pytest.mark.parametrize("row", ["{1}", "{0},{1}", "{1},{1}"])
def test_a_name_above_the_numbers_is_not_a_lead(write, ecg, title, row):
    path = write("\n".join([title, *(row.format(k / 360, v) for k, v in enumerate(ecg))]))
    with warnings.catch_warnings(record=True, action="always") as caught:
        said = repr(open_recording(path, fs=360, unit="mV"))
    with pytest.raises(EventsimError) as refusal:
        open_recording(path, lead="V9")
    said += "".join(str(warning.message) for warning in caught) + str(refusal.value)
    assert not re.search("Ann|Other|Dec|87", said)


def test_a_heading_that_is_not_shown_can_still_be_asked_for(write, ecg, signal_of):
    path = write("left arm,Holter_ECG\n" + "".join(f"{-v},{v}\n" for v in ecg))
    assert open_recording(path, fs=360, unit="mV").lead == "signal 1 (ECG)"
    assert np.array_equal(signal_of(open_recording(path, fs=360, unit="mV", lead="Left arm")), -ecg)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: with_line(t, 2, "about 0,0.1"), "Line 2 "),
        (lambda t: with_line(t, 900, "2.5,0.1x"), "Line 900 "),
        (lambda t: with_line(t, 900, "2.5,0,1"), "Line 900 "),
        (lambda t: t.replace(".", ","), "both separators and decimal marks"),
        (lambda t: "time,II\n" + "1.6E+18,0.1\n" * 50, "does not advance.*--fs"),
        (lambda t: "time_s,MLII_mV\n", "no table of numbers"),
        (lambda t: "-395;267\n12;067\n-8;500\n" * 9, "split at their decimal commas"),
        (lambda t: ("0.1," * 187 + "0\n") * 9, "a beat already cut out"),
        (lambda t: "", "is empty"),
        (lambda t: b"PK\x03\x04" + bytes(100), "damaged or not a zip file"),
        (lambda t: ("0.1," * 20_000 + "\n") * 20, "limit of 65536 characters"),
        (lambda t: ("0.1," * 2000 + "\n") * 30, "limit of 1024"),
    ],
)
def test_refusals_name_the_cause(write, clean, spoil, message):
    with pytest.raises(EventsimError, match=message):
        open_recording(write(spoil(clean)))


@pytest.mark.parametrize("limit", ["MAX_TEXT_BYTES", "MAX_TEXT_ROWS", "MAX_DAYS"])
def test_limits_on_size(write, clean, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 0)
    with pytest.raises(EventsimError, match="the limit of 0"):
        open_recording(write(clean))
