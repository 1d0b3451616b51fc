"""Verify the monitor inside a system of your own: python verify_system.py [icarus|verilator]"""

import sys
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.runner import get_results, get_runner

import hdl
import sim_tb


@cocotb.test(timeout_time=10, timeout_unit="ms")
async def the_alarm_follows_the_beats(dut: Any) -> None:
    driver = sim_tb.ChipDriver(dut, "ecg_", clock=dut.clk)
    monitor = sim_tb.ChipMonitor(dut.monitor)
    scoreboard = sim_tb.ChipScoreboard(monitor)
    dut.reset_n.value = 0
    Clock(dut.clk, 10, "ns", impl="gpi").start()
    await ClockCycles(dut.clk, 4)
    dut.reset_n.value = 1
    await driver.play("synthetic", seconds=3)
    await scoreboard.check()
    await ClockCycles(dut.clk, 30)
    assert dut.beats.value == len(monitor.results)
    assert dut.alarm.value == any(result.label == "V" for result in monitor.results)


if __name__ == "__main__":
    runner = get_runner(sys.argv[1] if len(sys.argv) > 1 else "icarus")
    sources = [Path(__file__).with_name("ecg_system.v"), hdl.write_verilog("rtl", top="axi")[0]]
    runner.build(sources=sources, hdl_toplevel="ecg_system", timescale=("1ns", "1ps"))
    tests, failures = get_results(runner.test("verify_system", hdl_toplevel="ecg_system"))
    sys.exit(failures or not tests)
