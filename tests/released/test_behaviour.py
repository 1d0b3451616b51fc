import lzma

import pytest

from eventsim import load_model, profile
from tests.released import offers
from tests.released.pinned import PINS, losses, lost_keys, pinned

THEN = pinned("behaviour")


def test_the_shipped_lean_model_is_the_released_one():
    model = load_model("lean")
    assert model.params == profile("lean")
    assert losses(THEN["lean weights"], offers.weights_of(model)) == []


@pytest.mark.parametrize("name", offers.MODELS)
def test_a_model_keeps_its_peaks_spikes_and_classes(name):
    now = offers.answers(offers.sample_recording(), offers.MODELS[name])
    assert losses(THEN["synthetic"][name], now) == []


@pytest.mark.filterwarnings("ignore:119 was in this model's pool")
@pytest.mark.parametrize("name", offers.MODELS)
def test_it_keeps_them_on_a_real_record(name, mitdb):
    now = offers.answers(mitdb / "119", offers.MODELS[name])
    assert losses(THEN["mitdb/119"][name], now) == []


@pytest.mark.parametrize("name", offers.PROFILES)
def test_a_profile_learns_the_same_weights(name, tmp_path):
    assert losses(THEN["learnt"][name], offers.learnt(name, tmp_path)) == []


@pytest.mark.usefixtures("another_default")
def test_released_verilog_verifies_without_naming_its_model(tmp_path, icarus):
    (tmp_path / "core.v").write_bytes(lzma.decompress((PINS / "lean_core.v.xz").read_bytes()))
    options = ("--rtl", tmp_path, "--sim", icarus, "--beats", 2, "--waveform", tmp_path / "m.vcd")
    summary = offers.run("verify", "synthetic", *options)
    assert (summary.get("error"), summary.get("first_mismatch")) == (None, None)
    assert lost_keys("verify", summary) == []
