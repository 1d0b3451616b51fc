"""The sample recordings, each through `classify` with the model lean unless a test names one."""

import csv

import numpy as np
import pytest

from eventsim.beats.matching import MATCH_WINDOW_S, match_peaks


@pytest.fixture
def classify(command, inputs, tmp_path):
    def run(name, *options):
        words = "classify", inputs / name, "--model", "lean", *options
        done = command(*words, "-o", tmp_path / "out.csv", "--json")
        assert done.status == 0, done.err
        rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
        times_s = np.array([float(row["time_s"]) for row in rows])
        samples = np.array([int(row["sample"]) for row in rows])
        assert samples / done.json["rate_hz"] == pytest.approx(times_s, abs=1e-4)
        return done.json, times_s, np.array([row["label"] for row in rows])

    return run


@pytest.mark.parametrize(
    ("name", "options", "rate_hz"),
    [
        ("233-clean.csv", [], 360),
        ("233-kaggle.csv", ["--fs", "360"], 360),
        ("233-apple-watch-en.csv", [], 512),
        ("233-apple-watch-de.csv", [], 512),
        ("233-polar-sensor-logger.txt", [], 130),
        ("233-opensignals.txt", ["--gain", "170"], 1000),
        ("233-opensignals.txt", ["--gain", "170", "--lead", "A2"], 1000),
        ("233-opensignals.txt", ["--gain", "170", "--lead", "ECG"], 1000),
        ("233-counter-first.txt", ["--unit", "uV"], 250),
        ("233-lost-samples.csv", [], 360),
        ("233-labchart.txt", [], 400),
        ("233-one-line.txt", ["--fs", "200", "--gain", "120"], 200),
        ("233-health-export.json", [], 512),
        ("233-matlab.mat", [], 360),
        ("233-4000hz.csv.gz", [], 4000),
    ],
)
def test_each_layout_gives_the_reference_beats(classify, inputs, name, options, rate_hz):
    summary, times_s, labels = classify(name, *options)
    marks = np.loadtxt(inputs / "233-beats.csv", str, delimiter=",", skiprows=1)
    in_ms = (1000 * marks[:, 0].astype(float), 1000 * times_s, 1000 * MATCH_WINDOW_S)
    beats, found = match_peaks(*in_ms)
    assert summary["rate_hz"] == pytest.approx(rate_hz, rel=0.002)
    assert len(marks) - 2 <= len(beats) == len(times_s)
    # Always answering N would score 0.73.
    assert np.mean(labels[found] == marks[beats, 1]) > 0.85


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("233-packets-swapped.csv", "438 rows of 233-packets-swapped.csv were out of order"),
        ("233-lost-samples.csv", "has 15 gaps"),
        ("233-labchart.txt", "suggests mV"),
        ("233-matlab.mat", "suggests mV"),
    ],
)
def test_what_is_mended_or_assumed_is_said(classify, name, note):
    summary, times_s, _ = classify(name)
    clean_s = classify("233-clean.csv")[1]
    assert any(note in warning for warning in summary["warnings"])
    assert (summary["unreadable"], summary["duration_s"] <= 30) == ([], True)
    # The last packet of the strap's file is incomplete and so absent, with its beat.
    assert len(times_s) >= len(clean_s) - 1
    assert times_s == pytest.approx(clean_s[: len(times_s)], abs=0.03)


def test_decimal_commas_change_nothing(classify):
    english, german = (classify(f"233-apple-watch-{tongue}.csv") for tongue in ("en", "de"))
    assert all(map(np.array_equal, english[1:], german[1:]))


def test_counts_without_a_rate_ask_for_it_and_take_rdann_labels(command, classify, inputs):
    refused = command("classify", inputs / "233-kaggle.csv")
    assert refused.status == 2 and "--fs" in refused.err
    labels = inputs / "233-kaggle-annotations.txt"
    summary, *_ = classify("233-kaggle.csv", "--fs", "360", "--labels", labels)
    assert (summary["peaks"], summary["score"]["beats"]) == ("annotated", summary["beats"])


def test_gaps_are_reported_and_make_no_beat_and_no_s(classify):
    summary, times_s, labels = classify("233-gaps.csv")
    stretches = [(round(each["start_s"]), round(each["stop_s"])) for each in summary["unreadable"]]
    assert stretches == [(8, 10), (18, 22)]
    assert any("unreadable" in warning for warning in summary["warnings"])
    assert not any(((times_s > start) & (times_s < stop)).any() for start, stop in stretches)
    assert len(labels) > 30 and "S" not in labels[times_s > 8]
    before = labels[times_s < 8]
    assert before.tolist() == classify("233-clean.csv")[2][: len(before)].tolist()


def test_polar_beats_agree_with_its_own_intervals(classify, inputs):
    _, times_s, _ = classify("polar-h10-ecglogger.csv")
    rows = csv.DictReader((inputs / "polar-h10-ecglogger.csv").read_text().splitlines())
    strap_ms = np.cumsum([float(row["rr"]) for row in rows if row["rr"]])
    ours_ms = 1000 * (times_s - times_s[0])
    # The strap's intervals start a few beats before its trace, and it misses a few itself.
    agreed = max(
        len(match_peaks(strap_ms - first, ours_ms, 1000 * MATCH_WINDOW_S)[0])
        for first in strap_ms[:5]
    )
    assert agreed >= 0.95 * max(len(strap_ms), len(ours_ms))


def test_kardia_edf(classify):
    summary, *_ = classify("kardia-1l.edf")
    assert (summary["rate_hz"], summary["beats"]) == (300, pytest.approx(38, abs=2))


@pytest.mark.parametrize("name", ["kardia-1l.edf", "polar-h10-ecglogger.csv"])
def test_adaptive_finds_one_main_family_in_a_wearables_recording(
    classify, adaptive_model, tmp_path, name
):
    adaptive_model.save(model := tmp_path / "adaptive.json")
    summary, times_s, _ = classify(name, "--model", model, "--report", tmp_path / "report.html")
    assert np.array_equal(times_s, classify(name)[1])
    main = summary["families"]["largest"][0]
    assert main["normal"] and main["beats"] > summary["beats"] / 2


def test_of_fifteen_leads_ii_is_chosen(classify):
    summary, *_ = classify("rdsamp-15-leads.csv")
    assert (summary["lead"], summary["rate_hz"]) == ("ii", 1000)
