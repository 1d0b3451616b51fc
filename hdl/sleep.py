"""Keeping what has nothing to do from switching. An FPGA's Verilog gets none of this.

An FPGA's clock runs on and its memories are read in every clock. So each condition given here must
hold whenever it matters to something that is used later, and a block then behaves alike on both.
"""

from contextlib import AbstractContextManager, nullcontext

from amaranth import Module, Mux, Signal, Value
from amaranth.hdl import ValueLike

from hdl.parts import delayed_flag, named
from hdl.targets import Platform, is_asic

#: The attribute of the register whose enable says when its module is awake.
AWAKE = "awake"


def awake_while(m: Module, platform: Platform, condition: Value, *, linger: int = 0) -> None:
    """Clock `m` and its submodules only in reset, under `condition`, and for `linger` more."""
    if not is_asic(platform):
        return
    if linger:
        working = named(m, condition, "working")
        condition = working | delayed_flag(m, working, "worked", linger).any()
    # As a register, it is reached by the same resets and enables as the rest of the module.
    marker = Signal(name="awake", attrs={AWAKE: 1})
    with m.If(condition):
        m.d.sync += marker.eq(1)


def only_while(m: Module, platform: Platform, needed: Value) -> AbstractContextManager[None]:
    """For `with`: the registers inside are written only while that is `needed`."""
    return m.If(needed) if is_asic(platform) else nullcontext()


def read_enable(platform: Platform, needed: Value) -> ValueLike:
    """For a memory that is to be read only while that is `needed`."""
    return needed if is_asic(platform) else 1


def isolated(platform: Platform, value: Value, needed: Value) -> Value:
    """`value` while it is `needed`, and otherwise 0, so that the logic behind it keeps still."""
    return Mux(needed, value, 0) if is_asic(platform) else value
