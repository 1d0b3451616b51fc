"""The R-peak detector: filter and picker, and the second reading of the first lap."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.detector import FILTER_DELAY_SAMPLES, LEARNING_SAMPLES
from hdl.detector.band_pass import BandPass
from hdl.detector.picker import Picker
from hdl.detector.ring import COUNT_BITS, RING_READER
from hdl.targets import Platform

#: The wave that the first sample completes is centred before the signal begins.
FIRST_CENTRE = -FILTER_DELAY_SAMPLES % (1 << COUNT_BITS)
#: Each is high for a clock. `step` comes once for each sample, with `gap` if that is missing. A
#: clock later `moves` says that no wave before the one at `centre` can prove a beat any more.
#: `found` says that the wave of the last `moves` is one.
FINDINGS = wiring.Signature(
    {
        "step": Out(1),
        "gap": Out(1),
        "moves": Out(1),
        "centre": Out(COUNT_BITS),
        "found": Out(1),
    }
)


class Detector(wiring.Component):
    """Works through the ring's samples. It learns from the first lap, and then reads that again.

    Latency: A sample's `step` comes 5 clocks after it is begun, `moves` 6 and `found` 8.
    Throughput: A sample in 7 clocks, or 9 while learning or to judge a candidate.

    Ports:
        written: Read in every clock. The samples before it may be worked on.
        hold: No sample is begun while it is high.
        busy: High in every clock of a sample.
        learning: High from reset to the end of the first reading, which gives no `moves`.
        ring: Used only while `busy`.
        findings: Each pulse lasts a clock, and `centre` is valid with `moves`.
    """

    written: In(COUNT_BITS)
    hold: In(1)
    busy: Out(1)
    learning: Out(1, init=1)
    ring: Out(RING_READER)
    findings: Out(FINDINGS)

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.submodules.band_pass = band_pass = BandPass()
        m.submodules.picker = picker = Picker()
        wiring.connect(m, band_pass.ring, wiring.flipped(self.ring))
        wiring.connect(m, band_pass.waves, picker.waves)

        centre = Signal(COUNT_BITS, init=FIRST_CENTRE)
        ends_lap = self.learning & (centre == LEARNING_SAMPLES - 1 - FILTER_DELAY_SAMPLES)
        idle = band_pass.idle & picker.idle
        # The sample after the newest that was filtered is not yet written.
        caught_up = (centre + FILTER_DELAY_SAMPLES)[:COUNT_BITS] == self.written
        m.d.comb += [
            self.busy.eq(~idle | band_pass.start),
            band_pass.start.eq(idle & ~caught_up & ~self.hold),
            band_pass.centre.eq(centre),
            band_pass.forget.eq(picker.done & ends_lap),
            picker.learning.eq(self.learning),
            picker.forget.eq(ends_lap),
            self.findings.step.eq(band_pass.waves.valid),
            self.findings.gap.eq(band_pass.waves.payload.gap),
            self.findings.moves.eq(picker.moves),
            self.findings.centre.eq(centre),
            self.findings.found.eq(picker.found),
        ]
        with m.If(picker.done):
            m.d.sync += [
                centre.eq(Mux(ends_lap, FIRST_CENTRE, centre + 1)),
                self.learning.eq(self.learning & ~ends_lap),
            ]
        return m
