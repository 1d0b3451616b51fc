"""The lean front end's arithmetic on samples: points of a beat, and logarithms."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.ecg import SAMPLE_BITS
from eventsim.params.template import LOG_FRACTION, POINT_BITS

POINT = signed(POINT_BITS)


class Points(wiring.Component):
    """Takes a sample a clock. `point` is valid in the clock after a pair's `second` sample."""

    sample: In(signed(SAMPLE_BITS))
    #: The sample is a beat's first, and becomes the baseline.
    first: In(1)
    second: In(1)
    point: Out(POINT)

    def __init__(self, baseline_shift: int) -> None:
        self._shift = baseline_shift
        super().__init__()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        baseline = Signal(signed(SAMPLE_BITS + self._shift), reset_less=True)
        pair = Signal(signed(SAMPLE_BITS + 2), reset_less=True)
        wave = self.sample - baseline[self._shift :].as_signed()
        m.d.sync += [
            baseline.eq(Mux(self.first, self.sample << self._shift, baseline + wave)),
            pair.eq(Mux(self.second, pair + wave, wave)),
        ]
        top, negative = pair[POINT_BITS - 1 :], pair[-1]
        rail = Cat((~negative).replicate(POINT_BITS - 1), negative)
        m.d.comb += self.point.eq(Mux(top.all() | ~top.any(), pair, rail))
        return m


def magnitude(value: Any) -> Any:
    """A signed value's ones' complement magnitude, which needs no carry."""
    return value[:-1] ^ value[-1].replicate(len(value) - 1)


def logarithm(m: Module, value: Any) -> Any:
    """The place of an unsigned value's leading one, above the bits that follow it."""
    octave_bits: list[Signal] = []
    rest = value.shift_left(LOG_FRACTION)
    for bit in reversed(range((len(value) - 1).bit_length())):
        # Halve the stretch that holds the leading one, and keep a fraction's worth below it.
        width = 1 << bit
        upper = Signal(name=f"octave_{bit}")
        kept = Signal(width + LOG_FRACTION, name=f"mantissa_{bit}")
        m.d.comb += [
            upper.eq(rest[width + LOG_FRACTION :].any()),
            kept.eq(Mux(upper, rest[width:], rest)),
        ]
        octave_bits.insert(0, upper)
        rest = kept
    return Cat(rest[:LOG_FRACTION], *octave_bits)
