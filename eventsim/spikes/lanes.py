"""Eight neurons or spikes at a time: short NumPy vectors that compile to SIMD registers.

Numba vectorises only long loops, and a window has a handful of neurons. The functions at the top
are the definitions, and are what runs with the JIT off. The rest teaches Numba to compile them, and
NumPy's operators on their results. It holds nothing of the model.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

WIDTH = 8
#: WIDTH values of 32 bits.
Lanes = np.ndarray
_CACHE_LINE = 64


def blocks(values: int) -> int:
    return -(-values // WIDTH)


def padded(matrix: np.ndarray, dtype: type) -> np.ndarray:
    """A copy whose rows are filled up with zeros to whole blocks, none across two cache lines."""
    rows, values = matrix.shape
    width = blocks(values) * WIDTH
    size = rows * width * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    copy: np.ndarray = memory[start : start + size].view(dtype).reshape(rows, width)
    copy[:, :values] = matrix
    return copy


def load(array: np.ndarray, block: int) -> Lanes:
    """A block of a contiguous array of at most 32 bits, counting across its rows."""
    return array.ravel()[block * WIDTH :][:WIDTH].astype(np.int32)


def store(array: np.ndarray, block: int, values: Lanes) -> None:
    array.reshape(-1, WIDTH)[block] = values


def running_sum(values: Lanes) -> Lanes:
    return np.cumsum(values, dtype=np.int32)


def last(values: Lanes) -> int:
    return int(values[-1])


def as_bits(truths: Lanes) -> int:
    """Bit j is lane j."""
    return int(np.packbits(truths, bitorder="little")[0])


def lowest_bit(bits: int) -> int:
    return int(bits & -bits).bit_length() - 1


class _LanesType(types.Type):
    pass


_LANES = _LanesType("lanes")
_LANE = ir.IntType(32)
_VECTOR = ir.VectorType(_LANE, WIDTH)
_ZEROS = ir.Constant(_VECTOR, None)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _compiles(function: Any, result: types.Type, *kinds: Any) -> Callable[[Any], None]:
    """Register `emit(builder, *arguments)` as the machine code of `function` on such arguments."""

    def register(emit: Any) -> None:
        @infer_global(function)
        class _Typing(AbstractTemplate):
            def generic(self, given: tuple[types.Type, ...], _: Any) -> Any:
                fits = len(given) == len(kinds) and all(map(isinstance, given, kinds))
                return result(*given) if fits else None

        @lower_builtin(function, *kinds)
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            def unwrapped(kind: types.Type, value: Any) -> Any:
                if isinstance(kind, types.Array):
                    return context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Integer):
                    return context.cast(builder, value, kind, types.int64)
                return value

            return emit(builder, *map(unwrapped, signature.args, values))

    return register


def _address(builder: Any, data: Any, block: Any) -> Any:
    first = builder.gep(data, [builder.mul(block, block.type(WIDTH))])
    return builder.bitcast(first, ir.VectorType(data.type.pointee, WIDTH).as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    """A number counts as the same in every lane."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_ZEROS, builder.trunc(value, _LANE), _LANE(0))
    return builder.shuffle_vector(first, _ZEROS, _ZEROS)


@_compiles(load, _LANES, types.Array, types.Integer)
def _load(builder: Any, data: Any, block: Any) -> Any:
    values = builder.load(_address(builder, data, block), align=1)
    return builder.sext(values, _VECTOR)


@_compiles(store, types.none, types.Array, types.Integer, _LanesType)
def _store(builder: Any, data: Any, block: Any, values: Any) -> None:
    builder.store(values, _address(builder, data, block), align=1)


@_compiles(running_sum, _LANES, _LanesType)
def _running_sum(builder: Any, values: Any) -> Any:
    for step in (1, 2, 4):
        moved_up = ir.Constant(_VECTOR, list(range(WIDTH - step, 2 * WIDTH - step)))
        values = builder.add(values, builder.shuffle_vector(_ZEROS, values, moved_up))
    return values


@_compiles(last, types.int32, _LanesType)
def _last(builder: Any, values: Any) -> Any:
    return builder.extract_element(values, _LANE(WIDTH - 1))


@_compiles(as_bits, types.uint8, _LanesType)
def _as_bits(builder: Any, truths: Any) -> Any:
    return builder.bitcast(builder.icmp_signed("!=", truths, _ZEROS), ir.IntType(WIDTH))


@_compiles(lowest_bit, types.int64, types.Integer)
def _lowest_bit(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, ir.IntType(1)(1))


@_compiles(np.where, _LANES, _LanesType, _LanesType, _LanesType)
def _where(builder: Any, truths: Any, chosen: Any, other: Any) -> Any:
    return builder.select(builder.icmp_signed("!=", truths, _ZEROS), chosen, other)


def _elementwise(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    for second in (_LanesType, types.Integer):
        _compiles(function, _LANES, _LanesType, second)(
            lambda builder, a, b: emit(builder, a, _spread(builder, b))
        )


_elementwise(operator.add, ir.IRBuilder.add)
_elementwise(operator.sub, ir.IRBuilder.sub)
_elementwise(operator.mul, ir.IRBuilder.mul)
_elementwise(operator.lshift, ir.IRBuilder.shl)
_elementwise(operator.rshift, ir.IRBuilder.ashr)
_elementwise(operator.ge, lambda to, a, b: to.zext(to.icmp_signed(">=", a, b), _VECTOR))
_elementwise(np.minimum, lambda to, a, b: to.select(to.icmp_signed("<", a, b), a, b))
_elementwise(np.maximum, lambda to, a, b: to.select(to.icmp_signed(">", a, b), a, b))
