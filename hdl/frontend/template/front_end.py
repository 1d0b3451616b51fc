"""The pipeline behind two streams, either of which can stall it."""

from amaranth import EnableInserter, Module, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.ecg import SAMPLE_BITS
from eventsim.params.template import Template
from hdl.frontend.template.pipeline import TemplatePipeline
from hdl.sleep import awake_while
from hdl.targets import Platform


class TemplateFrontEnd(wiring.Component):
    """Levels start while samples still arrive, and a pause on either stream halts both.

    Latency: With no pause, `params.cycles` clocks from the RR word to the last level.
    Throughput: A word and a level a clock. The next RR word can be taken with the last level.

    Ports:
        beats: The RR interval and then the samples. It waits while the remaining cells are worked
            out.
        levels: Every cell's, in order. Each is offered until it is taken.
    """

    def __init__(self, params: Template) -> None:
        self._params = params
        super().__init__(
            {
                "beats": In(stream.Signature(signed(SAMPLE_BITS))),
                "levels": Out(stream.Signature(params.level_bits)),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        advance = Signal()
        pipeline = TemplatePipeline(self._params)
        m.submodules.pipeline = EnableInserter(advance)(pipeline)
        has_room = ~self.levels.valid | self.levels.ready
        m.d.comb += [
            pipeline.word.eq(self.beats.payload),
            self.beats.ready.eq(has_room & pipeline.takes_word),
            advance.eq(has_room & (self.beats.valid | ~pipeline.takes_word)),
        ]
        with m.If(has_room):
            m.d.sync += [
                self.levels.valid.eq(advance & pipeline.has_level),
                self.levels.payload.eq(pipeline.level),
            ]
        awake_while(m, platform, advance | self.levels.valid)
        return m
