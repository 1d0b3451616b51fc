"""Deciding which waves are beats."""

from typing import Any

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.detector import (
    CLEAR_OF_NOISE,
    INITIAL_LEVEL,
    LEVEL_SHIFT,
    LEVEL_SINK,
    MASK_HEADROOM,
    MAX_WAIT_SAMPLES,
    MIN_HEIGHT,
    MIN_WAIT_SAMPLES,
    POLARITY_BITS,
    POLARITY_BONUS,
    PROMPT_DEFICIT,
    WAIT_SHIFT,
)
from hdl.detector.logarithm import HEIGHT_BITS, LOG_WAVE
from hdl.detector.ring import ADDRESS_BITS

# A candidate's age is counted from here, so that a shift alone turns it into the deficit allowed.
_AGE_ZERO = (PROMPT_DEFICIT << WAIT_SHIFT) - MIN_WAIT_SAMPLES


def _at_least(value: Value, bound: int) -> Value:
    """`value >= bound` for a positive constant, in gates: a carry chain takes a cell a bit."""
    result = 1
    for place, bit in enumerate(value[:-1] if value.shape().signed else value):
        result = bit & result if bound >> place & 1 else bit | result
    return result & ~value[-1] if value.shape().signed else result


class Picker(wiring.Component):
    """Takes five cycles a wave. Its other inputs must hold until the wave is taken, in the last.

    While `undecided`, `peaks.payload` is the address of the only wave so far that may yet prove a
    beat. A peak must be taken within two cycles. While `learning` only the level is set, and
    `forget` drops the candidate afterwards.
    """

    logs: In(stream.Signature(LOG_WAVE))
    address: In(ADDRESS_BITS)
    learning: In(1)
    forget: In(1)
    peaks: Out(stream.Signature(ADDRESS_BITS))
    undecided: Out(1)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        log = self.logs.payload
        height, noise, candidate = (
            Signal(HEIGHT_BITS, name=name) for name in ("height", "noise", "candidate")
        )
        level = Signal(HEIGHT_BITS, init=INITIAL_LEVEL)
        mask = Signal(signed(HEIGHT_BITS + 1))
        polarity = Signal(signed(POLARITY_BITS))
        candidate_down = Signal()
        age = Signal(range(_AGE_ZERO, _AGE_ZERO + MAX_WAIT_SAMPLES + 1))
        has_candidate = _at_least(candidate, MIN_HEIGHT)

        # Long sums get a cycle each: these catch up during "weigh", and `is_beat` during "judge".
        excess = Signal(signed(HEIGHT_BITS + 1))
        clear_of_noise = Signal()
        old_enough = Signal()
        too_old = Signal()
        m.d.sync += [
            excess.eq(candidate - level),
            clear_of_noise.eq(_at_least(candidate - noise, CLEAR_OF_NOISE)),
            old_enough.eq(has_candidate & _at_least(age, _AGE_ZERO + MIN_WAIT_SAMPLES)),
            too_old.eq(has_candidate & _at_least(age, _AGE_ZERO + MAX_WAIT_SAMPLES)),
        ]
        is_beat = Signal()
        m.d.sync += is_beat.eq(old_enough & ~(excess + (age >> WAIT_SHIFT))[-1])

        m.d.comb += self.undecided.eq(has_candidate | self.peaks.valid)
        with m.If(self.peaks.ready):
            m.d.sync += self.peaks.valid.eq(0)

        with m.FSM():
            with m.State("measure"):
                bonus = Mux(log.down == polarity[-1], POLARITY_BONUS, 0)
                m.d.sync += height.eq(Mux(log.settled, log.size + bonus, 0))
                with m.If(self.logs.valid):
                    m.d.sync += age.eq(age + 1)
                    with m.If(~mask[-1]):
                        m.d.sync += mask.eq(mask - 1)
                    m.next = "compare"
            with m.State("compare"):
                m.d.sync += noise.eq(noise + Mux(height >= noise, 1, -1))
                with m.If(_at_least(height, MIN_HEIGHT) & (height > candidate) & (height > mask)):
                    m.d.sync += [
                        candidate.eq(height),
                        candidate_down.eq(log.down),
                        age.eq(_AGE_ZERO),
                        self.peaks.payload.eq(self.address),
                    ]
                m.next = "weigh"
            with m.State("weigh"):
                m.next = "judge"
            with m.State("judge"):
                m.next = "act"
            with m.State("act"):
                m.d.comb += self.logs.ready.eq(1)
                follows = self.learning | is_beat | clear_of_noise
                with m.If(Mux(self.learning, has_candidate, is_beat | too_old)):
                    m.d.sync += level.eq(level + Mux(follows, excess >> LEVEL_SHIFT, -LEVEL_SINK))
                with m.If(Mux(self.learning, self.forget, is_beat | too_old)):
                    m.d.sync += candidate.eq(0)
                with m.If(is_beat & ~self.learning):
                    m.d.sync += self.peaks.valid.eq(1)
                    m.d.sync += mask.eq(candidate - age + (MASK_HEADROOM + _AGE_ZERO))
                    votes = polarity + Mux(candidate_down, -1, 1)
                    with m.If(votes == votes[:POLARITY_BITS].as_signed()):
                        m.d.sync += polarity.eq(votes)
                m.next = "measure"
        return m
