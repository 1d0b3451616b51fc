"""Block testbenches: cocotb tests that live in the pytest file which runs them.

@cocotb.test(timeout_time=1, timeout_unit="ms")
async def echoes(dut):  # No `test_` prefix, or pytest would collect it.
    source, sink = Source(dut, "i", gaps=0.3), Sink(dut, "o", stalls=0.3)
    await start(dut)
    cocotb.start_soon(source.send(bench_settings()["words"]))
    assert await sink.receive(3) == [1, 2, 3]

def test_echo(tmp_path):
    run_bench(Echo(), __name__, tmp_path, settings={"words": [1, 2, 3]})
"""

import json
from pathlib import Path

from hdl.verilog import to_verilog
from sim_tb.blocks.ports import CLOCK_PERIOD_NS, Sink, Source, reset, start
from sim_tb.simulators.runner import simulate
from tests.needs import need_program

__all__ = ["CLOCK_PERIOD_NS", "Sink", "Source", "bench_settings", "reset", "run_bench", "start"]


def run_bench(
    component, test_module, tmp_path, *, simulator="icarus", testcase=None, settings=None
):
    """Run the cocotb tests of `test_module` in `tmp_path`, with `component` as their `dut`."""
    need_program("iverilog" if simulator == "icarus" else "g++")
    tmp_path.mkdir(parents=True, exist_ok=True)
    source = tmp_path / "dut.v"
    source.write_text(to_verilog(component, "dut"))
    (tmp_path / "settings.json").write_text(json.dumps(settings))
    simulate(
        [source],
        top="dut",
        test_module=test_module,
        simulator=simulator,
        workdir=tmp_path,
        testcase=testcase,
    )


def bench_settings():
    """Inside a cocotb test, the `settings` given to `run_bench`."""
    return json.loads(Path("settings.json").read_text())
