"""The monitor behind AXI ports, named so that vendors' tools recognise the interfaces."""

from amaranth import Cat, ClockDomain, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from eventsim.model.weights import Weights
from eventsim.params.ecg import SAMPLE_BITS
from eventsim.params.network import Parameters
from hdl.chip.monitor import Monitor
from hdl.parts import clamped
from hdl.registers.definition import ADDRESS_BITS, LABEL_BITS, WORD_BITS, WORD_BYTES, has_families
from hdl.targets import Platform

_BYTE_BITS = exact_log2(WORD_BYTES)
_USER_BITS = 8
_OKAY, _SLVERR = 0b00, 0b10


def _channel(prefix: str, flow: wiring.Flow, **payload: int) -> dict[str, wiring.Member]:
    members = {name: flow(bits) for name, bits in payload.items()}
    members |= {"valid": flow(1), "ready": flow(1).flip()}
    return {prefix + name: member for name, member in members.items()}


_PORTS = {
    "aclk": In(1),
    "aresetn": In(1),
    **_channel("s_axis_sample_t", In, data=SAMPLE_BITS),
    **_channel("m_axis_result_t", Out, data=2 * WORD_BITS),
    **_channel("s_axis_label_t", In, data=8),
    **_channel("s_axil_aw", In, addr=ADDRESS_BITS + _BYTE_BITS, prot=3),
    **_channel("s_axil_w", In, data=WORD_BITS, strb=WORD_BYTES),
    **_channel("s_axil_b", Out, resp=2),
    **_channel("s_axil_ar", In, addr=ADDRESS_BITS + _BYTE_BITS, prot=3),
    **_channel("s_axil_r", Out, data=WORD_BITS, resp=2),
}


class AxiChip(wiring.Component):
    """No output depends on an input in the same clock.

    Latency: A result comes as from `Monitor`. An access is answered 6 clocks after it is offered,
    or later if `RegisterBank` waits.
    Throughput: At most a sample in 2 clocks, and an access in 7.

    Ports:
        aclk: Every other port is read, and changes, at its rising edge.
        aresetn: Resets the chip in each clock in which it is low.
        s_axis_sample_*: Not ready in the clock after a sample, or while the ring is full. A sample
            that is withdrawn meanwhile is counted as lost.
        m_axis_result_*: Each result is offered until it is taken.
        s_axis_label_*: In the reward stage, ready for one word after each result.
        s_axil_aw*, s_axil_w*, s_axil_ar*: Taken only once the access is done, one at a time.
        s_axil_b*, s_axil_r*: Offered from the next clock until it is taken.
    """

    def __init__(self, params: Parameters, weights: Weights) -> None:
        self._params, self._weights = params, weights
        family = {"m_axis_result_tuser": Out(_USER_BITS)} if has_families(params) else {}
        super().__init__(_PORTS | family)

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.domains.sync = domain = ClockDomain(local=True)
        m.submodules.monitor = monitor = Monitor(self._params, self._weights, real_time=True)
        result = monitor.results.payload
        if has_families(self._params):
            m.d.comb += self.m_axis_result_tuser.eq(result.family)
        m.d.comb += [
            domain.clk.eq(self.aclk),
            domain.rst.eq(~self.aresetn),
            monitor.samples.payload.eq(self.s_axis_sample_tdata),
            monitor.samples.valid.eq(self.s_axis_sample_tvalid),
            self.s_axis_sample_tready.eq(monitor.samples.ready),
            self.m_axis_result_tdata.eq(Cat(result.peak, result.label)),
            self.m_axis_result_tvalid.eq(monitor.results.valid),
            monitor.results.ready.eq(self.m_axis_result_tready),
            # Cut short, a large number would pass for a class.
            monitor.labels.payload.eq(clamped(self.s_axis_label_tdata, LABEL_BITS)),
            monitor.labels.valid.eq(self.s_axis_label_tvalid),
            self.s_axis_label_tready.eq(monitor.labels.ready),
        ]
        self._serve(m, monitor.bus)
        return m

    def _serve(self, m: Module, bus: wiring.PureInterface) -> None:
        """AXI holds address and data until they are taken, so they are taken only when done."""
        failed = Signal()
        offers_write = self.s_axil_awvalid & self.s_axil_wvalid
        address = Mux(bus.write, self.s_axil_awaddr, self.s_axil_araddr)
        m.d.comb += [
            bus.address.eq(address[_BYTE_BITS:]),
            bus.write_data.eq(self.s_axil_wdata),
            self.s_axil_rdata.eq(bus.read_data),
            self.s_axil_bresp.eq(Mux(failed, _SLVERR, _OKAY)),
            self.s_axil_rresp.eq(Mux(failed, _SLVERR, _OKAY)),
        ]
        with m.FSM():
            with m.State("IDLE"), m.If(offers_write | self.s_axil_arvalid):
                # When both wait they take turns, so that neither starves.
                writes = offers_write & ~(self.s_axil_arvalid & bus.write)
                m.d.sync += [bus.write.eq(writes), failed.eq(1)]
                m.next = "ACCESS"
                with m.If(writes & ~self.s_axil_wstrb.all()):
                    m.next = "TAKE"
            with m.State("ACCESS"):
                m.d.comb += bus.request.eq(1)
                with m.If(bus.done):
                    m.d.sync += failed.eq(bus.error)
                    m.next = "TAKE"
            with m.State("TAKE"):
                m.d.comb += [
                    self.s_axil_awready.eq(bus.write),
                    self.s_axil_wready.eq(bus.write),
                    self.s_axil_arready.eq(~bus.write),
                ]
                m.next = "ANSWER"
            with m.State("ANSWER"):
                m.d.comb += [self.s_axil_bvalid.eq(bus.write), self.s_axil_rvalid.eq(~bus.write)]
                with m.If(Mux(bus.write, self.s_axil_bready, self.s_axil_rready)):
                    m.next = "IDLE"
