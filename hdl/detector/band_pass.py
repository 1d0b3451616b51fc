"""The band-pass filter, from two adders and six reads of memory a sample."""

from collections.abc import Sequence

import numpy as np
from amaranth import Cat, Module, Mux, Shape, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.detector import (
    FILTER_DELAY_SAMPLES,
    FILTER_TAPS,
    SECOND_DIFFERENCE,
    SETTLE_SAMPLES,
    SMOOTHING,
)
from eventsim.params.ecg import MISSING
from hdl.detector.ring import COUNT_BITS, RING_READER
from hdl.parts import events, index_of, lookup, state_memory
from hdl.targets import Platform


def _output_shape(taps: Sequence[int] | np.ndarray) -> Shape:
    reach = int(np.abs(taps).sum()) * -MISSING
    return Shape.cast(range(-reach, reach + 1))


def _by_lag(taps: Sequence[int] | np.ndarray) -> dict[int, int]:
    return {lag: int(tap) for lag, tap in enumerate(taps) if tap}


# The smoothing taps lie on straight lines, so their second difference is sparse. The filter is
# therefore a few taps on the samples, a running sum, a few taps on that, and another running sum.
_SAMPLE_TAPS = _by_lag(SECOND_DIFFERENCE)
_SUM_TAPS = _by_lag(np.convolve(SMOOTHING, [1, -2, 1]))
assert _SUM_TAPS.pop(0) == 1 and len(_SUM_TAPS) == len(_SAMPLE_TAPS)
#: The steps after those that read a tap of each kind.
_LAST_TAP, _SUM, _OFFER = range(len(_SAMPLE_TAPS), len(_SAMPLE_TAPS) + 3)

WAVE = data.StructLayout({"value": _output_shape(FILTER_TAPS), "settled": 1, "gap": 1})


class BandPass(wiring.Component):
    """Filters the samples around `centre`.

    A missing sample gives a `gap`. That, like `forget`, makes the filter start afresh, so it never
    uses an unwritten address.

    | Clock  | Stage      | Work                                                    |
    |--------|------------|---------------------------------------------------------|
    | 0 to 2 | Read       | Read a tap of the samples and a tap of the running sums |
    | 1 to 3 | Accumulate | Add each to its own sum                                 |
    | 4      | Sum        | Store the new running sum, and add it to the wave       |
    | 5      | Offer      | `waves` is valid                                        |

    Latency: 5 clocks, or 2 for a gap, and one more for each in which the ring was not free.
    Throughput: A sample in 6 clocks.

    Ports:
        start: Hold it while `idle` to begin, once the newest of the samples is written.
        forget: High for a clock, while `idle`.
        idle: High from the clock after a wave until the next has begun.
        centre: Hold it until `waves` is valid. It is one more than the last, unless the filter
            starts afresh.
        ring: Asks for a sample in each of clocks 0 to 2.
        waves: Valid for a clock. Its payload holds until the next `start`.
    """

    start: In(1)
    forget: In(1)
    idle: Out(1)
    centre: In(COUNT_BITS)
    ring: Out(RING_READER)
    waves: Out(events(WAVE))

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        step = Signal(range(_OFFER + 1))
        readable = Signal(range(SETTLE_SAMPLES + 1))
        running = Signal(_output_shape(np.cumsum(SECOND_DIFFERENCE)))
        wave = self.waves.payload
        places = 1 << index_of(max(_SUM_TAPS) + 1).width
        m.submodules.sums = sums = state_memory(running.shape(), places)
        read, write = sums.read_port(), sums.write_port()

        ahead = [(FILTER_DELAY_SAMPLES - lag) % (1 << COUNT_BITS) for lag in _SAMPLE_TAPS]
        back = [*(-lag % places for lag in _SUM_TAPS), 0, 0]
        is_read = self.ring.request & self.ring.free
        has_sample, has_sum, gap = Signal(), Signal(), Signal()
        m.d.comb += [
            self.idle.eq(step == 0),
            self.ring.request.eq(self.start | step.matches(*range(1, _LAST_TAP))),
            self.ring.number.eq(self.centre + lookup(m, ahead, step, "ahead")),
            read.en.eq(is_read),
            read.addr.eq(self.centre + lookup(m, back, step, "back")),
            write.en.eq(step == _SUM),
            write.addr.eq(read.addr),
            write.data.eq(running),
            gap.eq(has_sample & (step == 1) & self.ring.missing),
            self.waves.valid.eq(step == _OFFER),
            wave.settled.eq(readable == SETTLE_SAMPLES),
            wave.gap.eq(readable == 0),
        ]
        # Whether the memories are delivering a tap that counts, which the last step asked for.
        for flag, taps in ((has_sample, _SAMPLE_TAPS), (has_sum, _SUM_TAPS)):
            lag = lookup(m, list(taps), step, f"{flag.name}_lag")
            m.d.sync += flag.eq(is_read & (lag <= readable) & ~gap)
        with m.If(gap):
            m.d.sync += step.eq(_OFFER)
        with m.Elif(is_read | step.matches(_LAST_TAP, _SUM)):
            m.d.sync += step.eq(step + 1)
        with m.Elif(self.waves.valid):
            m.d.sync += step.eq(0)

        total = Signal(WAVE["value"].shape)
        m.d.comb += wave.value.eq(total)
        with m.If(has_sample):
            m.d.sync += running.eq(_plus_tap(running, self.ring.data, _SAMPLE_TAPS, step))
        with m.If(has_sum | write.en):
            m.d.sync += total.eq(
                _plus_tap(total, Mux(write.en, running, read.data), _SUM_TAPS, step)
            )
        with m.If(write.en & ~wave.settled):
            m.d.sync += readable.eq(readable + 1)
        with m.If(self.forget | gap):
            m.d.sync += [running.eq(0), total.eq(0), readable.eq(0)]
        return m


def _plus_tap(total: Signal, value: Value, taps: dict[int, int], step: Signal) -> Value:
    """Adds `value` times the tap that the last step read, or else times 1, with one adder."""
    after = dict(enumerate(taps.values(), 1))
    assert {abs(tap) for tap in after.values()} <= {1, 2}
    doubled = step.matches(*(place for place, tap in after.items() if abs(tap) == 2))
    negated = step.matches(*(place for place, tap in after.items() if tap < 0))
    scaled = Mux(doubled, value << 1, value)
    term = Cat(negated, Mux(negated, ~scaled, scaled)).as_signed()
    return (Cat(1, total).as_signed() + term)[1:]
