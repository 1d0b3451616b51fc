"""Eight neurons or spikes at a time: short NumPy vectors that compile to SIMD registers.

Numba vectorises only long loops, and a window has a handful of neurons. The functions at the top
are the definitions, and are what runs with the JIT off. The rest teaches Numba to compile them, and
NumPy's operators on their results.
"""

import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.cgutils import alloca_once_value
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AbstractTemplate, Signature, infer_global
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


def true_lanes(truths: Lanes) -> Iterator[int]:
    """In rising order."""
    return iter(np.flatnonzero(truths).tolist())


class _LanesType(types.Type):
    pass


class _TrueLanesType(types.SimpleIteratorType):
    """Points to the bits of the lanes that are still to come."""


_LANES = _LanesType("lanes")
_TRUE_LANES = _TrueLanesType("true lanes", types.int64)
_BITS = ir.IntType(64)
_Emit = Callable[..., ir.Value]
_LANE = ir.IntType(32)
_VECTOR = ir.VectorType(_LANE, WIDTH)
_ZEROS = ir.Constant(_VECTOR, None)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: object, kind: _LanesType) -> None:
        super().__init__(manager, kind, _VECTOR)


@register_model(_TrueLanesType)
class _TrueLanesModel(models.PrimitiveModel):
    def __init__(self, manager: object, kind: _TrueLanesType) -> None:
        super().__init__(manager, kind, _BITS.as_pointer())


def _compiles(function: object, result: types.Type, *kinds: type) -> Callable[[_Emit], _Emit]:
    """Register `emit(builder, *arguments)` as the machine code of `function` on such arguments."""

    def register(emit: _Emit) -> _Emit:
        @infer_global(function)
        class _Typing(AbstractTemplate):
            def generic(self, given: tuple[types.Type, ...], _: object) -> Signature | None:
                fits = len(given) == len(kinds) and all(map(isinstance, given, kinds))
                return result(*given) if fits else None

        @lower_builtin(function, *kinds)
        def lower(
            context: BaseContext,
            builder: ir.IRBuilder,
            signature: Signature,
            values: list[ir.Value],
        ) -> ir.Value:
            def unwrapped(kind: types.Type, value: ir.Value) -> ir.Value:
                if isinstance(kind, types.Array):
                    return context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Integer):
                    return context.cast(builder, value, kind, types.int64)
                return value

            return emit(builder, *map(unwrapped, signature.args, values))

        return emit

    return register


def _address(builder: ir.IRBuilder, data: ir.Value, block: ir.Value) -> ir.Value:
    first = builder.gep(data, [builder.mul(block, block.type(WIDTH))])
    return builder.bitcast(first, ir.VectorType(data.type.pointee, WIDTH).as_pointer())


def _spread(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    """A number counts as the same in every lane."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_ZEROS, builder.trunc(value, _LANE), _LANE(0))
    return builder.shuffle_vector(first, _ZEROS, _ZEROS)


@_compiles(load, _LANES, types.Array, types.Integer)
def _load(builder: ir.IRBuilder, data: ir.Value, block: ir.Value) -> ir.Value:
    values = builder.load(_address(builder, data, block), align=1)
    return builder.sext(values, _VECTOR)


@_compiles(store, types.none, types.Array, types.Integer, _LanesType)
def _store(builder: ir.IRBuilder, data: ir.Value, block: ir.Value, values: ir.Value) -> None:
    builder.store(values, _address(builder, data, block), align=1)


@_compiles(running_sum, _LANES, _LanesType)
def _running_sum(builder: ir.IRBuilder, values: ir.Value) -> ir.Value:
    for step in (1, 2, 4):
        moved_up = ir.Constant(_VECTOR, list(range(WIDTH - step, 2 * WIDTH - step)))
        values = builder.add(values, builder.shuffle_vector(_ZEROS, values, moved_up))
    return values


@_compiles(last, types.int32, _LanesType)
def _last(builder: ir.IRBuilder, values: ir.Value) -> ir.Value:
    return builder.extract_element(values, _LANE(WIDTH - 1))


@_compiles(as_bits, types.uint8, _LanesType)
def _as_bits(builder: ir.IRBuilder, truths: ir.Value) -> ir.Value:
    return builder.bitcast(builder.icmp_signed("!=", truths, _ZEROS), ir.IntType(WIDTH))


@_compiles(lowest_bit, types.int64, types.Integer)
def _lowest_bit(builder: ir.IRBuilder, bits: ir.Value) -> ir.Value:
    return builder.cttz(bits, ir.IntType(1)(1))


@_compiles(true_lanes, _TRUE_LANES, _LanesType)
def _true_lanes(builder: ir.IRBuilder, truths: ir.Value) -> ir.Value:
    return alloca_once_value(builder, builder.zext(_as_bits(builder, truths), _BITS))


@lower_builtin("iternext", _TrueLanesType)
@iternext_impl(RefType.UNTRACKED)
def _next_lane(
    context: BaseContext,
    builder: ir.IRBuilder,
    signature: Signature,
    values: list[ir.Value],
    result: Any,
) -> None:
    bits = builder.load(values[0])
    result.set_valid(builder.icmp_unsigned("!=", bits, _BITS(0)))
    result.yield_(_lowest_bit(builder, bits))
    builder.store(builder.and_(bits, builder.sub(bits, _BITS(1))), values[0])


@_compiles(np.where, _LANES, _LanesType, _LanesType, _LanesType)
def _where(builder: ir.IRBuilder, truths: ir.Value, chosen: ir.Value, other: ir.Value) -> ir.Value:
    return builder.select(builder.icmp_signed("!=", truths, _ZEROS), chosen, other)


def _elementwise(function: object, emit: _Emit) -> None:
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
