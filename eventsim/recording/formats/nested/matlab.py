"""MATLAB's .mat files up to version 7, through SciPy."""

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

import numpy as np

from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request, reading
from eventsim.recording.formats.nested.tree import read_tree

MATLAB_MAGIC = b"MATLAB 5.0"
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
#: Numbers of each width, and text.
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHAR, _DOUBLE, _UINT64 = 1, 2, 4, 6, 15
_COMPLEX = 0x800


def read_matlab(path: Path, request: Request) -> Channel:
    limits.check_size(path, limits.MAX_UNPACKED_BYTES, "Save the ECG alone, or as EDF or WFDB.")
    with reading(path, "a MATLAB file"), warnings.catch_warnings(action="ignore"):
        from scipy.io import loadmat

        content = path.read_bytes()
        if 0 not in content[:4]:  # This is how version 5 is told from version 4.
            content = _screened(path, content)
        else:
            _check_version_4(content)
        variables = loadmat(BytesIO(content), squeeze_me=True, struct_as_record=False)
    return read_tree(_plain(variables), request, path)


def _plain(value: object) -> object:
    """Structs as dictionaries and cells as lists. `simplify_cells` misses those in mixed cells."""
    from scipy.io.matlab import mat_struct

    if isinstance(value, mat_struct):
        value = {name: part for name, part in vars(value).items() if not name.startswith("_")}
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items() if not key.startswith("__")}
    if isinstance(value, np.ndarray) and value.dtype == object:
        return [_plain(part) for part in value.ravel()]
    return value


def _check_version_4(content: bytes) -> None:
    from scipy.io import whosmat

    if any(math.prod(shape) > len(content) for _, shape, _ in whosmat(BytesIO(content))):
        raise ValueError("a variable is larger than the file")


def _screened(path: Path, content: bytes) -> bytes:
    """The file unpacked, with only variables that are plain and well formed.

    SciPy unpacks without a bound, and its compiled reader can crash on a damaged tag.
    """
    order = {b"IM": "<", b"MI": ">"}[content[_HEADER_BYTES - 2 : _HEADER_BYTES]]
    parts, total = [content[:_HEADER_BYTES]], 0
    for kind, body in _elements(memoryview(content)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            inflater = zlib.decompressobj()
            kind, size = struct.unpack(f"{order}II", inflater.decompress(body, 8))
            limits.check_unpacked(path, total + size, limits.MAX_UNPACKED_BYTES)
            body = memoryview(inflater.decompress(inflater.unconsumed_tail, size + 1))
            if len(body) != size or not inflater.eof:
                raise ValueError("a variable is cut short")
        total += len(body)
        if kind != _MATRIX:
            raise ValueError("a variable is no matrix")
        if plain := _plain_matrix(path, body, order, 1):
            parts.append(plain)
    return b"".join(parts)


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind >> 16:  # Up to four bytes share the tag's eight.
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start = at + 8
            end = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(end, len(content)):
            raise ValueError("an element is cut short")
        yield kind, content[start : start + size]
        at = end


def _element(kind: int, body: bytes | memoryview, order: str) -> bytes:
    return b"".join([struct.pack(f"{order}II", kind, len(body)), body, bytes(-len(body) % 8)])


def _plain_matrix(path: Path, body: memoryview, order: str, depth: int) -> bytes | None:
    """A matrix element, checked. None for an object, a function or a sparse matrix."""
    limits.check_nesting(path, depth)
    elements = list(_elements(body, order))
    if not elements:
        return None
    flags = struct.unpack(f"{order}II", elements[0][1])[0]
    array_class = flags & 0xFF
    if array_class not in (_CELL, _STRUCT, _CHAR, *range(_DOUBLE, _UINT64 + 1)):
        return None
    shape = struct.unpack(f"{order}{len(elements[1][1]) // 4}i", elements[1][1])
    # Flags, shape and name come first, and then the values or a struct's field names.
    plain, matrices = 4 + bool(flags & _COMPLEX and array_class != _CHAR), 0
    if array_class == _CELL:
        plain, matrices = 3, math.prod(shape)
    elif array_class == _STRUCT:
        (name_bytes,) = struct.unpack(f"{order}i", elements[3][1])
        plain, matrices = 5, math.prod(shape) * (len(elements[4][1]) // name_bytes)
    kinds = [kind for kind, _ in elements]
    sized = len(shape) >= 2 and min(shape) >= 0 and math.prod(shape) <= len(body)
    if not sized or len(kinds) != plain + matrices or not _PLAIN_TYPES.issuperset(kinds[:plain]):
        raise ValueError("a matrix is malformed")
    parts = [_element(kind, part, order) for kind, part in elements[:plain]]
    for _, part in elements[plain:]:
        parts.append(_plain_matrix(path, part, order, depth + 1) or _element(_MATRIX, b"", order))
    return _element(_MATRIX, b"".join(parts), order)
