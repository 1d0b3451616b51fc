"""The detector and the segmenter, around the memories that they share."""

from typing import Any

from amaranth import Module, Mux
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from eventsim.errors import EventsimError
from eventsim.params.ecg import MISSING
from hdl.detector.detector import Detector
from hdl.detector.ring import RING_SAMPLES, SAMPLE
from hdl.detector.segmenter import MARK, POSITION_BITS, Segmenter
from hdl.verilog import NO_INIT

DECIMATIONS = (1, 2, 4)
#: From one sample to the next, if `beats` never waits. The worst is the sample that ends the
#: first lap of the ring: the whole lap is filtered again, walked, and its beats are sent.
MAX_CYCLES_A_SAMPLE = 16_000

# Nothing is used from an address before or while it is written. Told so, Yosys adds no bypass.
_MEMORY_ATTRIBUTES = {**NO_INIT, "no_rw_check": 1}


class BeatFinder(wiring.Component):
    """Finds R peaks in raw samples, and sends each beat whose window holds no missing sample.

    A beat is its RR interval, then its window with every `decimation` samples averaged. `peak` is
    the index of its R peak whenever `beats` is valid. While a beat is unsent, `samples` waits.
    """

    samples: In(stream.Signature(SAMPLE))
    beats: Out(stream.Signature(SAMPLE))
    peak: Out(POSITION_BITS)

    def __init__(self, decimation: int) -> None:
        if decimation not in DECIMATIONS:
            raise EventsimError(f"The chip cannot decimate by {decimation}. Choose 1, 2 or 4.")
        self._decimation = decimation
        super().__init__()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.detector = detector = Detector()
        m.submodules.segmenter = segmenter = Segmenter(self._decimation)
        m.submodules.ring = ring = _lap_of(SAMPLE)
        m.submodules.marks = marks = _lap_of(MARK)
        wiring.connect(m, segmenter.beats, wiring.flipped(self.beats))

        # Turns go round: a sample arrives, the detector filters it, the segmenter catches up.
        arrives = self.samples.valid & self.samples.ready
        caught_up = detector.learning | ~segmenter.busy
        m.d.sync += self.samples.ready.eq(detector.idle & caught_up & ~arrives)
        m.d.comb += [
            detector.start.eq(arrives),
            segmenter.enable.eq(detector.idle & ~detector.learning & ~self.samples.ready),
            segmenter.count.eq(detector.count),
            segmenter.candidate.eq(detector.peaks.payload),
            segmenter.undecided.eq(detector.undecided),
            self.peak.eq(segmenter.position),
        ]

        write, read = ring.write_port(), ring.read_port()
        # Nobody reads while a sample may arrive. With one address, the ring can lie in SPRAM.
        reading = Mux(detector.idle, segmenter.ring.address, detector.ring.address)
        m.d.comb += [
            write.addr.eq(read.addr),
            write.data.eq(self.samples.payload),
            write.en.eq(arrives),
            read.addr.eq(Mux(self.samples.ready, detector.count, reading)),
            detector.ring.data.eq(read.data),
            segmenter.ring.data.eq(read.data),
        ]

        write, read = marks.write_port(), marks.read_port()
        m.d.comb += [
            detector.peaks.ready.eq(~arrives),
            write.addr.eq(Mux(arrives, detector.count, detector.peaks.payload)),
            write.data.peak.eq(~arrives),
            write.data.missing.eq(arrives & (self.samples.payload == MISSING)),
            write.en.eq(arrives | detector.peaks.valid),
            read.addr.eq(segmenter.position),
            segmenter.mark.eq(read.data),
        ]
        return m


def _lap_of(shape: Any) -> Memory:
    return Memory(shape=shape, depth=RING_SAMPLES, init=[], attrs=_MEMORY_ATTRIBUTES)
