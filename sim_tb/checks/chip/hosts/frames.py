"""Frames as they go over the line, whole and damaged. A value is a byte, with two flags above."""

import random
import struct
from binascii import crc_hqx
from collections.abc import Callable, Sequence
from functools import cache

from hdl.chip.protocol import ESCAPE, FLAG, FLIP, HEADER, MAX_BODY_WORDS, Operation
from hdl.host.framing import checksum_of, escaped, framed

#: A byte with this flag has no stop bit. One with that has noise at the edges of its bits.
NO_STOP_BIT, BLURRED = 1 << 8, 1 << 9
Damage = Callable[[bytes, random.Random], list[int]]


def content_of(operation: int, argument: int, tag: int, body: Sequence[int]) -> bytes:
    header = HEADER.const({"operation": operation, "argument": argument, "tag": tag})
    return struct.pack(f">{1 + len(body)}H", header.as_bits(), *body)


def too_long(choose: random.Random) -> list[int]:
    body = [0] * (MAX_BODY_WORDS + choose.choice([1, 1, 3]))
    return [*framed(content_of(Operation.SAMPLES, 0, 0, body))]


def _plain_place(frame: Sequence[int], choose: random.Random) -> int:
    places = range(1, len(frame) - 1)
    return choose.choice([k for k in places if ESCAPE not in frame[k - 1 : k + 1]] or places)


def _wrong_checksum(content: bytes, choose: random.Random) -> list[int]:
    """The receiver's remainder is wrong in one bit, so that a test of only some would pass it."""
    checksum = int.from_bytes(checksum_of(content)) ^ choose.choice(_near_misses())
    return [FLAG, *escaped(content + checksum.to_bytes(2)), FLAG]


@cache
def _near_misses() -> list[int]:
    return [error for error in range(1 << 16) if crc_hqx(error.to_bytes(2), 0).bit_count() == 1]


def _cut_frame(content: bytes, choose: random.Random) -> list[int]:
    frame = framed(content)
    return [*frame[: choose.randrange(2, len(frame) - 1)], FLAG]


def _missing_stop_bit(content: bytes, choose: random.Random) -> list[int]:
    frame = [*framed(content)]
    frame[choose.randrange(1, len(frame) - 1)] |= NO_STOP_BIT
    return frame


def _double_escape(content: bytes, choose: random.Random) -> list[int]:
    frame = [*framed(content)]
    place = _plain_place(frame, choose)
    byte = frame[place] ^ FLIP
    return [*frame[:place], ESCAPE, ESCAPE, 0 if byte == FLAG else byte, *frame[place + 1 :]]


#: Each makes one bad frame of a request's content. Most leave the checksum right.
DAMAGES: dict[str, Damage] = {
    "wrong_checksum": _wrong_checksum,
    "cut_frame": _cut_frame,
    "missing_stop_bit": _missing_stop_bit,
    "double_escape": _double_escape,
    "flag_without_stop_bit": lambda content, _: [*framed(content)[:-1], FLAG | NO_STOP_BIT, FLAG],
    "escape_before_flag": lambda content, _: [*framed(content)[:-1], ESCAPE, FLAG],
    "half_a_word": lambda content, _: [*framed(content + b"\0")],
    "checksum_alone": lambda content, _: [*framed(b"")],
}
