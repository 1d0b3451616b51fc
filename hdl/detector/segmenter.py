"""Sending the samples around each peak."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from eventsim.params.ecg import RR_MAX, RR_UNKNOWN, SAMPLE_BITS, SAMPLES_AFTER, SAMPLES_BEFORE
from hdl.detector.detector import FINDINGS, FIRST_CENTRE
from hdl.detector.ring import COUNT_BITS, RING_READER, SAMPLE
from hdl.parts import below, named
from hdl.sleep import awake_while, isolated
from hdl.targets import Platform

POSITION_BITS = 32
assert RR_MAX == (1 << COUNT_BITS) - 1


class Segmenter(wiring.Component):
    """Keeps `peak` at the earliest wave that may prove a beat, and sends the beat if it does.

    Latency: The RR interval is offered 2 clocks after `found`, if the segment is written. If the
    ring `may_hold_gap`, the segment is first read once to look for it.
    Throughput: A word in `decimation` + 1 clocks, if nothing stalls it.

    Ports:
        findings: Read in every clock.
        written, may_hold_gap: Read in every clock.
        hold: High from the clock after `found` until the beat is sent or dropped. The detector
            waits meanwhile, so no peak needs a queue.
        busy: High with `hold`, once the segment is written.
        ring: Used only while `busy`.
        peak: Changes a clock after `moves`, and is the R peak whenever `beats` is valid.
        lead: Always valid: how many samples are written from `peak` on.
        beats: Each word is offered until it is taken.
    """

    findings: In(FINDINGS)
    written: In(COUNT_BITS)
    may_hold_gap: In(1)
    hold: Out(1)
    busy: Out(1)
    ring: Out(RING_READER)
    peak: Out(POSITION_BITS)
    lead: Out(COUNT_BITS)
    beats: Out(stream.Signature(SAMPLE))

    def __init__(self, decimation: int) -> None:
        self._decimation_bits = exact_log2(decimation)
        super().__init__()

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        ring, beats = self.ring, self.beats
        number, inside = self._follow(m)
        ends = Signal()
        rr = self._interval(m, number, ends)

        offset = Signal(range(-SAMPLES_BEFORE, SAMPLES_AFTER + 1), reset_less=True)
        total = Signal(signed(SAMPLE_BITS + self._decimation_bits))
        arriving, has_word = Signal(), Signal()
        all_read = named(m, offset == SAMPLES_AFTER, "all_read")
        complete = ~below(self.lead, SAMPLES_AFTER)
        m.d.comb += [ring.number.eq(number + offset), self.lead.eq(self.written - number)]
        m.d.sync += arriving.eq(ring.request & ring.free)
        with m.If(ring.request & ring.free):
            m.d.sync += offset.eq(offset + 1)

        with m.FSM() as fsm:
            with m.State("idle"), m.If(self.findings.found):
                m.d.sync += offset.eq(-SAMPLES_BEFORE)
                m.next = "wait"
            with m.State("wait"), m.If(complete):
                m.next = "send interval"
                with m.If(~inside):
                    m.next = "end"
                with m.Elif(self.may_hold_gap):
                    m.next = "look"
            with m.State("look"):
                m.d.comb += ring.request.eq(~all_read)
                with m.If(arriving & ring.missing):
                    m.next = "end"
                with m.Elif(all_read):
                    m.d.sync += offset.eq(-SAMPLES_BEFORE)
                    m.next = "send interval"
            with m.State("send interval"), m.If(beats.ready):
                m.next = "send samples"
            with m.State("send samples"):
                closes = arriving & ((offset + SAMPLES_BEFORE)[: self._decimation_bits] == 0)
                m.d.comb += ring.request.eq(~all_read & ~closes & (~has_word | beats.ready))
                with m.If(arriving):
                    sample = isolated(platform, ring.data, self.hold)
                    m.d.sync += [total.eq(total + sample), has_word.eq(closes)]
                with m.If(has_word & beats.ready):
                    m.d.sync += [total.eq(0), has_word.eq(0)]
                    with m.If(all_read):
                        m.next = "end"
            with m.State("end"):
                m.d.comb += ends.eq(1)
                m.next = "idle"

        sends_interval = fsm.ongoing("send interval")
        m.d.comb += [
            self.hold.eq(~fsm.ongoing("idle")),
            self.busy.eq(self.hold & complete),
            beats.valid.eq(sends_interval | has_word),
            beats.payload.eq(Mux(sends_interval, rr, total >> self._decimation_bits)),
        ]
        findings = self.findings
        awake_while(m, platform, self.busy | findings.step | findings.moves | findings.found)
        return m

    def _follow(self, m: Module) -> tuple[Signal, Signal]:
        """The low bits of `peak`, and whether its segment begins inside the signal.

        It moves by less than half their range at a time, so their top bit shows every wrap.
        """
        findings = self.findings
        number = Signal(COUNT_BITS, init=FIRST_CENTRE)
        wraps = Signal(signed(POSITION_BITS - COUNT_BITS), init=-1)
        inside = Signal()
        m.d.comb += self.peak.eq(Cat(number, wraps))
        with m.If(findings.moves):
            m.d.sync += number.eq(findings.centre)
            with m.If(number[-1] & ~findings.centre[-1]):
                m.d.sync += wraps.eq(wraps + 1)
        with m.If(~number[-1] & ~below(number, SAMPLES_BEFORE)):
            m.d.sync += inside.eq(1)
        return number, inside

    def _interval(self, m: Module, number: Signal, ends: Signal) -> Value:
        """From the last peak to `number`. `ends` makes this peak the last."""
        findings = self.findings
        previous = Signal.like(number)
        interval = named(m, (number - previous)[:COUNT_BITS], "interval")
        halfway, too_long = Signal(), Signal()
        gap_before, gap_after = Signal(init=1), Signal()
        with m.If(findings.step):
            m.d.sync += [
                halfway.eq(interval[-1]),
                too_long.eq(too_long | halfway & ~interval[-1]),
                gap_after.eq(gap_after | findings.gap),
            ]
        with m.If(findings.moves):
            m.d.sync += [gap_before.eq(gap_before | gap_after), gap_after.eq(0)]
        with m.If(ends):
            m.d.sync += [previous.eq(number), halfway.eq(0), too_long.eq(0), gap_before.eq(0)]
        return Mux(gap_before, RR_UNKNOWN, Mux(too_long, RR_MAX, interval))
