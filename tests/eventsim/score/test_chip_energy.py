from dataclasses import replace

import pytest

import eventsim
from eventsim.cli import main
from eventsim.model.weights import initial_weights
from eventsim.score.chip_energy import ChipPrices, Events, chip_prices, filtered_samples


@pytest.mark.parametrize("name", ["adaptive", "lean", "paper"])
def test_each_profile_has_its_own_prices(name):
    prices = chip_prices(eventsim.profile(name))
    assert (prices.profile, prices.too_far) == (name, ())
    assert min(prices.prices_pj) >= 0
    assert min(prices.prices_pj.sample, prices.prices_pj.idle_clock, prices.leakage_uw) > 0


def test_the_estimate_is_a_sum():
    prices = ChipPrices("lean", Events(1e3, 2e3, 3e3, 4e3, 5e3, 1), leakage_uw=2, too_far=())
    estimate = prices.estimate(Events(10, 20, 30, 40, 4, 80_000), seconds=3)
    assert estimate["dynamic_uj_per_beat"] == pytest.approx(0.1)
    assert estimate["total_uj_per_beat"] == pytest.approx(1.6)
    assert prices.estimate(Events(0, 0, 0, 40, 0, 80_000), seconds=3) is None


def test_the_first_samples_count_twice():
    assert [filtered_samples(seconds, from_reset=True) for seconds in (1, 2)] == [360, 720 + 512]
    assert filtered_samples(2, from_reset=False) == 720


def test_classify_says_when_a_network_is_too_far(tmp_path, capsys):
    lean = eventsim.load_model("lean")
    for factor, is_too_far in [(1, False), (4, True)]:
        params = lean.params.changed({"ticks": factor * lean.params.ticks + 1})
        replace(lean, params=params, weights=initial_weights(params, 0)).save(tmp_path / "m.json")
        assert main(["classify", "synthetic", "--model", str(tmp_path / "m.json")]) == 0
        text = capsys.readouterr().out
        assert "The whole chip, estimated before layout" in text
        assert ("too far from lean for its fitted prices to hold (ticks: " in text) == is_too_far


def test_an_evaluation_leaves_out_the_time_before_its_test_beats():
    lean = eventsim.load_model("lean")
    whole = eventsim.classify("synthetic", lean).to_dict()["whole_chip"]
    tested = eventsim.evaluate("synthetic", start=lean, jobs=1)
    durations = [result.recording.duration_s - 300 for result in tested.results[0]]
    assert tested.cost().seconds == pytest.approx(sum(durations))
    estimate = tested.to_dict()["whole_chip"]
    assert estimate["total_uj_per_beat"] == pytest.approx(whole["total_uj_per_beat"], rel=0.3)
