"""The band-pass filter, one tap a cycle and without a multiplier."""

from typing import Any

import numpy as np
from amaranth import Module, Mux, Shape, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.detector import FILTER_TAPS, SETTLE_SAMPLES
from eventsim.params.ecg import MISSING
from hdl.detector.ring import ADDRESS_BITS, RING_READER


def _output_shape(taps: np.ndarray) -> Shape:
    reach = int(np.abs(taps).sum()) * -MISSING
    return Shape.cast(range(-reach, reach + 1))


# The taps lie on a few straight lines, so their second difference is sparse, and is ±1 or ±2.
# The filter applies that and sums twice. The oldest sample comes first and the newest last.
_SLOPES = np.convolve(FILTER_TAPS, [1, -1])
_BENDS = [(lag, int(bend)) for lag, bend in enumerate(np.convolve(_SLOPES, [1, -1])) if bend][::-1]
assert {abs(bend) for _, bend in _BENDS} <= {1, 2}

WAVE = data.StructLayout({"value": _output_shape(np.array(FILTER_TAPS)), "settled": 1})


class BandPass(wiring.Component):
    """Filters the sample at `newest`, 14 cycles after `start`. It uses `ring` while not `idle`.

    `forget`, like a missing sample, makes it start afresh, so it never uses an unwritten address.
    """

    start: In(1)
    forget: In(1)
    idle: Out(1)
    newest: In(ADDRESS_BITS)
    ring: Out(RING_READER)
    waves: Out(stream.Signature(WAVE))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        tap = Signal(range(len(_BENDS)))
        lag = Signal(range(_BENDS[0][0] + 1))
        readable = Signal(range(SETTLE_SAMPLES + 1))
        slope = Signal(_output_shape(_SLOPES))
        wave = self.waves.payload
        missing = Signal()

        # These describe the sample that the ring is delivering.
        counts = Signal()
        doubled = Signal()
        negated = Signal()
        with m.Switch(tap):
            for index, (tap_lag, bend) in enumerate(_BENDS):
                with m.Case(index):
                    m.d.comb += lag.eq(tap_lag)
                    m.d.sync += [doubled.eq(abs(bend) == 2), negated.eq(bend < 0)]
        m.d.comb += self.ring.address.eq(self.newest - lag)
        m.d.sync += [counts.eq(0), missing.eq(self.ring.data == MISSING)]

        term = Signal(slope.shape())
        scaled = Mux(doubled, self.ring.data << 1, self.ring.data)
        m.d.comb += term.eq(Mux(negated, ~scaled, scaled))
        with m.If(counts):
            m.d.sync += slope.eq(slope + term + negated)

        m.d.comb += wave.settled.eq(readable == SETTLE_SAMPLES)
        with m.FSM() as fsm:
            with m.State("idle"), m.If(self.start):
                m.next = "read"
            with m.State("read"):
                m.d.sync += [counts.eq(lag <= readable), tap.eq(tap + 1)]
                with m.If(tap == len(_BENDS) - 1):
                    m.d.sync += tap.eq(0)
                    m.next = "last tap"
            with m.State("last tap"):
                m.next = "sum"
            with m.State("sum"):
                m.d.sync += wave.value.eq(wave.value + slope)
                m.d.sync += readable.eq(readable + ~wave.settled)
                m.next = "offer"
            with m.State("offer"):
                m.d.comb += self.waves.valid.eq(1)
                with m.If(self.waves.ready):
                    m.next = "idle"
        m.d.comb += self.idle.eq(fsm.ongoing("idle"))

        with m.If(self.forget | (fsm.ongoing("sum") & missing)):
            m.d.sync += [slope.eq(0), wave.value.eq(0), readable.eq(0)]
        return m
