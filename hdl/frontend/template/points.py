"""The lean front end's arithmetic on samples: points of a beat, and logarithms."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.ecg import SAMPLE_BITS
from eventsim.params.template import LOG_FRACTION, POINT_BITS, WAVE_BITS
from hdl.parts import delayed
from hdl.targets import Platform


class Points(wiring.Component):
    """Removes the baseline from the samples, and adds them in pairs.

    Latency: 1 clock from the second sample of a pair.
    Throughput: A sample a clock.

    Ports:
        sample: Read in every clock.
        clear: High in the clock before `first`.
        first: High with a beat's first sample, which becomes the baseline.
        point: Made of the samples of the two clocks before.
    """

    sample: In(signed(SAMPLE_BITS))
    clear: In(1)
    first: In(1)
    point: Out(signed(POINT_BITS))

    def __init__(self, baseline_shift: int) -> None:
        self._shift = baseline_shift
        super().__init__()

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        # Kept as a complement, and started from zero, it needs one logic cell less a bit.
        complement = Signal(signed(SAMPLE_BITS + self._shift), reset_less=True)
        with_carry = Cat(1, self.sample).as_signed() + Cat(1, complement[self._shift :]).as_signed()
        wave = with_carry[1:].as_signed()
        m.d.sync += complement.eq(complement - Mux(self.first, self.sample << self._shift, wave))
        with m.If(self.clear):
            m.d.sync += complement.eq(~0)
        top, negative = wave[WAVE_BITS - 1 :], wave[-1]
        rail = Cat((~negative).replicate(WAVE_BITS - 1), negative)
        latest = Signal(signed(WAVE_BITS), reset_less=True)
        m.d.sync += latest.eq(Mux(top.all() | ~top.any(), wave, rail))
        m.d.comb += self.point.eq(latest + delayed(m, latest, "wave"))
        return m


def magnitude(value: Value) -> Value:
    """A signed value's ones' complement magnitude, which needs no carry."""
    return value[:-1] ^ value[-1].replicate(len(value) - 1)


def logarithm(m: Module, value: Value) -> Value:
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
