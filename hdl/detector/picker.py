"""Deciding which waves are beats."""

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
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
from hdl.detector.band_pass import WAVE
from hdl.detector.logarithm import HEIGHT_BITS, logarithm
from hdl.parts import events, named
from hdl.sleep import awake_while
from hdl.targets import Platform

# A candidate's age is counted from here, so that a shift alone turns it into the deficit allowed.
_AGE_ZERO = (PROMPT_DEFICIT << WAIT_SHIFT) - MIN_WAIT_SAMPLES


def _at_least(value: Value, bound: int) -> Value:
    """`value >= bound` for a positive constant, in gates: a carry chain is larger."""
    result = 1
    for place, bit in enumerate(value[:-1] if value.shape().signed else value):
        result = bit & result if bound >> place & 1 else bit | result
    return result & ~value[-1] if value.shape().signed else result


class Picker(wiring.Component):
    """Keeps the highest wave as a candidate, and accepts it once it has waited long enough.

    | Clock | Stage   | Work                                                           |
    |-------|---------|----------------------------------------------------------------|
    | 0     | Measure | Take the logarithm of the wave's size                          |
    | 1     | Compare | A higher wave replaces the candidate. Most waves are done here |
    | 2     | Judge   | Compare the candidate with the level that beats have had       |
    | 3     | Act     | Accept it, drop it or let it wait, and move that level         |

    Latency: `done` comes a clock after the wave, or 3 while learning or to judge a candidate.
    Throughput: A wave in 2 or 4 clocks.

    Ports:
        waves: Taken while `idle`. Its payload must hold until `done`.
        learning: Hold it until `done`. While it is high, only the level is set.
        forget: Read with `done` while `learning`, and drops the candidate.
        idle: High from the clock after `done` to that of the next wave.
        moves: High a clock after the wave, if no earlier one can prove a beat any more.
        found: High with `done`, if the wave of the last `moves` is a beat.
        done: High for a wave's last clock.
    """

    waves: In(events(WAVE))
    learning: In(1)
    forget: In(1)
    idle: Out(1)
    moves: Out(1)
    found: Out(1)
    done: Out(1)

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        wave = self.waves.payload
        down = wave.value < 0
        size = Signal(HEIGHT_BITS, reset_less=True)
        height, noise, candidate = (
            Signal(HEIGHT_BITS, name=name) for name in ("height", "noise", "candidate")
        )
        level = Signal(HEIGHT_BITS, init=INITIAL_LEVEL)
        mask = Signal(signed(HEIGHT_BITS + 1))
        polarity = Signal(signed(POLARITY_BITS))
        candidate_down = Signal(reset_less=True)
        age = Signal(range(_AGE_ZERO, _AGE_ZERO + MAX_WAIT_SAMPLES + 1))
        is_beat, usual_way = Signal(reset_less=True), Signal(reset_less=True)

        has_candidate = named(m, _at_least(candidate, MIN_HEIGHT), "has_candidate")
        excess = named(m, candidate - level, "excess")
        # The sign of a difference comes down a carry chain, sooner than an FPGA's `>` would.
        is_highest = (candidate - height)[-1] & (mask - height)[-1]
        replaces = named(m, _at_least(height, MIN_HEIGHT) & is_highest, "replaces")
        m.d.comb += height.eq(size + Mux(usual_way, POLARITY_BONUS, 0))

        with m.FSM() as fsm:
            with m.State("measure"), m.If(self.waves.valid):
                m.d.sync += size.eq(Mux(wave.settled, logarithm(m, wave.value), 0))
                m.d.sync += usual_way.eq(wave.settled & (down == polarity[-1]))
                with m.If(has_candidate):
                    m.d.sync += age.eq(age + 1)
                with m.If(~mask[-1]):
                    m.d.sync += mask.eq(mask - 1)
                m.next = "compare"
            with m.State("compare"):
                m.d.sync += noise.eq(noise + Mux(height >= noise, 1, -1))
                m.d.comb += self.moves.eq(~self.learning & (replaces | ~has_candidate))
                with m.If(replaces):
                    m.d.sync += [candidate.eq(height), candidate_down.eq(down), age.eq(_AGE_ZERO)]
                m.next = "judge"
                with m.If(~self.learning & ~(has_candidate & _has_waited(age, MIN_WAIT_SAMPLES))):
                    m.d.comb += self.done.eq(1)
                    m.next = "measure"
            with m.State("judge"):
                in_reach = ~(excess + (age >> WAIT_SHIFT))[-1]
                m.d.sync += is_beat.eq(in_reach & _has_waited(age, MIN_WAIT_SAMPLES))
                m.next = "act"
            with m.State("act"):
                m.d.comb += [self.done.eq(1), self.found.eq(is_beat & ~self.learning)]
                decided = is_beat | _has_waited(age, MAX_WAIT_SAMPLES)
                follows = self.learning | is_beat | _at_least(candidate - noise, CLEAR_OF_NOISE)
                with m.If(Mux(self.learning, has_candidate, decided)):
                    m.d.sync += level.eq(level + Mux(follows, excess >> LEVEL_SHIFT, -LEVEL_SINK))
                with m.If(Mux(self.learning, self.forget, decided)):
                    m.d.sync += candidate.eq(0)
                with m.If(self.found):
                    m.d.sync += mask.eq(candidate - age + (MASK_HEADROOM + _AGE_ZERO))
                    votes = polarity + Mux(candidate_down, -1, 1)
                    with m.If(votes == votes[:POLARITY_BITS].as_signed()):
                        m.d.sync += polarity.eq(votes)
                m.next = "measure"
        m.d.comb += self.idle.eq(fsm.ongoing("measure"))
        awake_while(m, platform, self.waves.valid | ~self.idle)
        return m


def _has_waited(age: Value, samples: int) -> Value:
    return _at_least(age, _AGE_ZERO + samples)
