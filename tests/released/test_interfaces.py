import pytest

from eventsim import profile
from hdl.host.driver import Beat
from hdl.registers.definition import layout_checksum
from tests.released import offers
from tests.released.pinned import keys_of, losses, lost_keys, pinned


@pytest.mark.parametrize("name", ["names", "flags", "settings", "hardware"])
def test_nothing_is_lost_or_moved(name):
    assert losses(pinned(name), getattr(offers, name)()) == []


def test_json_keys_and_csv_columns_stay(tmp_path):
    assert losses(pinned("outputs"), offers.outputs(tmp_path)) == []


def test_verilog_writes_the_same_files(tmp_path):
    summary = offers.run("verilog", "--model", "lean", "-o", tmp_path)
    assert lost_keys("verilog", summary) == []
    images = {f"{name}_weights.hex" for name in ("hidden", "inhibitory", "output")}
    released = {"eventsim_core.v", "eventsim_registers.h", "registers.md", *images}
    assert released <= {file.name for file in tmp_path.iterdir()}


def newly_required(then, now, place=""):
    """Arguments without a default that a released function or command did not have."""
    found = [
        f"{place}/{name}"
        for name, about in now.get("arguments", {}).items()
        if name not in then.get("arguments", {name})
        and "default" not in about
        and not about.get("kind", "").startswith("var_")
    ]
    for key in then.keys() & now.keys() - {"arguments"}:
        if isinstance(then[key], dict):
            found += newly_required(then[key], now[key], f"{place}/{key}")
    return found


@pytest.mark.parametrize("name", ["names", "flags"])
def test_a_new_argument_is_optional(name):
    assert newly_required(pinned(name), getattr(offers, name)()) == []


def test_a_beat_unpacks_as_peak_and_label():
    peak, label = Beat(7, "V")
    assert (peak, label) == (7, "V")


@pytest.mark.parametrize("name", offers.PROFILES)
def test_every_set_name_can_be_set(name):
    values = pinned("settings")[name]
    assert profile(name).changed(values) == profile(name)


def test_flashed_lean_boards_are_known():
    assert layout_checksum(profile("lean")) == 0x35DCCBC6


def test_the_comparisons_allow_additions_and_nothing_else():
    then = {"f": {"arguments": {"a": {"place": 0}}}}
    grown = {"f": {"arguments": {"a": {"place": 0}, "b": {"default": "1"}}}, "g": {}}
    assert losses(then, grown) == newly_required(then, grown) == []
    moved = {"f": {"arguments": {"b": {"place": 0}, "a": {"place": 1}}}}
    assert losses(then, moved) == ["/f/arguments/a/place was 0, and is 1"]
    assert newly_required(then, moved) == ["/f/b"]
    assert losses(keys_of({"rows": [{"a": 1}]}), keys_of({"rows": [{"b": 1}]})) == [
        "/rows/[]/a is gone"
    ]
