"""Stopping the clock of a block that has nothing to do."""

from typing import Any

from amaranth import Module, Signal

#: The attribute of the register whose enable says when its module is awake.
AWAKE = "awake"


def awake_while(m: Module, platform: Any, condition: Any) -> None:
    """On an ASIC, clock `m` and its submodules only while `condition` holds, and in reset.

    An FPGA's clock runs on. So `condition` must hold in every clock whose edge changes something
    that is used later, and the block then behaves alike on both.
    """
    if getattr(platform, "gates_clocks", False):
        # As a register, it is reached by the same resets and enables as the rest of the module.
        marker = Signal(name="awake", attrs={AWAKE: 1})
        with m.If(condition):
            m.d.sync += marker.eq(1)
