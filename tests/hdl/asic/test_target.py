import re
from unittest.mock import Mock

import pytest

import eventsim
import hdl
import sim_tb
from eventsim.cli import main
from sim_tb.checks.regression import check_random
from sim_tb.jobs import verification
from tests.hdl.layers.blocks import small
from tests.needs import need_program


@pytest.fixture(scope="module")
def small_model():
    params, weights = small({"front_end.overlapping_windows": 1, "front_end.level_shift": 4})
    weights.beta[:] *= 20
    return eventsim.Model(params, weights)


def test_nothing_has_a_first_value_and_only_the_wrapper_holds_a_memory(tmp_path):
    files = {file.name: file.read_text() for file in hdl.write_verilog(tmp_path, target="asic")}
    core = files["eventsim_core.v"]
    for name in ("eventsim_core.v", "eventsim_ram.v", "eventsim_clock_gate.v"):
        assert not re.search(r"\binitial\b|\$readmem|\breg [^;]*=", files[name])
    assert not re.search(r"\breg [^;]*\S +\[\d+:\d+\];", core)
    assert re.search(r"\breg [^;]*words\[", files["eventsim_ram.v"])
    assert "eventsim_ram #(" in core
    assert "eventsim_clock_gate " in core
    assert "output_weights.hex" in files


def test_the_default_model_shows_no_x_in_icarus(icarus, monkeypatch):
    write = Mock(wraps=hdl.write_verilog)
    monkeypatch.setattr(verification, "write_verilog", write)
    assert main(["verify", "synthetic", "--target", "asic", "--beats", "2", "--sim", icarus]) == 0
    assert write.call_args.kwargs["target"] == "asic"


def test_a_random_network_is_stalled_and_reset(icarus):
    summary = check_random(count=0, cases=["1"], simulator=icarus, target="asic", jobs=1)
    assert summary["cases"][0]["mismatch"] is None


def test_every_stage_learns_and_a_missing_reset_shows(tmp_path, small_model):
    need_program("g++")
    core = hdl.write_verilog(tmp_path, small_model, target="asic")[0]
    assert sim_tb.verify("synthetic", small_model, beats=3, learn=True, rtl=tmp_path).passed

    # The counters then keep what they powered up with, which would be 0 on an FPGA.
    ports = r"(eventsim_core_registers_counters counters \([^;]*\.rst\()rst"
    text, changed = re.subn(ports, r"\g<1>1'b0", core.read_text())
    assert changed == 1
    core.write_text(text)
    assert not sim_tb.verify("synthetic", small_model, beats=1, rtl=tmp_path).passed


def test_another_target_is_refused(tmp_path):
    with pytest.raises(eventsim.EventsimError, match="fpga, asic"):
        hdl.write_verilog(tmp_path, target="cpld")
