import json
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eventsim import evaluate, from_array
from eventsim.params.ecg import CLASSES, MISSING
from eventsim.params.formats import Layer, Stage
from eventsim.recording import Unreadable
from eventsim.report import ecg, network, weights
from eventsim.report.markers import markers_of
from eventsim.report.packing import pack
from eventsim.score.confusion import NO_BEAT
from tests.reports import data_of, text_of, unpack


@given(st.lists(st.integers(-(2**40), 2**40)))
def test_packing_loses_nothing(values):
    assert unpack(pack(np.array(values))).tolist() == values


def test_wrong_marks_are_the_errors_of_the_confusion_matrix(flawless):
    samples, classes = flawless.samples + 3, flawless.classes.copy()
    classes[[5, 70]] = (classes[[5, 70]] + 1) % 3
    samples[80] = (samples[80] + samples[81]) // 2  # One beat missed, and one invented.
    result = replace(flawless, samples=samples, classes=classes, peaks="detect", scored_from_s=20)
    markers = markers_of(result)
    wrong = markers.take(markers.wrong)
    assert len(wrong.samples) == result.score.matrix.sum() - result.score.matrix.trace()
    assert wrong.samples.tolist() == [samples[70], flawless.samples[80], samples[80]]
    assert wrong.given.tolist() == [classes[70], NO_BEAT, classes[80]]
    assert wrong.reference.tolist() == [*flawless.reference[[70, 80]], NO_BEAT]


def test_a_day_fits_whole_and_is_read_in_pieces(lasting, tmp_path):
    result, reads = lasting(24)
    result.write_report(path := tmp_path / "day.html")
    assert path.stat().st_size < 10_000_000
    assert max(reads) < result.recording.length / 50
    (record,) = data_of(path)["records"]
    assert len(record["strips"]) * record["strip_length"] == result.recording.length
    assert unpack(record["marks"]["samples"]).tolist() == result.samples.tolist()
    assert "To keep this file small" in record["note"] and "left out" not in record["note"]


