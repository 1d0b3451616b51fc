"""Frames as the host makes and reads them. It shares constants with the chip, but no logic."""

import re
from binascii import crc_hqx

from hdl.chip import protocol

FLAG, _ESCAPE = bytes([protocol.FLAG]), bytes([protocol.ESCAPE])
_SPECIAL = re.compile(b"[%s]" % re.escape(FLAG + _ESCAPE))
_ESCAPED = re.compile(re.escape(_ESCAPE) + b"(.)", re.DOTALL)
_CHECKSUM_BYTES = protocol.CRC.crc_width // 8


def framed(content: bytes) -> bytes:
    return FLAG + escaped(content + checksum_of(content)) + FLAG


def escaped(checked: bytes) -> bytes:
    return _SPECIAL.sub(lambda found: _ESCAPE + _flipped(found[0]), checked)


def unframed(frame: bytes) -> bytes | None:
    """The content of a frame, or None if it is damaged."""
    checked = _ESCAPED.sub(lambda found: _flipped(found[1]), frame.strip(FLAG))
    content, checksum = checked[:-_CHECKSUM_BYTES], checked[-_CHECKSUM_BYTES:]
    return content if content and checksum == checksum_of(content) else None


def checksum_of(content: bytes) -> bytes:
    crc = crc_hqx(content, protocol.CRC.initial_crc) ^ protocol.CRC.xor_output
    return crc.to_bytes(_CHECKSUM_BYTES)


def _flipped(byte: bytes) -> bytes:
    return bytes([byte[0] ^ protocol.FLIP])
