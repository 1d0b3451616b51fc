"""The detector and the segmenter, around the ring that they share."""

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.errors import EventsimError
from eventsim.params.ecg import SAMPLES_BEFORE
from hdl.detector.detector import Detector
from hdl.detector.ring import RING_SAMPLES, SAMPLE, Ring
from hdl.detector.segmenter import POSITION_BITS, Segmenter
from hdl.parts import below
from hdl.sleep import awake_while
from hdl.targets import Platform

DECIMATIONS = (1, 2, 4)
#: From one sample to the next, if `beats` never waits. The worst is the sample that ends the
#: first lap of the ring: the whole lap is filtered again, and its beats are sent.
MAX_CYCLES_A_SAMPLE = 8_000


class BeatFinder(wiring.Component):
    """Finds R peaks in raw samples, and sends each beat whose segment holds no missing sample.

    A beat is its RR interval, and then its segment with every `decimation` samples averaged.

    Latency: A beat is sent once `Picker` has accepted its peak and its segment is complete.
    Throughput: A sample in about the clocks of `Detector`, and in `MAX_CYCLES_A_SAMPLE` at worst.

    Ports:
        samples: Waits while `busy`. If `buffered`, it takes a sample in every other clock even
            then, until one would overwrite a segment that may still have to be sent.
        beats: Each word is offered until it is taken.
        peak: The index of the beat's R peak, whenever `beats` is valid.
        busy: High from the clock after a sample until it has done all that it can.
    """

    samples: In(stream.Signature(SAMPLE))
    beats: Out(stream.Signature(SAMPLE))
    peak: Out(POSITION_BITS)
    busy: Out(1)

    def __init__(self, decimation: int, *, buffered: bool = False) -> None:
        if decimation not in DECIMATIONS:
            raise EventsimError(f"The chip cannot decimate by {decimation}. Choose 1, 2 or 4.")
        self._decimation, self._buffered = decimation, buffered
        super().__init__()

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.submodules.ring = ring = Ring(spare=self._buffered)
        m.submodules.detector = detector = Detector()
        m.submodules.segmenter = segmenter = Segmenter(self._decimation)
        wiring.connect(m, detector.findings, segmenter.findings)
        wiring.connect(m, segmenter.beats, wiring.flipped(self.beats))

        arrives = Signal()
        m.d.comb += [
            arrives.eq(self.samples.valid & self.samples.ready),
            ring.samples.valid.eq(arrives),
            ring.samples.payload.eq(self.samples.payload),
            ring.reader.request.eq(detector.ring.request | segmenter.ring.request),
            ring.reader.number.eq(Mux(segmenter.hold, segmenter.ring.number, detector.ring.number)),
            detector.hold.eq(segmenter.hold),
            segmenter.may_hold_gap.eq(ring.may_hold_gap),
            self.peak.eq(segmenter.peak),
            self.busy.eq(detector.busy | segmenter.busy),
        ]
        for part in (detector, segmenter):
            m.d.comb += [
                part.written.eq(ring.written),
                part.ring.free.eq(ring.reader.free),
                part.ring.data.eq(ring.reader.data),
                part.ring.missing.eq(ring.reader.missing),
            ]

        has_room = ~self.busy
        if self._buffered:
            second_half, odd_lap = ring.written[-2:]
            is_empty = detector.learning & ~odd_lap
            is_done_with = below(segmenter.lead, RING_SAMPLES - SAMPLES_BEFORE)
            has_room = ~second_half | is_empty | is_done_with
        m.d.sync += self.samples.ready.eq(has_room & ~arrives)
        awake_while(m, platform, self.samples.valid | ~self.samples.ready | self.busy)
        return m
