"""Takes a beat in. A difference of two samples needs 17 bits, so the engine is given slopes."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.ecg import RR_BITS, SAMPLE_BITS
from eventsim.params.families import SLOPE_BITS
from hdl.frontend.adaptive.instructions import WORD
from hdl.parts import events, index_of, named
from hdl.sleep import awake_while
from hdl.targets import Platform


class Slopes(wiring.Component):
    """Gives the RR interval, a 0, and then each sample less the one before, saturated.

    Latency: 1 clock.
    Throughput: A word a clock.

    Ports:
        words: A beat's RR interval and then its samples. There may be gaps.
        values: Valid a clock after each word, with its place in the beat.
        last: High with a beat's last value.
    """

    def __init__(self, samples: int) -> None:
        self._samples = samples
        entry = data.StructLayout({"place": index_of(samples + 1), "value": WORD})
        super().__init__(
            {
                "words": In(events(signed(SAMPLE_BITS))),
                "values": Out(events(entry)),
                "last": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        word, given = self.words.payload, self.values.payload
        place, previous = Signal.like(given.place), Signal.like(word)
        slope = named(m, word - previous, "slope")
        high_bits, limit = slope[SLOPE_BITS - 1 :], 1 << SLOPE_BITS - 1
        fits = high_bits.all() | ~high_bits.any()
        saturated = Mux(fits, slope[:SLOPE_BITS].as_signed(), Mux(slope[-1], -limit, limit - 1))
        ends = place == self._samples
        m.d.sync += [self.values.valid.eq(self.words.valid), self.last.eq(self.words.valid & ends)]
        with m.If(self.words.valid):
            m.d.sync += [
                previous.eq(word),
                place.eq(Mux(ends, 0, place + 1)),
                given.place.eq(place),
                given.value.eq(Mux(place == 0, word[:RR_BITS], Mux(place == 1, 0, saturated))),
            ]
        awake_while(m, platform, self.words.valid | self.values.valid)
        return m
