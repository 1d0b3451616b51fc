"""The cocotb test that only waits for the Verilog testbench, so that builds are shared."""

from typing import Any

import cocotb
from cocotb.triggers import Timer


@cocotb.test()
async def waits_for_the_verdict(testbench: Any) -> None:
    await Timer(1, "ns")
    if not testbench.over.value:
        await testbench.over.rising_edge
    await Timer(1, "ns")
