"""Frames on a stream of bytes: flags, escapes and checksums."""

from amaranth import Module, Mux, ResetInserter, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from hdl.chip.line import RECEIVED
from hdl.chip.protocol import CRC, ESCAPE, FLAG, FLIP, MAX_REQUEST_WORDS, REQUEST_WORD_BITS
from hdl.parts import delayed, events, state_memory
from hdl.targets import Platform

#: While a request is `waiting`, `fetch` brings its next `word` a clock later, and `release` makes
#: room for another. `exhausted` says that the word is the checksum.
REQUEST = wiring.Signature(
    {
        "waiting": Out(1),
        "fetch": In(1),
        "word": Out(REQUEST_WORD_BITS),
        "exhausted": Out(1),
        "release": In(1),
    }
)
REPLY = stream.Signature(data.StructLayout({"byte": 8, "last": 1}))


class FrameReceiver(wiring.Component):
    """Stores a frame, and offers it only once its checksum holds.

    Latency: A request is `waiting` 2 clocks after its closing flag.
    Throughput: Bytes as fast as a line brings them, and one request at a time.

    Ports:
        bytes: Valid for a clock each. The payload must hold for one more.
        request: Offered until it is released.
        overrun: High for a clock at the end of a frame that found no room.
        bad_frame: High for a clock at the end of any other frame that is not offered.
    """

    bytes: In(events(RECEIVED))
    request: Out(REQUEST)
    bad_frame: Out(1)
    overrun: Out(1)

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        request, received = self.request, self.bytes.payload
        arrives = delayed(m, self.bytes.valid, "arrives")
        is_flag = delayed(m, (received.byte == FLAG) & ~received.broken, "is_flag")
        is_escape = delayed(m, received.byte == ESCAPE, "is_escape")
        begun, escaped, broken, lost = Signal(), Signal(), Signal(), Signal()
        # One address serves both ports, so that the frame can lie in an iCE40's SPRAM.
        place, odd = Signal(range(MAX_REQUEST_WORDS + 1)), Signal()
        address, full = place[:-1], place[-1]
        length = Signal.like(address, reset_less=True)
        ends, no_room = arrives & is_flag, request.waiting | full
        stores = arrives & ~is_flag & ~is_escape & ~no_room
        byte = received.byte ^ Mux(escaped, FLIP, 0)

        crc = CRC(data_width=8).create()
        m.submodules.crc = ResetInserter(ends)(crc)
        m.submodules.words = memory = state_memory(REQUEST_WORD_BITS, MAX_REQUEST_WORDS)
        write, read = memory.write_port(granularity=8), memory.read_port()
        m.d.comb += [
            crc.data.eq(byte),
            crc.valid.eq(stores),
            write.addr.eq(address),
            write.data.eq(byte.replicate(2)),
            write.en.eq(Mux(stores, Mux(odd, 0b01, 0b10), 0)),
            read.addr.eq(address),
            read.en.eq(request.fetch & request.waiting),
            request.word.eq(read.data),
            request.exhausted.eq(address == length),
        ]

        # A header and a checksum are the least that a request holds.
        whole = crc.match_detected & ~odd & place[1:].any() & ~escaped & ~broken
        good = delayed(m, whole & ~lost, "good")
        m.d.sync += [
            self.overrun.eq(ends & lost),
            self.bad_frame.eq(ends & begun & ~lost & ~good),
        ]
        with m.If(ends):
            m.d.sync += [flag.eq(0) for flag in (begun, escaped, broken, lost, odd)]
        with m.Elif(arrives):
            m.d.sync += [
                begun.eq(1),
                escaped.eq(is_escape),
                broken.eq(broken | received.broken | escaped & is_escape),
                lost.eq(lost | no_room),
                odd.eq(odd ^ stores),
            ]
        with m.If(request.release | ends & ~request.waiting):
            m.d.sync += [request.waiting.eq(ends & good), place.eq(0), length.eq(address)]
        with m.Elif(stores & odd | request.fetch):
            m.d.sync += place.eq(place + 1)
        return m


class FrameSender(wiring.Component):
    """Sends a flag, the bytes of `reply` up to its `last`, their checksum and another flag.

    Latency: None. The opening flag is offered as soon as `reply` is valid.
    Throughput: At most a byte of the reply in 2 clocks.

    Ports:
        reply: Ready once the opening flag, or the byte before, has been sent.
        bytes: Each is offered until it is taken.
    """

    reply: In(REPLY)
    bytes: Out(stream.Signature(8))

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        byte, held, escaped, opening = Signal(8, reset_less=True), Signal(), Signal(), Signal()
        crc = CRC(data_width=8).create()
        m.submodules.crc = ResetInserter(opening)(crc)
        m.d.comb += crc.data.eq(byte)
        m.d.sync += crc.valid.eq(self.reply.valid & self.reply.ready)

        escapes = ((byte == FLAG) | (byte == ESCAPE)) & ~escaped
        inside = Mux(escapes, ESCAPE, byte ^ Mux(escaped, FLIP, 0))
        m.d.comb += [self.bytes.valid.eq(held), self.bytes.payload.eq(Mux(held, inside, FLAG))]
        with m.If(held & self.bytes.ready):
            m.d.sync += [escaped.eq(escapes), held.eq(escapes)]

        with m.FSM():
            with m.State("OPEN"):
                m.d.comb += [opening.eq(1), self.bytes.valid.eq(self.reply.valid)]
                with m.If(self.reply.valid & self.bytes.ready):
                    m.next = "BODY"
            with m.State("BODY"), m.If(~held):
                m.d.comb += self.reply.ready.eq(1)
                m.d.sync += [byte.eq(self.reply.payload.byte), held.eq(self.reply.valid)]
                with m.If(self.reply.valid & self.reply.payload.last):
                    m.next = "HIGH"
            with m.State("HIGH"), m.If(~held):
                m.d.sync += [byte.eq(crc.crc[8:]), held.eq(1)]
                m.next = "LOW"
            with m.State("LOW"), m.If(~held):
                m.d.sync += [byte.eq(crc.crc[:8]), held.eq(1)]
                m.next = "CLOSE"
            with m.State("CLOSE"), m.If(~held):
                m.d.comb += self.bytes.valid.eq(1)
                with m.If(self.bytes.ready):
                    m.next = "OPEN"
        return m
