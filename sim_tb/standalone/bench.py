"""The cocotb test that only waits for the Verilog testbench, so that builds are shared."""

import cocotb
from cocotb.handle import HierarchyObject
from cocotb.triggers import Timer


@cocotb.test()
async def waits_for_the_verdict(testbench: HierarchyObject) -> None:
    await Timer(1, "ns")
    if not testbench.over.value:
        await testbench.over.rising_edge
    await Timer(1, "ns")
