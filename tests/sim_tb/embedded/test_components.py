"""The public driver, monitor and scoreboard, on the chip's own ports and inside a system."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import cocotb
import numpy as np
import pytest
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, gather

import eventsim
import hdl
import sim_tb
from hdl.registers import definition as regs
from sim_tb.simulators.runner import simulate
from tests.hdl.adaptive import adaptive_model
from tests.needs import need_program

EXAMPLE = Path(__file__).parents[3] / "examples" / "system" / "verify_system.py"


class Bench:
    def __init__(self, dut, believed=lambda model: model):
        self.model = eventsim.load_model(os.environ["MODEL"])
        axi = hasattr(dut, "aclk")
        self._clock, self._reset, self._running = (
            (dut.aclk, dut.aresetn, 1) if axi else (dut.clk, dut.rst, 0)
        )
        self.driver = sim_tb.ChipDriver(dut, model=self.model, pauses=0.3)
        self.monitor = sim_tb.ChipMonitor(dut)
        self.scoreboard = sim_tb.ChipScoreboard(self.monitor, believed(self.model))
        Clock(self._clock, 10, "ns", impl="gpi").start()

    async def reset(self):
        self._reset.value = 1 - self._running
        await ClockCycles(self._clock, 4)
        self._reset.value = self._running

    async def failure(self):
        with pytest.raises(AssertionError) as failed:
            await self.scoreboard.check()
        return str(failed.value)


def with_other_classes(model):
    output = np.roll(model.weights.output, 1, axis=1)
    return replace(model, weights=model.weights._replace(output=output))


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def notices_what_differs(dut):
    bench = Bench(dut, with_other_classes)
    await bench.reset()
    assert "No beat was compared" in await bench.failure()
    await bench.driver.play("synthetic", 2)
    assert "the class is" in await bench.failure()
    await bench.driver.read(4 * regs.weight_blocks(bench.model.params)[-1].address)
    assert "the word at 0xc0000" in bench.scoreboard.mismatches[-1]
    with pytest.raises(eventsim.EventsimError, match="refuses to write"):
        await bench.driver.write("id", 0)
    with pytest.raises(eventsim.EventsimError, match="neither"):
        sim_tb.ChipMonitor(dut, "other_")


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def follows_loading_learning_and_reset(dut):
    bench = Bench(dut, with_other_classes)
    driver, params = bench.driver, bench.model.params
    await bench.reset()
    await driver.load()
    for stage in ["stdp"] * bool(params.hidden.neurons) + ["reward"]:
        await driver.restart(stage)
        await driver.write("key", 77)
        labels = ["V", None, "S"] if stage == "reward" else []
        await gather(driver.play("synthetic", 3), driver.teach(labels))
        await bench.scoreboard.check()
        counts = {counter.name: await driver.read(counter.name) for counter in regs.COUNTERS}
        assert counts["beats"] == 3 and counts["weight_updates"] > 0
    for block in regs.weight_blocks(params) + regs.family_blocks(params):
        for address in block.addresses[::7]:
            await driver.read(4 * address)
    await bench.reset()
    await driver.play("synthetic", 2)
    await bench.scoreboard.check()
    assert await driver.read("beats") > 0
    assert bench.scoreboard.beats == len(bench.monitor.results) > 3
    assert bench.scoreboard.mismatches == []


@pytest.mark.parametrize(("top", "name"), [("core", "lean"), ("axi", "adaptive")])
def test_the_components_on_the_chips_own_ports(tmp_path, top, name):
    need_program("g++")
    model = adaptive_model() if name == "adaptive" else eventsim.load_model(name)
    model.save(tmp_path / "model.json")
    simulate(
        hdl.write_verilog(tmp_path, model, top=top)[:1],
        top=f"eventsim_{top}",
        test_module=__name__,
        simulator="verilator",
        workdir=tmp_path,
        env={"MODEL": str(tmp_path / "model.json")},
    )


def test_the_example_verifies_its_system_under_cocotbs_runner(tmp_path, icarus):
    environment = {key: value for key, value in os.environ.items() if "PYTEST" not in key}
    done = subprocess.run(
        [sys.executable, EXAMPLE], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0 and "TESTS=1 PASS=1" in done.stdout, done.stdout
