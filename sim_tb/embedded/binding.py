"""Finds the chip's ports among the signals of a scope, by a prefix and their own names."""

from typing import NamedTuple

from cocotb.handle import HierarchyObject, LogicObject, ValueObjectBase
from cocotb.triggers import ReadOnly

from eventsim.errors import EventsimError


class Stream(NamedTuple):
    word: ValueObjectBase
    valid: LogicObject
    ready: LogicObject


class Binding:
    """`is_axi` tells the AXI top from the core. A port is looked up when it is first wanted."""

    def __init__(self, scope: HierarchyObject, prefix: str, clock: LogicObject | None) -> None:
        self._scope, self._prefix = scope, prefix
        self.is_axi = self.has("s_axis_sample_tvalid") or self.has("s_axil_arvalid")
        if not (self.is_axi or self.has("beats__valid") or self.has("bus__request")):
            raise EventsimError(
                f"{scope._path} has neither {prefix}s_axis_sample_tvalid nor {prefix}beats__valid. "
                "Give the chip's instance, or the module and the prefix of its wires."
            )
        self.clock = self["aclk" if self.is_axi else "clk"] if clock is None else clock

    def has(self, port: str) -> bool:
        return hasattr(self._scope, self._prefix + port)

    def __getitem__(self, port: str) -> ValueObjectBase:
        if not self.has(port):
            raise EventsimError(
                f"{self._scope._path} has no signal {self._prefix}{port}. Give it that name, or "
                "bind to the chip's instance. A clock of another name can be given as `clock`."
            )
        return getattr(self._scope, self._prefix + port)

    def _stream_ports(self, role: str) -> list[str]:
        axi = {"inputs": "s_axis_sample", "results": "m_axis_result", "labels": "s_axis_label"}
        if self.is_axi:
            return [f"{axi[role]}_t{member}" for member in ("data", "valid", "ready")]
        name = "beats" if role == "inputs" else role
        return [f"{name}__{member}" for member in ("payload", "valid", "ready")]

    def has_stream(self, role: str) -> bool:
        return all(map(self.has, self._stream_ports(role)))

    def stream(self, role: str) -> Stream:
        """`role` is inputs, results or labels."""
        return Stream(*(self[port] for port in self._stream_ports(role)))

    def channel(self, name: str, word: str) -> Stream:
        """One of AXI4-Lite's five."""
        return Stream(*(self[f"s_axil_{name}{member}"] for member in (word, "valid", "ready")))

    async def settled(self) -> None:
        """Until signals are as the next rising edge will see them.

        At that edge itself, a simulator may already show an inner module's new values.
        """
        await self.clock.falling_edge
        await ReadOnly()


def is_high(signal: ValueObjectBase) -> bool:
    return str(signal.value) == "1"
