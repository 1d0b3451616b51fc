"""The ring of recent samples, which the detector and the segmenter take turns to read."""

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from eventsim.params.detector import LEARNING_SAMPLES
from eventsim.params.ecg import MISSING, SAMPLE_BITS
from hdl.parts import NO_BYPASS, events
from hdl.targets import Platform
from hdl.verilog import NO_INIT

#: One lap holds the samples that the detector reads twice.
RING_SAMPLES = LEARNING_SAMPLES
ADDRESS_BITS = exact_log2(RING_SAMPLES)
#: A sample's number has one bit more than an address, to tell a full ring from an empty one.
COUNT_BITS = ADDRESS_BITS + 1
SAMPLE = signed(SAMPLE_BITS)

#: A `request` is served in a clock in which the ring is `free`. In the next clock, and only then,
#: `data` is the sample of that `number`, and `missing` says whether it marks a missing one.
RING_READER = wiring.Signature(
    {
        "request": Out(1),
        "number": Out(COUNT_BITS),
        "free": In(1),
        "data": In(SAMPLE),
        "missing": In(1),
    }
)
_LAPS_AFTER_A_GAP = 3


class Ring(wiring.Component):
    """Stores the latest samples.

    With a `spare` half, the first halves of odd and even laps have a memory each. So while
    `written` is in such a half, a sample overwrites none of the last 1,023.

    Latency: A read takes 1 clock.
    Throughput: A write or a read a clock.

    Ports:
        samples: Each is stored in the clock in which it comes.
        reader: Served in any clock in which no sample comes.
        written: Always valid: the number of the next sample.
        may_hold_gap: Always valid, and low only if none of the last 1,024 samples was missing.
    """

    samples: In(events(SAMPLE))
    reader: In(RING_READER)
    written: Out(COUNT_BITS)
    may_hold_gap: Out(1)

    def __init__(self, *, spare: bool) -> None:
        self._spare = spare
        super().__init__()

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        reader, arrives = self.reader, self.samples.valid
        depth = RING_SAMPLES * 3 // 2 if self._spare else RING_SAMPLES
        m.submodules.words = words = Memory(
            shape=SAMPLE, depth=depth, init=[], attrs=NO_INIT | NO_BYPASS
        )
        write, read = words.write_port(), words.read_port()
        number = Signal(COUNT_BITS)
        second_half, odd_lap = number[-2:]
        # With one address it needs one port, and on an iCE40 it can lie in SPRAM.
        m.d.comb += [
            number.eq(Mux(arrives, self.written, reader.number)),
            read.addr.eq(Cat(number[:-1], odd_lap & ~second_half)),
            read.en.eq(reader.request & ~arrives),
            write.addr.eq(read.addr),
            write.data.eq(self.samples.payload),
            write.en.eq(arrives),
            reader.free.eq(~arrives),
            reader.data.eq(read.data),
            reader.missing.eq(read.data == MISSING),
        ]

        laps_to_go = Signal(range(_LAPS_AFTER_A_GAP + 1))
        m.d.comb += self.may_hold_gap.eq(laps_to_go != 0)
        with m.If(arrives):
            ends_lap = self.written[:ADDRESS_BITS].all()
            fewer = laps_to_go - (ends_lap & self.may_hold_gap)
            m.d.sync += [
                self.written.eq(self.written + 1),
                laps_to_go.eq(Mux(self.samples.payload == MISSING, _LAPS_AFTER_A_GAP, fewer)),
            ]
        return m
