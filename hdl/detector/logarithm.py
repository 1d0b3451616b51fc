"""The logarithm of a wave's size, from the place of its leading one and the bits after that."""

from amaranth import Cat, Module, Mux, Signal, Value

from eventsim.params.detector import HEIGHT_FRACTION_BITS, OCTAVE, POLARITY_BONUS
from hdl.detector.band_pass import WAVE

_MAGNITUDE_BITS = WAVE["value"].width - 1
_MAX_OCTAVES = _MAGNITUDE_BITS - 1 - HEIGHT_FRACTION_BITS
HEIGHT_BITS = ((_MAX_OCTAVES + 1) * OCTAVE + POLARITY_BONUS).bit_length()
#: It shifts by a multiple of this, and then by the rest.
_COARSE_OCTAVES = 4


def logarithm(m: Module, wave: Value) -> Value:
    """Of the ones' complement magnitude, in the same clock."""
    mantissa = Signal(HEIGHT_FRACTION_BITS + _COARSE_OCTAVES)
    coarse = Signal(range(_MAX_OCTAVES // _COARSE_OCTAVES + 1))
    m.d.comb += mantissa.eq(wave)
    for shift in range(_COARSE_OCTAVES, _MAX_OCTAVES + 1, _COARSE_OCTAVES):
        above = wave[HEIGHT_FRACTION_BITS + shift :]
        with m.If(above.any() & ~above.all()):
            m.d.comb += [mantissa.eq(wave.shift_right(shift)), coarse.eq(shift // _COARSE_OCTAVES)]

    magnitude = Signal.like(mantissa)
    fraction = Signal(HEIGHT_FRACTION_BITS)
    fine = Signal(range(_COARSE_OCTAVES))
    m.d.comb += magnitude.eq(Mux(wave < 0, ~mantissa, mantissa))
    for shift in range(_COARSE_OCTAVES):
        with m.If(magnitude[HEIGHT_FRACTION_BITS + shift]):
            m.d.comb += [fraction.eq(magnitude[shift:]), fine.eq(shift)]
    return Cat(fraction, fine, coarse)
