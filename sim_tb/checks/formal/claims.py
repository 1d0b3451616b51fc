"""The way that a proof is written: a design with free inputs, and named claims about it."""

from amaranth import Elaboratable, Instance, Module, Signal, Value
from amaranth.back import rtlil
from amaranth.build import Platform
from amaranth.hdl import ValueLike
from amaranth.lib import stream, wiring

from hdl.parts import delayed_flag

TOP, HINT = "proof", "hint"


class Proof(Elaboratable):
    """A subclass makes its `design` and states its claims in `state`.

    The solver chooses every input of the design on every clock, and reset at any time.
    """

    def __init__(self, design: wiring.Component) -> None:
        self.design = design
        self.asserted: list[str] = []
        self.covered: list[str] = []

    def state(self, m: Module, design: wiring.Component) -> None:
        raise NotImplementedError

    def elaborate(self, platform: Platform | None) -> Module:
        self._m = m = Module()
        m.submodules.design = self.design
        self.state(m, self.design)
        return m

    def to_rtlil(self) -> str:
        members = self.design.signature.flatten(self.design)
        inputs = [Value.cast(port) for _, member, port in members if member.flow == wiring.In]
        text = rtlil.convert(self, name=TOP, ports=[i for i in inputs if isinstance(i, Signal)])
        # Amaranth's own `Assert` has no name, and it takes an `Instance` for a user's module.
        return text.replace("  cell \\$", "  cell $")

    def assume(self, condition: ValueLike, *, when: ValueLike = 1) -> None:
        """What the design's user must keep to."""
        self._m.submodules += _cell("$assume", condition, when)

    def hint(self, condition: ValueLike) -> None:
        """Narrows the search for cover traces. The claims are proved without it."""
        self._m.submodules[HINT] = _cell("$assume", condition, 1)

    def claim(self, name: str, condition: ValueLike, *, when: ValueLike = 1) -> None:
        self.asserted.append(name)
        self._m.submodules[name] = _cell("$assert", condition, when)

    def cover(self, name: str, condition: ValueLike) -> None:
        """The solver must find a trace that comes to this, so the assumptions leave room for it."""
        self.covered.append(name)
        self._m.submodules[name] = _cell("$cover", condition, 1)

    def past(self, value: Value, clocks: int = 1) -> Value:
        """Reset clears the past to 0."""
        for _ in range(clocks):
            later = Signal(value.shape(), name="past")
            self._m.d.sync += later.eq(value)
            value = later
        return value

    def was(self, flag: Value, clocks: int) -> Value:
        """`flag` was high on each of so many clocks before this one."""
        return delayed_flag(self._m, flag, "was", clocks).all()

    def keeps_offering(self, port: stream.Interface) -> Value:
        """The stream's rule: a word that was offered and not taken is offered again."""
        same = Value.cast(port.payload) == self.past(Value.cast(port.payload))
        return ~self.past(port.valid & ~port.ready) | port.valid & same


def moves(port: stream.Interface) -> Value:
    return port.valid & port.ready


def _cell(kind: str, condition: ValueLike, when: ValueLike) -> Instance:
    return Instance(kind, i_A=Value.cast(condition).bool(), i_EN=Value.cast(when).bool())
