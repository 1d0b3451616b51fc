"""The paper's front end: remove the baseline, split the signs, and lay out the windows."""

from enum import IntEnum

from amaranth import Elaboratable, EnableInserter, Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.amplitude import Amplitude
from eventsim.params.ecg import SAMPLE_BITS
from hdl.parts import clamped, delayed, delayed_flag, index_of, named, state_memory
from hdl.sleep import awake_while, read_enable
from hdl.targets import Platform


class _Task(IntEnum):
    SKIP_RR = 0
    STORE = 1
    SEND = 2


class AmplitudeFrontEnd(wiring.Component):
    """Stores a beat's samples, and then sends a level for each cell.

    | Clock | Stage    | Work on one cell                                |
    |-------|----------|-------------------------------------------------|
    | 0     | Read     | Read its sample                                 |
    | 1     | Subtract | Take off the beat's mean                        |
    | 2     | Scale    | Give it the window's sign, shift it and clip it |
    | 3     | Offer    | `levels` is valid                               |

    Latency: With no gap or stall, `params.cycles` clocks from the first word to the last level.
    Throughput: A word a clock, and then a level a clock.

    Ports:
        beats: The RR interval, which is ignored, and then the samples. It waits while cells are
            read.
        levels: Each is offered until it is taken, and all else waits meanwhile.
    """

    def __init__(self, params: Amplitude) -> None:
        self._params = params
        super().__init__(
            {
                "beats": In(stream.Signature(signed(SAMPLE_BITS))),
                "levels": Out(stream.Signature(params.level_bits)),
            }
        )

    def elaborate(self, platform: Platform) -> Elaboratable:
        m = Module()
        params = self._params
        m.submodules.samples = samples = state_memory(signed(SAMPLE_BITS), params.samples)
        read, write = samples.read_port(), samples.write_port()
        task = Signal(_Task)
        place = Signal(index_of(params.samples))
        last_place = place == params.samples - 1
        flowing = ~self.levels.valid | self.levels.ready
        m.d.comb += [
            self.beats.ready.eq(flowing & ((task == _Task.SKIP_RR) | (task == _Task.STORE))),
            read.addr.eq(place),
            read.en.eq(read_enable(platform, task == _Task.SEND)),
            write.addr.eq(place),
            write.data.eq(self.beats.payload),
            write.en.eq(self.beats.valid & (task == _Task.STORE)),
        ]

        total = Signal(signed(SAMPLE_BITS + params.mean_shift))
        amplitude = delayed(m, read.data - total.shift_right(params.mean_shift), "amplitude")

        window = Signal(index_of(params.windows))
        position = Signal(index_of(params.window_length))
        with m.Switch(task):
            with m.Case(_Task.SKIP_RR), m.If(self.beats.valid):
                m.d.sync += task.eq(_Task.STORE)
            with m.Case(_Task.STORE), m.If(self.beats.valid):
                sample = self.beats.payload
                padding = sample.shift_left(params.padding.bit_length() - 1)
                m.d.sync += [
                    place.eq(place + 1),
                    total.eq(Mux(place == 0, padding, total) + sample),
                ]
                with m.If(last_place):
                    m.d.sync += [task.eq(_Task.SEND), place.eq(0)]
            with m.Case(_Task.SEND):
                self._walk_windows(m, task, place, window, position)

        negative = delayed(m, window[0], "negative", 2)
        level = named(
            m, Mux(negative, -amplitude, amplitude).shift_right(params.level_shift), "level"
        )
        in_flight = delayed_flag(m, task == _Task.SEND, "sending", 2)
        sending = in_flight[-1]
        m.d.sync += self.levels.valid.eq(sending)
        with m.If(sending):
            m.d.sync += self.levels.payload.eq(clamped(level, params.level_bits))
        working = (task == _Task.SEND) | in_flight.any() | self.levels.valid
        awake_while(m, platform, self.beats.valid | working)
        return EnableInserter(flowing)(m)

    def _walk_windows(
        self, m: Module, task: Signal, place: Signal, window: Signal, position: Signal
    ) -> None:
        params = self._params
        m.d.sync += [place.eq(place + 1), position.eq(position + 1)]
        with m.If(position == params.window_length - 1):
            m.d.sync += [position.eq(0), window.eq(window + 1)]
            with m.Switch(window):
                for ended in range(params.windows - 1):
                    with m.Case(ended):
                        m.d.sync += place.eq(params.window_starts[(ended + 1) // 2])
                with m.Default():
                    m.d.sync += [place.eq(0), window.eq(0), task.eq(_Task.SKIP_RR)]
