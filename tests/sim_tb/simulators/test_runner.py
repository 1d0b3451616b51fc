import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cocotb
import pytest
from cocotb.triggers import RisingEdge

from eventsim.errors import EventsimError
from sim_tb.simulators import runner
from sim_tb.simulators.builds import cached_build
from sim_tb.simulators.runner import LOG_NAME, BenchFailed, simulate

COUNTER = """
module counter;
  reg clk = 0;
  reg [15:0] count /*verilator public_flat_rw*/ = 0;
  reg done /*verilator public_flat_rw*/ = 0;
  integer cycles;
  initial if (!$value$plusargs("cycles=%d", cycles)) cycles = 1;
  always #5 clk = !clk;
  always @(posedge clk) begin
    cycles <= cycles - 1;
    if (cycles > 0) count <= count + `STEP; else done <= 1;
  end
endmodule
"""


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def counts(dut):
    await RisingEdge(dut.done)
    Path("count").write_text(str(int(dut.count.value)))


@cocotb.test()
async def never_counts(dut):
    raise AssertionError(os.environ["COMPLAINT"])


def run_counter(folder, text=COUNTER, **options):
    folder.mkdir(exist_ok=True)
    (folder / "counter.v").write_text(text)
    defaults = {"simulator": "icarus", "testcase": "counts", "defines": {"STEP": 3}}
    simulate(
        [folder / "counter.v"],
        top="counter",
        test_module=__name__,
        workdir=folder,
        plusargs=["+cycles=100"],
        harness=True,
        **defaults | options,
    )
    return int((folder / "count").read_text())


@pytest.fixture
def builds(tmp_path, monkeypatch):
    monkeypatch.setenv("EVENTSIM_CACHE", str(tmp_path / "the cache"))
    return lambda: [path for path in tmp_path.glob("the cache/builds/*") if path.is_dir()]


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
def test_a_harness_runs_in_silence(tmp_path, capfd, icarus, simulator):
    assert run_counter(tmp_path / "a folder", simulator=simulator) == 300
    assert capfd.readouterr() == ("", "")
    assert "PASS=1" in (tmp_path / "a folder" / LOG_NAME).read_text()


def test_a_build_is_reused_until_a_source_or_an_option_changes(tmp_path, icarus, builds):
    assert run_counter(tmp_path / "here") == run_counter(tmp_path / "there") == 300
    assert len(builds()) == 1
    assert run_counter(tmp_path / "here", defines={"STEP": 2}) == 200
    assert run_counter(tmp_path / "here", COUNTER.replace("count +", "count -")) == 2**16 - 300


def test_concurrent_callers_share_one_build(builds):
    built = []
    with ThreadPoolExecutor(4) as pool:
        folders = set(pool.map(lambda _: cached_build("kind", ["same"], built.append), range(8)))
    assert len(built) == 1
    assert list(folders) == builds()


def test_a_failed_test_is_quoted(tmp_path, icarus):
    with pytest.raises(BenchFailed, match=r"never_counts failed.*out of order"):
        run_counter(tmp_path, testcase="never_counts", env={"COMPLAINT": "out of order"})


def test_running_no_test_is_a_failure_even_after_a_pass(tmp_path, icarus):
    run_counter(tmp_path)
    with pytest.raises(BenchFailed, match="No cocotb test ran"):
        run_counter(tmp_path, testcase="absent")


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
def test_broken_verilog_leaves_no_build(tmp_path, icarus, builds, simulator):
    with pytest.raises(EventsimError, match=r"(?s)cannot compile.*counter\.v:"):
        run_counter(tmp_path, COUNTER.replace("reg clk", "reg reg"), simulator=simulator)
    assert builds() == []


@pytest.mark.parametrize(("simulator", "tool"), [("icarus", "iverilog"), ("verilator", r"g\+\+")])
def test_a_missing_tool_is_named(tmp_path, monkeypatch, simulator, tool):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(EventsimError, match=f"{tool} is not on PATH"):
        run_counter(tmp_path, simulator=simulator)


def test_a_python_without_its_shared_library_is_named(tmp_path, monkeypatch):
    monkeypatch.delenv("LIBPYTHON_LOC", raising=False)
    monkeypatch.setattr(runner, "find_libpython", lambda: None)
    with pytest.raises(EventsimError, match="shared library"):
        run_counter(tmp_path)
