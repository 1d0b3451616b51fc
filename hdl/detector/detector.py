"""The R-peak detector: filter, logarithm and picker, and the second reading of the first lap."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.detector import FILTER_DELAY_SAMPLES
from hdl.detector.band_pass import BandPass
from hdl.detector.logarithm import Logarithm
from hdl.detector.picker import Picker
from hdl.detector.ring import ADDRESS_BITS, COUNT_BITS, RING_READER


class Detector(wiring.Component):
    """While it is `idle`, write a sample to the ring at `count` and strobe `start`.

    It reports no peak while `learning`, which lasts one lap of the ring, and then stays busy while
    it reads that lap again. `peaks` and `undecided` are those of `Picker`.
    """

    start: In(1)
    idle: Out(1)
    count: Out(COUNT_BITS)
    learning: Out(1, init=1)
    ring: Out(RING_READER)
    peaks: Out(stream.Signature(ADDRESS_BITS))
    undecided: Out(1)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.band_pass = band_pass = BandPass()
        m.submodules.logarithm = logarithm = Logarithm()
        m.submodules.picker = picker = Picker()
        wiring.connect(m, band_pass.ring, wiring.flipped(self.ring))
        wiring.connect(m, band_pass.waves, logarithm.waves)
        wiring.connect(m, logarithm.logs, picker.logs)
        wiring.connect(m, picker.peaks, wiring.flipped(self.peaks))

        rereading = Signal()
        m.d.comb += [
            band_pass.start.eq(self.start | rereading),
            band_pass.newest.eq(self.count),
            self.idle.eq(band_pass.idle & ~rereading),
            # The picker works on one sample while the filter works on the next.
            picker.address.eq(self.count - (1 + FILTER_DELAY_SAMPLES)),
            picker.forget.eq(~self.learning),
            self.undecided.eq(picker.undecided),
        ]
        m.d.sync += band_pass.forget.eq(0)
        with m.If(band_pass.waves.valid & band_pass.waves.ready):
            m.d.sync += [self.count.eq(self.count + 1), picker.learning.eq(self.learning)]
            with m.If(self.count[:ADDRESS_BITS].all()):
                m.d.sync += [self.learning.eq(0), rereading.eq(self.learning)]
                with m.If(self.learning):
                    m.d.sync += [self.count[ADDRESS_BITS].eq(0), band_pass.forget.eq(1)]
        return m