def test_a_signal_that_cannot_fit_keeps_its_rare_beats_in_full(lasting):
    result, reads = lasting(24 * 7)
    stretches = [Unreadable(at, at + 0.5, "missing samples") for at in range(20_000)]
    (record,) = ecg.viewer_records([replace(result, unreadable=stretches)], 600_000)
    assert len(json.dumps(record, separators=(",", ":"))) < 600_000
    assert sum(reads) < result.recording.length / 50
    (rare,) = result.samples[result.classes == CLASSES.index("F")]
    assert record["strips"][rare // record["strip_length"]][0] == 0
    days = {
        strip * record["strip_length"] * 7 // result.recording.length for strip in record["strips"]
    }
    assert days == set(range(7))
    assert sum(record["overview"]["V"]) == (result.labels == "V").sum()
    assert "left out" in record["note"] and "Of 20,000 unreadable" in record["note"]


@pytest.mark.parametrize("rate_hz", [100, 130.16, 512, 2000])
def test_the_signal_is_kept_at_any_rate(flawless, rate_hz):
    signal = np.sin(np.arange(round(70 * rate_hz)) / rate_hz)
    signal[1000:1100] = np.nan
    result = replace(flawless, recording=from_array(signal, rate_hz, name="wave"))
    result = replace(result, samples=result.samples[:0], classes=result.classes[:0])
    (record,) = ecg.viewer_records([result], 1_000_000)
    stride, step_mv = record["details"][0].values()
    steps = np.concatenate([unpack(record["strips"][strip][1]) for strip in range(3)])
    shown = np.where(steps == MISSING, np.nan, steps * step_mv)
    np.testing.assert_allclose(shown, signal[stride // 2 :: stride], atol=step_mv)


def test_the_raster_is_of_the_beat_that_was_classified(quick_params, pool_folder, database):
    evaluation = evaluate(database, pool=pool_folder, records=["b"], profile=quick_params, jobs=1)
    (result,) = evaluation.results[0]
    example = network.busiest_beat(result)
    row = example.beat - result.first_beat
    assert len(example.golden) == result.events[row, 0] == result.events[:, 0].max()
    assert example.winner == result.classes[row]
    if quick_params.hidden.neurons:
        fields = weights.receptive_fields(result.model)
        assert len(set(fields["windows"])) == quick_params.front_end.windows


def test_a_crowded_raster_keeps_the_first_difference(pool_model):
    ticks, cells = np.divmod(np.arange(3 * network.MAX_SPIKES), 20)
    golden = np.column_stack([ticks, np.full_like(ticks, Layer.ENCODER), cells])
    rtl = np.vstack([golden, [1200, Layer.OUTPUT, 9]])
    raster = network.raster(network.BeatSpikes(0, Stage.INFER, 0, golden, rtl), pool_model.params)
    columns = {name: unpack(text) for name, text in raster["columns"].items()}
    assert len(columns["tick"]) == network.MAX_SPIKES
    assert columns["tick"][columns["golden"] != columns["rtl"]].tolist() == [1200]
    assert raster["shown_ticks"][0] < 1200 < raster["shown_ticks"][1]
    assert raster["layers"][-1]["size"] == 10


def test_the_page_says_what_it_is(flawless, tmp_path):
    flawless.write_report(path := tmp_path / "report.html")
    text = text_of(path)
    assert "Research software, not a medical device" in text
    assert "This patient is synthetic" in text
    assert "Five-class accuracy 100.0 %" in text and "paper: 1.78" in text
    assert "RTL" not in text


def test_no_header_reaches_the_report(command, database, tmp_path):
    assert "Jane Roe" in (database / "a.hea").read_text()
    command("classify", database / "a", "--report", path := tmp_path / "a.html")
    everything = text_of(path) + json.dumps(data_of(path))
    for secret in ("Jane Roe", "1950-02-03", str(database), "synthetic"):
        assert secret not in everything


def test_a_name_that_is_not_unicode_is_written(flawless, tmp_path):
    result = replace(flawless, recording=replace(flawless.recording, name="caf\udce9"))
    result.write_report(path := tmp_path / "report.html")
    assert "record caf?" in text_of(path)


def test_a_report_replaces_no_input(command, database, tmp_path):
    folder = shutil.copytree(database, tmp_path / "copy")
    for words in (("classify", folder / "a"), ("verify", folder / "a"), ("evaluate", folder)):
        assert "is an input" in command(*words, "--report", folder / "a.dat").err
        assert "is a folder" in command(*words, "--report", folder).err
    assert (folder / "a.dat").read_bytes() == (database / "a.dat").read_bytes()


def test_an_evaluation_names_its_conditions(
    command, database, pool_folder, quick_profile, tmp_path, monkeypatch
):
    monkeypatch.setattr(ecg, "MAX_RECORDS", 2)
    words = ("--pool", pool_folder, "--profile", quick_profile, "--seeds", "0-1", "--jobs", 1)
    path = tmp_path / "report.html"
    summary = command(
        "evaluate", database, *words, "--no-patient-labels", "--report", path, "--json"
    ).json
    text = text_of(path)
    assert f"{summary['accuracy']:.1f} % of {summary['beats']} beats" in text
    for name, row in summary["records"].items():
        assert f" {name} {row['beats']} " in text
    for words in ("means of 2 seeds", "No model learnt from", "Only the 2 records"):
        assert words in text


def test_run_and_verify_report_the_rtl(command, icarus, quick_profile, tmp_path):
    simulation = ("--sim", icarus, "--beats", 2, "--json")
    ran = command("run", "--profile", quick_profile, "-o", tmp_path, *simulation).json
    assert str(tmp_path / "report.html") in ran["files"]
    made = ("--model", tmp_path / "model.json", "--rtl", tmp_path / "verilog")
    verified = command("verify", "synthetic", *made, "--report", tmp_path / "v.html", *simulation)
    assert "The RTL matches the golden model" in text_of(tmp_path / "v.html")
    for name, summary in (("report.html", ran["verify"]), ("v.html", verified.json)):
        spikes = f"{summary['golden']['spikes']:,}"
        assert f"Spikes {spikes} {spikes} {spikes} " in text_of(tmp_path / name)
        columns = data_of(tmp_path / name)["raster"]["columns"]
        assert unpack(columns["golden"]).tolist() == unpack(columns["rtl"]).tolist() != []


def test_classifying_alone_loads_nothing_of_the_report():
    code = (
        "import sys, eventsim.cli.classify, eventsim.jobs.classification, eventsim.jobs.evaluation;"
        "sys.exit(any(name in sys.modules for name in ('eventsim.report', 'jinja2', 'plotly')))"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
