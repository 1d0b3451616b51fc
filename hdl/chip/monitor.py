"""The beat finder and the core: raw samples go in, and classified beats come out."""

from amaranth import Module, ResetInserter, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.model.weights import Weights
from eventsim.params.network import Parameters
from hdl.core.core import Core
from hdl.detector import BeatFinder
from hdl.detector.ring import SAMPLE
from hdl.detector.segmenter import POSITION_BITS
from hdl.registers.bank import BUS, layout_of
from hdl.registers.definition import FAMILY, LABEL_BITS, has_families
from hdl.sleep import only_while
from hdl.targets import Platform

#: `peak` counts samples from reset or from the restart command.
#: `family` is 0 if the network learns none.
RESULT = data.StructLayout(
    {"peak": POSITION_BITS, "label": LABEL_BITS, "family": layout_of(FAMILY)}
)


class Monitor(wiring.Component):
    """Gives a result for each beat in `samples`.

    Samples flow on while a result or its label waits, until the next beat is complete.

    Latency: That of `BeatFinder`, and then that of `Core`.
    Throughput: Samples as `BeatFinder` takes them, and one beat at a time.

    Ports:
        samples: Each waits until the last has been worked on. In `real_time` they are stored
            instead, and one that is offered and withdrawn before it is taken is counted as lost.
        results: Each is offered until it is taken.
        labels: In the reward stage, ready for one word after each result.
        bus: Served between beats, and while a result or its label waits.
        blocked: High while no sample will be taken before the result is.
        settled: High while `results` will stay as it is until a sample or the result is taken.
    """

    samples: In(stream.Signature(SAMPLE))
    results: Out(stream.Signature(RESULT))
    labels: In(stream.Signature(LABEL_BITS))
    bus: In(BUS)
    blocked: Out(1)
    settled: Out(1)

    def __init__(self, params: Parameters, weights: Weights, *, real_time: bool = False) -> None:
        self._params, self._weights, self._real_time = params, weights, real_time
        super().__init__()

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.submodules.core = core = Core(
            self._params, self._weights, can_bypass=False, real_time=self._real_time
        )
        finder = BeatFinder(self._params.front_end.decimation, buffered=self._real_time)
        m.submodules.finder = ResetInserter(core.restart)(finder)
        wiring.connect(m, wiring.flipped(self.samples), finder.samples)
        wiring.connect(m, finder.beats, core.beats)
        wiring.connect(m, wiring.flipped(self.labels), core.labels)
        wiring.connect(m, wiring.flipped(self.bus), core.bus)

        if self._real_time:
            waited, waits = Signal(), self.samples.valid & ~self.samples.ready
            with only_while(m, platform, waits | waited):
                m.d.sync += waited.eq(waits)
            m.d.comb += [
                core.loses_sample.eq(waited & ~self.samples.valid),
                core.has_samples.eq(finder.busy),
            ]

        classifying = Signal()
        with m.If(core.beats.valid & core.beats.ready):
            m.d.sync += [classifying.eq(1), self.results.payload.peak.eq(finder.peak)]
        with m.Elif(core.results.valid & classifying):
            m.d.sync += classifying.eq(0)
        m.d.comb += [
            self.results.valid.eq(core.results.valid),
            self.results.payload.label.eq(core.results.payload),
            core.results.ready.eq(self.results.ready),
            self.blocked.eq(core.results.valid & finder.beats.valid),
            self.settled.eq(core.results.valid | ~finder.busy & ~classifying),
        ]
        if has_families(self._params):
            m.d.comb += self.results.payload.family.eq(core.family)
        return m
