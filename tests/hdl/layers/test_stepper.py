import cocotb
import pytest
from cocotb.triggers import RisingEdge

from hdl.layers.stepper import Stepper
from tests.hdl.bench import bench_settings, run_bench, start


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def keeps_each_layer_a_tick_behind(dut):
    ticks = bench_settings()
    await start(dut, run=0, busy=0)
    dut.run.value = 1
    for _ in range(2):
        steps, work = [], 0
        await RisingEdge(dut.clk)
        while not dut.ends.value:
            if dut.step.value:
                assert not work
                names = ("clear", "encode", "decide", "encoder_tick", "hidden_tick", "output_tick")
                steps.append({name: int(dut[name].value) for name in names})
                work = len(steps) % 3
            else:
                work = max(work - 1, 0)
            dut.busy.value = work > 0
            await RisingEdge(dut.clk)
        seen = {name: [step[name] for step in steps] for name in names}
        assert seen["clear"] == [1] + [0] * (ticks + 2)
        assert seen["encode"] == [1] * ticks + [0] * 3
        assert seen["decide"] == [0] * (ticks + 2) + [1]
        assert seen["encoder_tick"][:ticks] == seen["hidden_tick"][1:-2] == [*range(ticks)]
        assert seen["output_tick"][2:] == [*range(ticks), ticks - 1]


@pytest.mark.parametrize("ticks", [1, 5])
def test_stepper(tmp_path, ticks):
    run_bench(Stepper(ticks), __name__, tmp_path, settings=ticks)
