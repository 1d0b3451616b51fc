import random

import cocotb
from cocotb.triggers import ClockCycles, RisingEdge, Timer

from hdl.registers import definition as regs
from hdl.registers.bank import RegisterBank
from sim_tb.blocks.ports import BusHost
from tests.hdl.bench import CLOCK_PERIOD_NS, reset, run_bench, start
from tests.hdl.layers.blocks import pulse, small

COUNTER_BITS = 9


async def bank_at_rest(dut):
    bus = BusHost(dut)
    memories = {"beta__read_data": 1, "hidden__read_data": 2, "output__read_data": 3}
    await start(dut, resting=1, next_key=0, status=2, increments=0, loses_sample=0, **memories)
    return bus


async def counts(bus):
    return [await bus.read(counter.address) for counter in regs.COUNTERS]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def follows_the_map(dut):
    bus = await bank_at_rest(dut)
    assert await bus.read(regs.ID.address) == regs.IDENTITY
    assert await bus.read(regs.LAYOUT.address) == regs.layout_checksum(small()[0])
    assert await bus.read(regs.STATUS.address) == regs.STATUS.pack(wants_label=1)
    for register in regs.REGISTERS:
        if register.access == "rw":
            assert await bus.read(register.address) == register.reset
        assert await bus.write(register.address, 2**32 - 1) == ("w" in register.access)
        word = await bus.read(register.address)
        assert (word is not None) == ("r" in register.access)
        if register.access == "rw":
            assert word == 2 ** sum(field.bits for field in register.fields) - 1
    await pulse(dut, "next_key")
    assert await bus.read(regs.KEY.address) == 1  # The restart command above had cleared it.

    for block in regs.weight_blocks(small()[0]):
        region = block.address >> regs.REGION_BITS
        assert await bus.read(block.addresses[-1]) == region
        if block.name != "hidden":
            assert await bus.read(block.addresses.stop) is None
    assert [await bus.read(address) for address in (7, 14, 16, 0x8008)] == [None] * 4


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def waits_for_the_network_to_rest(dut):
    bus = await bank_at_rest(dut)
    dut.resting.value = 0
    writing = cocotb.start_soon(bus.write(regs.KEY.address, 5))
    await ClockCycles(dut.clk, 20)
    assert (dut.key.value, dut.hold.value) == (0, 1)
    dut.resting.value = 1
    assert await writing
    assert dut.key.value == 5


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def counts_and_wraps(dut):
    bus, dice = await bank_at_rest(dut), random.Random(0)
    most, shifts = (1, 4, 3, 1, 1), (0, 1, 4, 6, 7)
    for forget in (reset(dut), bus.write(regs.COMMAND.address, 1), reset(dut)):
        await forget
        totals = [0] * 5
        for clock in range(dice.randrange(600, 700)):
            gains = [top if clock < 100 else dice.randint(0, top) for top in most]
            totals = [total + gain for total, gain in zip(totals, gains, strict=True)]
            dut.increments.value = sum(map(int.__lshift__, gains, shifts))
            await RisingEdge(dut.clk)
        dut.increments.value = 0
        assert await counts(bus) == [total % 2**COUNTER_BITS for total in totals]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def counts_lost_samples_up_to_its_limit(dut):
    bus, address = await bank_at_rest(dut), regs.LOST_SAMPLES.address
    for clocks, total in [(3, 3), (1 << 16, 0xFFFF)]:
        dut.loses_sample.value = 1
        await Timer(clocks * CLOCK_PERIOD_NS - 1, "ns")
        await RisingEdge(dut.clk)
        dut.loses_sample.value = 0
        assert await bus.read(address) == total
    await bus.write(regs.COMMAND.address, regs.COMMAND.pack(clear_counters=1))
    assert await bus.read(address) == 0


def test_register_bank(tmp_path):
    run_bench(RegisterBank(small()[0], COUNTER_BITS, can_bypass=True), __name__, tmp_path)


def test_the_checksum_follows_what_is_built_in_and_nothing_else():
    def checksum(changes):
        return regs.layout_checksum(small(changes)[0])

    assert checksum({"hidden.stdp.a_plus": 0.1}) != checksum({})
    assert checksum({"schedule.reward_epochs": 1}) == checksum({})
    assert checksum({"hidden.neuron.initial_weights": [0, 1]}) == checksum({})
    assert checksum({"hidden.neuron.tau_ticks": 9}) == checksum({"hidden.neuron.tau_ticks": 9.0})
