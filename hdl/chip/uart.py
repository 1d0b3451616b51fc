"""The monitor behind a serial line."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from eventsim.model.weights import Weights
from eventsim.params.network import Parameters
from hdl.chip.frames import FrameReceiver, FrameSender
from hdl.chip.line import LineReceiver, LineSender
from hdl.chip.monitor import Monitor
from hdl.chip.server import Server
from hdl.targets import Platform

DIVISOR_BITS = 16


class UartChip(wiring.Component):
    """Answers each frame from the host with one of its own.

    Latency: A reply begins once its request is whole, and ends once that has been carried out.
    Throughput: One request at a time, at a byte in 10 bit times each way.

    Ports:
        divisor: The clocks a bit, and at least 4. Tie it to a constant.
        rx: May change at any time.
        tx: Always valid, and high while idle.
    """

    def __init__(
        self, params: Parameters, weights: Weights, *, divisor_bits: int = DIVISOR_BITS
    ) -> None:
        self._params, self._weights = params, weights
        super().__init__({"divisor": In(divisor_bits), "rx": In(1, init=1), "tx": Out(1, init=1)})

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.submodules.line_in = line_in = LineReceiver(len(self.divisor))
        m.submodules.frames_in = frames_in = FrameReceiver()
        m.submodules.server = server = Server()
        m.submodules.monitor = monitor = Monitor(self._params, self._weights)
        m.submodules.frames_out = frames_out = FrameSender()
        m.submodules.line_out = line_out = LineSender(len(self.divisor))
        wiring.connect(m, line_in.bytes, frames_in.bytes)
        wiring.connect(m, frames_in.request, server.request)
        for port in ("samples", "results", "labels", "bus"):
            wiring.connect(m, getattr(server, port), getattr(monitor, port))
        wiring.connect(m, server.reply, frames_out.reply)
        wiring.connect(m, frames_out.bytes, line_out.bytes)
        m.d.comb += [
            line_in.divisor.eq(self.divisor),
            line_in.rx.eq(self.rx),
            server.bad_frame.eq(frames_in.bad_frame),
            server.overrun.eq(frames_in.overrun),
            server.blocked.eq(monitor.blocked),
            server.settled.eq(monitor.settled),
            line_out.divisor.eq(self.divisor),
            self.tx.eq(line_out.tx),
        ]
        return m
