"""Sending the samples around each peak."""

from typing import Any

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from eventsim.params.ecg import (
    BEAT_SPAN,
    MISSING,
    RR_BITS,
    RR_MAX,
    RR_UNKNOWN,
    SAMPLE_BITS,
    SAMPLES_AFTER,
    SAMPLES_BEFORE,
)
from hdl.detector.ring import ADDRESS_BITS, COUNT_BITS, RING_READER, SAMPLE

POSITION_BITS = 32
#: What is noted beside each sample of the ring.
MARK = data.StructLayout({"peak": 1, "missing": 1})

_LAST_OFFSET = SAMPLES_AFTER - 1


class Segmenter(wiring.Component):
    """Walks `position` along the signal, a window's end behind the newest of `count` samples.

    It halts at `candidate` while that is `undecided`, and sends a beat where it finds a peak.
    `mark` is that of the previous cycle's `position`. It begins a step only while `enable` is
    high, and must have `ring` from then until it is no longer `busy`.
    """

    enable: In(1)
    busy: Out(1)
    count: In(COUNT_BITS)
    candidate: In(ADDRESS_BITS)
    undecided: In(1)
    ring: Out(RING_READER)
    mark: In(MARK)
    position: Out(POSITION_BITS, init=-_LAST_OFFSET % (1 << POSITION_BITS))
    beats: Out(stream.Signature(SAMPLE))

    def __init__(self, decimation: int) -> None:
        self._decimation_bits = exact_log2(decimation)
        super().__init__()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        offset = Signal(range(-SAMPLES_BEFORE, SAMPLES_AFTER + 1), init=_LAST_OFFSET)
        reading = Signal(COUNT_BITS)
        m.d.comb += [reading.eq(self.position + offset), self.ring.address.eq(reading)]

        # The walk starts before the signal does, where the marks belong to other samples.
        inside = Signal()
        address = self.position[:ADDRESS_BITS]
        halted = inside & self.undecided & (address == self.candidate)
        can_step = (reading != self.count) & ~halted

        readable = Signal(range(BEAT_SPAN + 1))
        whole = readable == BEAT_SPAN
        rr = Signal(RR_BITS, init=RR_UNKNOWN)
        total = Signal(signed(SAMPLE_BITS + self._decimation_bits))

        with m.FSM() as fsm:
            with m.State("wait"), m.If(self.enable & can_step):
                m.next = "look ahead"
            with m.State("look ahead"):
                m.d.sync += readable.eq(Mux(self.ring.data == MISSING, 0, readable + ~whole))
                m.next = "step"
                with m.If(inside & self.mark.peak):
                    m.next = "peak"
            with m.State("peak"):
                m.d.sync += offset.eq(-SAMPLES_BEFORE)
                m.next = "step"
                with m.If(whole):
                    m.next = "send interval"
            with m.State("send interval"), m.If(self.beats.ready):
                m.d.sync += offset.eq(offset + 1)
                m.next = "sum"
            with m.State("sum"):
                m.d.sync += total.eq(total + self.ring.data)
                with m.If((offset + SAMPLES_BEFORE)[: self._decimation_bits] == 0):
                    m.next = "send sample"
                with m.Else():
                    m.d.sync += offset.eq(offset + 1)
            with m.State("send sample"), m.If(self.beats.ready):
                m.d.sync += [offset.eq(offset + 1), total.eq(0)]
                m.next = "sum"
                with m.If(offset == SAMPLES_AFTER):
                    m.next = "step"
            with m.State("step"):
                m.d.sync += [self.position.eq(self.position + 1), offset.eq(_LAST_OFFSET)]
                with m.If(address.all()):
                    m.d.sync += inside.eq(1)
                with m.If(~inside | self.mark.missing):
                    m.d.sync += rr.eq(RR_UNKNOWN)
                with m.Elif(self.mark.peak):
                    m.d.sync += rr.eq(1)
                with m.Elif((rr != RR_UNKNOWN) & (rr != RR_MAX)):
                    m.d.sync += rr.eq(rr + 1)
                m.next = "wait"

        sends_interval = fsm.ongoing("send interval")
        m.d.comb += [
            self.busy.eq(can_step | ~fsm.ongoing("wait")),
            self.beats.valid.eq(sends_interval | fsm.ongoing("send sample")),
            self.beats.payload.eq(Mux(sends_interval, rr, total >> self._decimation_bits)),
        ]
        return m
