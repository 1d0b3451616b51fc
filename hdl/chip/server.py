"""Carries out the host's requests, and answers every frame."""

from amaranth import Array, Cat, Module, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from hdl.chip.frames import REPLY, REQUEST
from hdl.chip.monitor import RESULT
from hdl.chip.protocol import HEADER, STATE, Operation
from hdl.detector.ring import SAMPLE
from hdl.registers.bank import BUS
from hdl.registers.definition import ADDRESS_BITS, LABEL_BITS, REGION_BITS
from hdl.targets import Platform

_ARGUMENT_BITS = {
    Operation.SAMPLES: 0,
    Operation.LABEL: LABEL_BITS,
    Operation.READ: ADDRESS_BITS - REGION_BITS,
    Operation.WRITE: ADDRESS_BITS - REGION_BITS,
}


class Server(wiring.Component):
    """Replies to a request with its tag, any words read, and the state. Other frames get the state.

    Latency: The tag is offered 2 clocks after a request is `waiting`.
    Throughput: At most a sample in 3 clocks, and one request at a time.

    Ports:
        request: Released once it has been carried out, before the state is sent.
        bad_frame, overrun: Counted in each clock in which they are high.
        reply: Each byte is offered until it is taken.
        samples: Each is offered until it is taken, or the monitor is `blocked`.
        results: Taken only at a `LABEL` request.
        labels: Always valid, with the argument of the latest request.
        bus: Each access is held until `done`.
        blocked: Read while a sample is offered. The rest of the samples are then left, so that the
            server never waits for the host.
        settled: Awaited before the state is sent.
    """

    request: In(REQUEST)
    bad_frame: In(1)
    overrun: In(1)
    reply: Out(REPLY)

    samples: Out(stream.Signature(SAMPLE))
    results: In(stream.Signature(RESULT))
    labels: Out(stream.Signature(LABEL_BITS))
    bus: Out(BUS)
    blocked: In(1)
    settled: In(1)

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        request, reply, bus = self.request, self.reply, self.bus
        state, header = self._state(m), HEADER(request.word)
        reads, writes, has_offset, owes_state = Signal(), Signal(), Signal(), Signal()
        argument, offset = Signal(LABEL_BITS), Signal(REGION_BITS, reset_less=True)
        place = Signal(range(STATE.size // 8))
        m.d.comb += [
            self.samples.payload.eq(request.word),
            self.labels.payload.eq(argument),
            # The core asks for a label only once its result is taken, and that sets the argument.
            self.labels.valid.eq(1),
            bus.write.eq(writes),
            bus.address.eq(Cat(offset, argument)),
            bus.write_data.eq(request.word),
        ]

        def send(value: Value, then: str) -> Value:
            """Send `value` from its high byte down, and tell which is its last."""
            parts = Array(value.word_select(k, 8) for k in reversed(range(len(value) // 8)))
            last = place == len(parts) - 1
            m.d.comb += [reply.valid.eq(1), reply.payload.byte.eq(parts[place])]
            with m.If(reply.ready):
                m.d.sync += place.eq(place + 1)
                with m.If(last):
                    m.d.sync += place.eq(0)
                    m.next = then
            return last

        with m.FSM():
            with m.State("IDLE"):
                m.d.sync += [state.refused.eq(0), owes_state.eq(0), has_offset.eq(0)]
                with m.If(owes_state):
                    m.next = "REPORT"
                with m.Elif(request.waiting):
                    m.d.comb += request.fetch.eq(1)
                    m.next = "HEADER"
            with m.State("HEADER"):
                takes_result = _is_valid(header, Operation.LABEL)
                known = Cat(_is_valid(header, operation) for operation in Operation).any()
                m.d.sync += [
                    reads.eq(header.operation == Operation.READ),
                    writes.eq(header.operation == Operation.WRITE),
                    argument.eq(header.argument),
                    state.refused.eq(~known | takes_result & ~self.results.valid),
                    self.results.ready.eq(takes_result),
                ]
                m.next = "TAG"
            with m.State("TAG"):
                m.d.sync += self.results.ready.eq(0)
                m.d.comb += [reply.valid.eq(1), reply.payload.byte.eq(header.tag)]
                with m.If(reply.ready):
                    m.next = "FETCH"
            with m.State("FETCH"):
                m.d.comb += request.fetch.eq(1)
                m.next = "DECODE"
            with m.State("DECODE"):
                with m.If(~has_offset):
                    m.d.sync += offset.eq(request.word)
                m.d.sync += has_offset.eq(writes & ~has_offset)
                with m.If(request.exhausted | state.refused):
                    m.d.sync += state.refused.eq(state.refused | has_offset)
                    m.next = "SETTLE"
                with m.Elif(reads | has_offset):
                    m.next = "ACCESS"
                with m.Elif(writes):
                    m.next = "FETCH"
                with m.Else():
                    m.next = "FEED"
            with m.State("FEED"):
                m.d.comb += self.samples.valid.eq(1)
                with m.If(self.samples.ready):
                    m.next = "FETCH"
                with m.Elif(self.blocked):
                    m.next = "SETTLE"
            with m.State("ACCESS"):
                m.d.comb += bus.request.eq(1)
                with m.If(bus.done):
                    m.d.sync += state.refused.eq(bus.error)
                    m.next = "FETCH"
                    with m.If(reads & ~bus.error):
                        m.next = "WORD"
            with m.State("WORD"):
                send(bus.read_data, then="FETCH")
            with m.State("SETTLE"), m.If(self.settled):
                m.d.comb += request.release.eq(1)
                m.next = "REPORT"
            with m.State("REPORT"):
                m.d.comb += reply.payload.last.eq(send(state.as_value(), then="IDLE"))
        with m.If(self.bad_frame | self.overrun):
            m.d.sync += owes_state.eq(1)
        return m

    def _state(self, m: Module) -> data.View:
        state = Signal(STATE)
        m.d.comb += [
            state.has_result.eq(self.results.valid),
            state.label.eq(self.results.payload.label),
            state.is_new.eq(self.results.payload.family.is_new),
            state.asks.eq(self.results.payload.family.asks),
            state.peak.eq(self.results.payload.peak),
        ]
        for count, event in [
            (state.samples, self.samples.valid & self.samples.ready),
            (state.bad_frames, self.bad_frame),
            (state.overruns, self.overrun),
        ]:
            with m.If(event):
                m.d.sync += count.eq(count + 1)
        return state


def _is_valid(header: data.View, operation: Operation) -> Value:
    return (header.operation == operation) & ~header.argument[_ARGUMENT_BITS[operation] :].any()
