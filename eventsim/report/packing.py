"""Whole numbers as compact text, which `unpack` in assets/common.js turns back."""

import zlib
from base64 import b64encode

import numpy as np


def pack(values: np.ndarray) -> str:
    """Steps between neighbours, with the sign in the lowest bit, deflated and in Base64.

    The first byte is a step's width in bytes. All lowest bytes follow, then all second bytes.
    """
    steps: np.ndarray = np.diff(np.asarray(values, np.int64), prepend=0)
    folded = (steps << 1) ^ (steps >> 63)
    width = max((int(folded.max(initial=0)).bit_length() + 7) // 8, 1)
    # A signal's steps are noise with few repeats, so seeking runs alone is faster and no larger.
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)
    parts = [deflater.compress(bytes([width]))]
    for place in range(width):
        parts.append(deflater.compress((folded >> 8 * place).astype(np.uint8).tobytes()))
        # Each place gets a Huffman code of its own.
        parts.append(deflater.flush(zlib.Z_BLOCK if place < width - 1 else zlib.Z_FINISH))
    return b64encode(b"".join(parts)).decode()
