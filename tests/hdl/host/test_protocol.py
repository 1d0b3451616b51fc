"""The chip's side of the protocol, in raw bytes: hosts in the field rely on every one of them."""

import random
import struct
from typing import NamedTuple

import pytest

from hdl.host.framing import FLAG, framed, unframed
from hdl.registers import definition as regs

SAMPLES, LABEL, READ, WRITE = 0x00, 0x10, 0x20, 0x30
HAS_RESULT, REFUSED = 0x10, 0x20
HIDDEN, TAG = 2, 0x7E


class Reply(NamedTuple):
    answer: bytes
    flags: int
    peak: int
    samples: int
    bad_frames: int
    overruns: int


def request(code, *words):
    return framed(struct.pack(f">BB{len(words)}H", code, TAG, *(w & 0xFFFF for w in words)))


def hear(wire):
    if not wire.read_until(FLAG, 4096):
        return None
    content = unframed(wire.read_until(FLAG, 4096))
    return Reply(content[:-6], *struct.unpack(">BHBBB", content[-6:]))


def exchange(wire, sent):
    wire.write(sent)
    return hear(wire)


def hear_all(wire, sent):
    wire.write(sent)
    return list(iter(lambda: hear(wire), None))


@pytest.fixture
def before(chip, wire):
    """The state, with the first hidden weight at 1."""
    return exchange(wire, request(WRITE + HIDDEN, 0, 1))


def first_weight(wire):
    return int.from_bytes(exchange(wire, request(READ + HIDDEN, 0)).answer[1:])


def test_a_read_gives_the_tag_and_a_word_for_each_offset(before, wire):
    exchange(wire, request(WRITE, regs.KEY.address, 0x7D7E))
    reply = exchange(wire, request(READ, regs.ID.address, regs.KEY.address))
    assert reply.answer == bytes([TAG]) + b"EVS1\0\0\x7d\x7e"
    assert not reply.flags & REFUSED


GOOD = request(WRITE + HIDDEN, 0, 2)
BAD_FRAMES = {
    "wrong checksum": GOOD[:-2] + bytes([GOOD[-2] ^ 1]) + FLAG,
    "cut": GOOD[:-3] + FLAG,
    "a zero more": GOOD[:-1] + b"\0" + FLAG,
    "ends in an escape": GOOD[:-1] + b"\x7d" + FLAG,
    "two escapes": GOOD.replace(b"\x7d", b"\x7d\x7d"),
    "half a word": framed(bytes([WRITE + HIDDEN, TAG, 0, 0, 0, 2, 0])),
    "a checksum alone": framed(b""),
    "noise": random.Random(0).randbytes(100).replace(FLAG, b"") + FLAG,
}


@pytest.mark.parametrize("frame", BAD_FRAMES.values(), ids=BAD_FRAMES)
def test_a_bad_frame_is_counted_and_answered_and_changes_nothing(before, wire, frame):
    assert exchange(wire, frame) == before._replace(
        answer=b"", bad_frames=(before.bad_frames + 1) % 256
    )
    assert first_weight(wire) == 1


def test_no_flipped_bit_reaches_a_weight(before, wire):
    whole = int.from_bytes(GOOD)
    for bit in range(8 * len(GOOD)):
        wire.write((whole ^ 1 << bit).to_bytes(len(GOOD)) + FLAG)
    replies = hear_all(wire, b"")
    assert not any(reply.answer for reply in replies)
    assert (replies[-1].bad_frames - before.bad_frames) % 256 >= 8 * len(GOOD)
    assert first_weight(wire) == 1


def test_the_frame_after_a_cut_one_is_served(before, wire):
    complaint, reply = hear_all(wire, GOOD[:5] + GOOD)
    assert (complaint.answer, reply.answer) == (b"", bytes([TAG]))
    assert first_weight(wire) == 2


def test_the_longest_frame_is_served_and_a_longer_one_overruns(before, wire):
    served = exchange(wire, request(SAMPLES, *[0] * 254))
    assert (served.samples - before.samples) % 256 == 254
    dropped = exchange(wire, request(SAMPLES, *[0] * 255))
    assert dropped == served._replace(answer=b"", overruns=(served.overruns + 1) % 256)


def test_a_frame_that_comes_while_the_chip_is_busy_overruns(before, wire):
    reply, complaint = hear_all(wire, request(READ, *[regs.ID.address] * 9) + GOOD)
    assert reply.answer[1:] == b"EVS1" * 9
    assert (complaint.answer, (complaint.overruns - before.overruns) % 256) == (b"", 1)
    assert first_weight(wire) == 1


REFUSALS = {
    "an unknown operation": request(0x40 + HIDDEN, 0, 2),
    "an unknown region": request(WRITE + 4 + HIDDEN, 0, 2),
    "samples with an argument": request(SAMPLES + 1, 0),
    "a label without a result": request(LABEL, 0),
    "an offset without a value": request(WRITE + HIDDEN, 0),
    "a write past the weights": request(WRITE + HIDDEN, 0xFFFF, 2, 0, 2),
    "a write to a counter": request(WRITE, regs.COUNTERS[0].address, 2),
    "a read of nothing": request(READ, 0xFFFF, regs.ID.address),
}


@pytest.mark.parametrize("frame", REFUSALS.values(), ids=REFUSALS)
def test_a_request_that_makes_no_sense_is_refused(before, wire, frame):
    assert exchange(wire, frame) == before._replace(flags=before.flags | REFUSED)
    assert first_weight(wire) == 1


def test_bypass_cannot_be_set(before, wire):
    control = regs.CONTROL
    exchange(wire, request(WRITE, control.address, control.pack(stage=2, bypass=1)))
    word = int.from_bytes(exchange(wire, request(READ, control.address)).answer[1:])
    assert word == control.pack(stage=2)


def test_a_result_that_is_not_taken_stops_the_samples_but_not_the_link(chip, wire, signal):
    chip.restart("reward")
    state, taken = exchange(wire, request(SAMPLES)), []
    for start in range(0, 1500, 250):
        earlier, state = state, exchange(wire, request(SAMPLES, *signal[start:][:250].tolist()))
        taken.append((state.samples - earlier.samples) % 256)
    assert state.flags & HAS_RESULT
    assert (taken[0], taken[-1]) == (250, 0)
    assert exchange(wire, request(READ, regs.ID.address)).answer[1:] == b"EVS1"
    following = exchange(wire, request(LABEL + regs.NO_LABEL))
    assert following.flags & HAS_RESULT
    assert following.peak > state.peak
