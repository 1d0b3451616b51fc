"""What the chip and its host agree on. docs/interfaces.md explains it.

Hosts rely on this protocol: add to it, but change nothing.
"""

from enum import IntEnum

from amaranth.lib import data
from amaranth.lib.crc.catalog import CRC16_GENIBUS

BAUD = 1_000_000

#: A frame lies between flags. Inside it, these two bytes are sent as ESCAPE and `byte ^ FLIP`.
FLAG, ESCAPE, FLIP = 0x7E, 0x7D, 0x20
#: Its result is inverted, so a frame that gains or loses a last byte of zero does not pass.
CRC = CRC16_GENIBUS

#: A request is a header, a body and a checksum, in words of this size with the high byte first.
REQUEST_WORD_BITS = 16
MAX_REQUEST_WORDS = 256
MAX_BODY_WORDS = MAX_REQUEST_WORDS - 2


class Operation(IntEnum):
    #: The body is samples.
    SAMPLES = 0
    #: Take the waiting result, and give the argument as its label. The body is samples.
    LABEL = 1
    #: The body is offsets into the region that the argument names.
    READ = 2
    #: The body is pairs of such an offset and a value.
    WRITE = 3


HEADER = data.StructLayout({"tag": 8, "argument": 4, "operation": 4})

#: The end of every reply, sent from its last field to its first. All its counts wrap.
STATE = data.StructLayout(
    {
        "overruns": 8,
        "bad_frames": 8,
        "samples": 8,
        "peak": 16,
        "label": 4,
        "has_result": 1,
        "refused": 1,
        # Of the result's family. A chip that learns no families leaves them 0.
        "is_new": 1,
        "asks": 1,
    }
)
