"""The logarithm of a wave's size, by shifting."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.detector import HEIGHT_FRACTION_BITS, OCTAVE, POLARITY_BONUS
from hdl.detector.band_pass import WAVE

_MAGNITUDE_BITS = WAVE["value"].width - 1
_MAX_OCTAVES = _MAGNITUDE_BITS - 1 - HEIGHT_FRACTION_BITS
HEIGHT_BITS = ((_MAX_OCTAVES + 1) * OCTAVE + POLARITY_BONUS).bit_length()

LOG_WAVE = data.StructLayout({"size": HEIGHT_BITS, "down": 1, "settled": 1})


class Logarithm(wiring.Component):
    """Takes a cycle for each leading zero of a wave, and no new wave until the last has left."""

    waves: In(stream.Signature(WAVE))
    logs: Out(stream.Signature(LOG_WAVE))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        wave, log = self.waves.payload, self.logs.payload
        magnitude = Signal(_MAGNITUDE_BITS)
        octaves = Signal(range(_MAX_OCTAVES + 1))
        leading_one = magnitude[-1]
        fraction = magnitude[-1 - HEIGHT_FRACTION_BITS : -1]
        m.d.comb += log.size.eq(Cat(Mux(leading_one, fraction, 0), octaves))

        with m.FSM():
            with m.State("idle"):
                m.d.comb += self.waves.ready.eq(1)
                m.d.sync += [
                    magnitude.eq(Mux(wave.value < 0, ~wave.value, wave.value)),
                    octaves.eq(_MAX_OCTAVES),
                    log.down.eq(wave.value < 0),
                    log.settled.eq(wave.settled),
                ]
                with m.If(self.waves.valid):
                    m.next = "shift"
            with m.State("shift"):
                with m.If(leading_one | (octaves == 0)):
                    m.d.comb += self.logs.valid.eq(1)
                    with m.If(self.logs.ready):
                        m.next = "idle"
                with m.Else():
                    m.d.sync += [magnitude.eq(magnitude << 1), octaves.eq(octaves - 1)]
        return m
