from dataclasses import replace

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys

from eventsim import Evaluation, EventsimWarning, classify, from_array
from eventsim.params.formats import Layer
from eventsim.report import page as report
from eventsim.report.network import busiest_beat

HOSTILE = "</script><img src=x onerror=alert(1)><!-- \"'{{7*7}}&amp;"
WRONG = [40, 90]


@pytest.fixture(scope="module")
def result(flawless):
    classes = flawless.classes.copy()
    classes[WRONG] = (classes[WRONG] + 1) % 3
    return replace(flawless, classes=classes)


def test_a_reader_can_page_zoom_and_jump(show, result):
    page = show(result.write_report)
    page.go_to("0:20")
    assert page.view() == [20, 30]
    signal = page.series("signal")
    samples = np.rint(np.array(signal["x"]) * result.recording.rate_hz).astype(int)
    truth = result.recording.read(0, result.recording.length)[samples]
    np.testing.assert_allclose(signal["y"], truth, atol=0.0026)
    for name, classes in (("given", result.classes), ("reference", result.reference)):
        row = page.series(name)
        beats = np.searchsorted(result.times_s, row["x"])
        assert WRONG[0] in beats
        assert row["text"] == ["NSVFQ"[each] for each in classes[beats]]

    abnormal = result.times_s[(result.classes > 0) & (result.times_s >= 20)]
    jumps = [("next-abnormal", abnormal[0]), ("next-abnormal", abnormal[1])]
    jumps += [("previous-abnormal", abnormal[0])]
    for button, time in jumps:
        page.click(f"#{button}")
        assert np.mean(page.view()) == pytest.approx(time)
    page.go_to("0")
    for beat in WRONG:
        page.click("#next-wrong")
        assert np.mean(page.view()) == pytest.approx(result.times_s[beat])
    assert page.find("#position").text.startswith("2 of 2 wrong")
    assert not page.find("#next-wrong").is_enabled()

    page.go_to("1:00")
    page.click("#later")
    page.click("#zoom-in")
    assert page.view() == [73, 77]
    ActionChains(page.driver).send_keys(Keys.LEFT).perform()
    page.settle()
    assert page.view() == [69, 73]
    ActionChains(page.driver).drag_and_drop_by_offset(page.find("#trace"), -250, 0).perform()
    page.wait_for("time.value === '1:10'")


def test_names_stay_text_and_records_can_be_chosen_on_a_phone(show, result, flawless):
    named = replace(result, recording=replace(result.recording, name=HOSTILE))
    page = show(Evaluation({0: [flawless, named]}, [HOSTILE]).write_report, width=360)
    assert page.value("document.querySelectorAll('img').length") == 0
    assert page.value("document.documentElement.scrollWidth") <= 360
    assert not page.find("#next-wrong").is_enabled()
    link = "#records tr:nth-child(3) .link"
    assert page.find(link).text == HOSTILE
    page.click(link)
    assert page.value("record.selectedOptions[0].text") == HOSTILE
    assert page.find("#next-wrong").is_enabled()
    page.resize(800)
    page.wait_for("trace.layout.width > 600 && fields.layout.width > 600")


def test_a_mismatch_leads_the_page_and_is_ringed_in_the_raster(show, result):
    example = busiest_beat(result)
    counts = {"spikes": len(example.golden)}
    summary = {"simulator": "icarus", "beats": 1, "stages": {"infer": 1}, "mismatches": 1}
    summary |= {"golden": counts, "rtl": {"spikes": counts["spikes"] - 1}, "testbench": {}}
    comparison = report.Comparison(summary, ["Lost"], example._replace(rtl=example.golden[1:]))
    named = replace(result, recording=replace(result.recording, name=HOSTILE, lead=HOSTILE))
    page = show(lambda path: report.write_classification_report(path, named, "verify", comparison))
    assert page.find("h1").text == f"The RTL differs from the golden model on record {HOSTILE}"
    assert HOSTILE in page.find(".facts").text
    assert page.find("#counts .failed").text.startswith("Spikes")
    tick, layer, neuron = example.golden[0].tolist()
    rings = page.value("raster.data.filter((each) => each.text?.length).map(({x, y}) => [x, y])")
    assert (layer, rings) == (Layer.ENCODER, [[[tick], [neuron]]])
    dashes = page.value("[...raster.querySelectorAll('.shapelayer path')].map((p) => p.outerHTML)")
    assert "".join(dashes).count("H") == 2 * counts["spikes"] - 1
    assert page.value("energy.data[0].x.slice(-2)") == [result.cost.energy_uj_per_beat, 1.78]
    neuron = result.model.params.hidden.neuron
    first_field = result.model.weights.hidden[: result.model.params.front_end.window_length, 0]
    drawn = page.value("fields.data[0].z.find((row) => row[0] !== null)")[: len(first_field)]
    assert drawn == pytest.approx(100 * first_field / neuron.weight_max, abs=0.5)


def test_what_was_left_out_is_named_and_passed_over(show, lasting, monkeypatch):
    monkeypatch.setattr(report, "MAX_BYTES", 2_300_000)
    page = show(lasting(48)[0].write_report)
    assert "left out" in page.find("#reductions").text
    assert not page.find("#next-wrong").is_displayed()
    page.go_to("30:00:05")
    assert page.view()[0] == 30 * 3600 + 5
    assert "left out of this file" in page.find("#trace").text
    for control in ("#next-abnormal", "#overview"):
        page.click(control)
        assert page.series("given")["x"] and any(page.series("signal")["y"])
    assert "reduced detail" in page.find("#trace").text
    assert 20 < page.view()[0] / 3600 < 26


def test_a_recording_without_beats_says_so(show, pool_model):
    with pytest.warns(EventsimWarning):
        empty = classify(from_array(np.zeros(1500), 250, name="flat"), pool_model)
    page = show(empty.write_report)
    assert page.find("h1").text == "No beats were found in record flat"
    assert "flat line" in page.find("#trace").text
