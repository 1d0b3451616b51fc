import cocotb
from cocotb.triggers import ClockCycles, RisingEdge

from eventsim.params.layers import Neuron
from hdl.layers.lif import LIF_LATENCY, LifArray
from tests.hdl.bench import run_bench, start
from tests.hdl.layers.blocks import send_events, watch

NEURON = Neuron(threshold=100, tau_ticks=10.0, reset="subtract", efficacy_bits=8, fraction_bits=2)
# Tick, efficacy (negative inhibits, twice as strongly), then the potential and whether it fires.
STORY = [
    (0, 80, 80, False),
    (10, 0, 29, False),  # 80/e
    (10, 90, 19, True),
    (10, 255, 99, False),  # Once a tick, and never above the threshold.
    (11, 10, 0, True),  # 99·e^−0.1 rounds to 90.
    (11, -20, -40, False),
    (11, -90, -100, False),  # The floor.
    (15, 67, 0, False),  # 100·e^−0.4
]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def follows_the_equations(dut):
    touched = []
    await start(dut, tick=0, clear__valid=0, synapse__valid=0, synapse__payload=0, weight=0)
    cocotb.start_soon(watch(dut, "touched", touched))
    await send_events(dut, "clear", range(2))
    for dut.tick.value, efficacy, potential, fires in STORY:
        await send_events(dut, "synapse", [(efficacy < 0) << 1 | 1])
        dut.weight.value = abs(efficacy) << 2 | 3
        await RisingEdge(dut.clk)
        dut.weight.value = 0
        await ClockCycles(dut.clk, LIF_LATENCY)
        assert touched.pop() == fires << 9 | (potential & 0xFF) << 1 | 1


def test_lif_array(tmp_path):
    run_bench(LifArray(NEURON, count=2, ticks=16, strength_shift=1), __name__, tmp_path)
