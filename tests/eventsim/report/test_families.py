import re
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pytest
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from eventsim import Evaluation, EventsimWarning, classify, from_array, synthetic_patient
from eventsim.params.ecg import CLASSES, SAMPLES_AFTER, SAMPLES_BEFORE
from eventsim.params.formats import Layer
from eventsim.recording import Unreadable
from eventsim.report import families, network, weights
from eventsim.training.naming import early_beats
from tests.reports import data_of, text_of

N, S, V, F, Q = range(len(CLASSES))


@pytest.fixture(scope="module")
def result(adaptive_model):
    return classify(synthetic_patient(20, 4), adaptive_model)


def largest(result):
    return result.to_dict()["families"]["largest"]


def sums_on(page):
    """The words and numbers of all that names change, but for the ECG."""
    parts = "document.querySelectorAll('h1, #ectopy, .card:has(select) .counts')"
    text = page.value(f"[...{parts}].map((part) => part.innerText).join(' ')")
    return [float(word) if re.fullmatch(r"\d+\.\d", word) else word for word in text.split()]


def choose(page, family, letter):
    Select(page.find(f"#family-{family} select")).select_by_value(letter)
    page.settle()


def test_a_shape_is_the_mean_of_the_recorded_beats(result):
    card = families.family_cards(result, largest(result))["cards"][1]
    peaks = result.samples[result.families == card["family"]]
    signal = result.recording.read(0, result.recording.length)
    beats = signal[peaks[:, None] + np.arange(2 - SAMPLES_BEFORE, SAMPLES_AFTER - 1, 2)]
    mean_mv = (beats - np.median(beats, axis=1, keepdims=True)).mean(axis=0)
    np.testing.assert_allclose(card["mean"], 1000 * mean_mv, atol=0.5)
    assert sum(card["timeline"]) == card["beats"] == len(peaks)


@pytest.mark.filterwarnings("ignore:.*(optimistic|mostly Q)")
@pytest.mark.parametrize("names", [{}, {1: "Q"}])
def test_the_raster_has_every_spike_of_its_beat(result, names):
    result = classify(result.recording, result.adapted_model, names=names)
    example = network.busiest_beat(result)
    assert len(example.golden) == result.events[example.beat, 0]
    assert example.winner == result.classes[example.beat]
    (fired,) = example.golden[example.golden[:, 1] == Layer.FAMILY, 2]
    assert fired == result.internals.firings["neuron"][example.beat]


def test_the_weights_shown_are_those_learnt(result):
    cells = weights.cell_weights(result.model)
    assert [cell["name"] for cell in cells] == result.model.params.front_end.cell_names
    leads, output = np.array([cell["leads"] for cell in cells]), result.model.weights.output
    assert leads.any() and (leads[range(len(leads)), output.argmax(1)] == leads.max(1)).all()
    normal = largest(result)[0]["family"]
    (neuron,) = (n for n in weights.family_weights(result)["neurons"] if n["family"] == normal)
    usual = result.internals.firings["points"][result.families == normal].mean(axis=0)
    assert np.corrcoef(np.subtract(neuron["positive"], neuron["negative"]), usual)[0, 1] > 0.98


@pytest.mark.parametrize("letter", "NVQ")
def test_the_page_relabels_and_sums_as_python_does(show, result, letter):
    classes, early = result.classes.copy(), early_beats(result.times_s)
    normal = largest(result)[0]["family"]
    own = np.flatnonzero(result.families == normal)
    classes[own[::7]] = S
    gap = Unreadable(result.times_s[own[50]] + 0.46, result.times_s[own[50]] + 0.5, "clipping")
    before = replace(result, classes=classes, unreadable=[gap])
    renamed = classes.copy()
    renamed[own] = CLASSES.index(letter)
    if letter == "N":
        renamed[own[(classes[own] == S) & early[own]]] = S
    expected = show(replace(before, classes=renamed).write_report)
    sums, bars = sums_on(expected), expected.value("overview.data.map((each) => each.y)")

    page = show(before.write_report)
    unnamed = sums_on(page)
    choose(page, normal, letter)
    # The two languages round half a tenth of a second differently.
    assert sums_on(page) == pytest.approx(sums, abs=0.11) and sums != unnamed
    assert page.value("overview.data.map((each) => each.y)") == bars
    row = page.series("given")
    assert row["text"] == [CLASSES[each] for each in renamed[result.times_s.searchsorted(row["x"])]]
    assert page.find("#preview").is_displayed()
    choose(page, normal, "")
    assert (
        sums_on(page) == pytest.approx(unnamed, abs=0.11)
        and not page.find("#preview").is_displayed()
    )


def test_the_download_and_the_command_teach_the_network(
    show, command, adaptive_model, database, tmp_path, monkeypatch
):
    monkeypatch.chdir(home := shutil.copytree(database, tmp_path / "home"))
    adaptive_model.save(model := home / "my $(model).json")
    words, found = ("classify", home / "a.hea", "--model", model, "--peaks", "detect", "--json"), {}
    page = show(lambda path: found.update(command(*words, "--report", path).json), width=360)
    family = found["families"]["largest"][1]["family"]
    assert page.value("document.documentElement.scrollWidth") <= 360
    assert not page.find("#download").is_enabled()
    choose(page, family, "Q")
    where = {"behavior": "allow", "downloadPath": str(home)}
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", where)
    page.click("#download")
    WebDriverWait(page.driver, 60, 0.05).until(lambda _: (home / "names.csv").exists())

    line = page.find("#command").text
    assert str(home) not in line
    taught = command(*shlex.split(line)[1:], "--json").json["families"]["largest"][1]
    assert (taught["family"], taught["name"], taught["class"]) == (family, "Q", "Q")
    assert data_of(home / "named.html")["naming"]["names"] == {str(family): "Q"}
    again = command("classify", "b", "--model", "named.json", "--names", "names.csv")
    assert again.status == 2 and "other families" in again.err


def test_a_family_leads_to_its_beats(show, result):
    page = show(result.write_report)
    family = largest(result)[1]["family"]
    page.go_to("1:00")
    page.click(f"#family-{family} .link")
    times_s = result.times_s[result.families == family]
    assert np.mean(page.view()) == pytest.approx(times_s[times_s >= 60][0])
    assert f"family {family}" in page.find("#position").text
    row = page.series("family")
    assert row["text"] == list(map(str, result.families[result.times_s.searchsorted(row["x"])]))
    assert page.value("document.getElementById('family-raster').layout.shapes.length") == 2


def test_too_many_beats_can_still_be_named(show, result, monkeypatch):
    monkeypatch.setattr(families, "MAX_RELABELLED", 10)
    page = show(result.write_report)
    choose(page, largest(result)[0]["family"], "V")
    assert "too many beats" in page.find("#families").text
    assert page.find("#download").is_enabled() and not page.find("#preview").is_displayed()


def test_an_evaluation_and_an_empty_recording_offer_no_names(show, result, tmp_path):
    with pytest.warns(EventsimWarning):
        empty = classify(from_array(np.zeros(1500), 250, name="flat"), result.model)
    for write in (Evaluation({0: [result]}, []).write_report, empty.write_report):
        show(write)
        text = text_of(tmp_path / "report.html")
        assert "What the family neurons learnt" in text and "no hidden layer" in text
        assert "Download" not in text
