"""Explicit vectors for numba, for loops that LLVM does not vectorise by itself.

LLVM lowers these to whatever the processor has, so nothing here is tied to one instruction set.
Offsets count elements from the start of a contiguous array of any shape, and are not checked.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from hsictest._typing import Array

VECTOR_BYTES = 64
#: The float32 values in one vector.
LANES = VECTOR_BYTES // 4
_INT = ir.IntType(32)


def aligned_zeros(shape: tuple[int, ...], dtype: Any = np.float64) -> Array:
    """Allocate on a cache line, as a vector that straddles two takes twice as long to move."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + VECTOR_BYTES, dtype=np.uint8)
    start = -memory.ctypes.data % VECTOR_BYTES
    return memory[start : start + size].view(dtype).reshape(shape)


def padded(size: Any, multiple: int = 8) -> Any:
    """Round up to a multiple."""
    return -(-size // multiple) * multiple


class Vector(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype = dtype
        self.lanes = lanes
        super().__init__(name=f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, pointee: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [offset]), pointee.as_pointer())


def _select_lanes(builder: Any, vector: Any, lanes: Any) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT, len(lanes)), list(lanes)))


def _add_halves(builder: Any, vector: Any) -> Any:
    half = vector.type.count // 2
    low = _select_lanes(builder, vector, range(half))
    high = _select_lanes(builder, vector, range(half, 2 * half))
    return builder.fadd(low, high)


def _repeat(builder: Any, scalar: Any, lanes: int) -> Any:
    first = builder.insert_element(ir.Constant(ir.VectorType(scalar.type, lanes), None), scalar, _INT(0))
    return _select_lanes(builder, first, [0] * lanes)


def _call(builder: Any, name: str, *vectors: Any) -> Any:
    kind = vectors[0].type
    bits = 32 if kind.element == ir.FloatType() else 64
    signature = ir.FunctionType(kind, [kind] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, signature, f"{name}.v{kind.count}f{bits}")
    return builder.call(function, vectors)


def _loader(lanes_for: Callable[[int], int], *, repeat: bool) -> Any:
    @intrinsic
    def load(_: Any, array: Any, offset: Any) -> Any:
        vector = Vector(array.dtype, lanes_for(array.dtype.bitwidth // 8))

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pointee = context.get_value_type(array.dtype if repeat else vector)
            value = builder.load(_address(context, builder, signature, arguments, pointee), align=4)
            return _repeat(builder, value, vector.lanes) if repeat else value

        return vector(array, offset), build

    return load


#: 64 bytes of consecutive elements, or of one element repeated.
load = _loader(lambda size: VECTOR_BYTES // size, repeat=False)
broadcast = _loader(lambda size: VECTOR_BYTES // size, repeat=True)
#: The same with eight lanes whatever the dtype.
load8 = _loader(lambda _: 8, repeat=False)
broadcast8 = _loader(lambda _: 8, repeat=True)


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        value = arguments[2]
        builder.store(value, _address(context, builder, signature, arguments, value.type), align=4)

    if array.dtype != vector.dtype:
        return None
    return types.void(array, offset, vector), build


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        # The flags ask for a read, into every level of the cache, of data.
        builder.call(function, [address, _INT(0), _INT(3), _INT(1)])

    return types.void(array, offset), build


@intrinsic
def fill(_: Any, like: Any, scalar: Any) -> Any:
    """Return a vector of the type of `like` with `scalar` in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _repeat(builder, context.cast(builder, arguments[1], scalar, like.dtype), like.lanes)

    return like(like, scalar), build


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a·b + c, as a fused multiply-add where the processor has one."""
    return a(a, a, a), lambda context, builder, signature, values: _call(builder, "llvm.fmuladd", *values)


@intrinsic
def sqrt(_: Any, a: Any) -> Any:
    return a(a), lambda context, builder, signature, values: _call(builder, "llvm.sqrt", *values)


def _choice(comparison: str) -> Any:
    @intrinsic
    def choose(_: Any, a: Any, b: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, *values), *values)

        return a(a, a), build

    return choose


maximum = _choice(">")
minimum = _choice("<")


@intrinsic
def widen(_: Any, vector: Any) -> Any:
    """Return eight float64 lanes with the same sum as `vector`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = arguments[0]
        if vector.lanes == 16:
            value = _add_halves(builder, value)
        if vector.dtype == types.float64:
            return value
        return builder.fpext(value, ir.VectorType(ir.DoubleType(), 8))

    return Vector(types.float64, 8)(vector), build


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """Return the sum of the lanes."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = arguments[0]
        while value.type.count > 1:
            value = _add_halves(builder, value)
        return builder.extract_element(value, _INT(0))

    return vector.dtype(vector), build


@intrinsic
def transposed(_: Any, rows: Any) -> Any:
    """Return the columns of a tuple of eight vectors of eight lanes."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = list(cgutils.unpack_tuple(builder, arguments[0]))
        # Each round swaps one bit of the row's number with that bit of the lane's.
        for bit in (1, 2, 4):
            low = [8 + lane - bit if lane & bit else lane for lane in range(8)]
            masks = [ir.Constant(ir.VectorType(_INT, 8), [at + step for at in low]) for step in (0, bit)]
            vectors = [
                builder.shuffle_vector(vectors[k & ~bit], vectors[k | bit], masks[bool(k & bit)])
                for k in range(8)
            ]
        return context.make_tuple(builder, rows, vectors)

    return rows(rows), build


def _exp2_series(degree: int) -> list[float]:
    """Return a polynomial for 2**x on [−1/2, 1/2]: Taylor's next degree, with its last term economised."""
    taylor = np.polynomial.Polynomial([math.log(2) ** k / math.factorial(k) for k in range(degree + 2)])
    # Legendre's polynomial leaves an error with no bias, which matters when many values are summed.
    last = np.polynomial.Legendre.basis(degree + 1, domain=[-0.5, 0.5]).convert(kind=np.polynomial.Polynomial)
    return (taylor - last * (taylor.coef[-1] / last.coef[-1])).coef[: degree + 1].tolist()


@intrinsic
def exp2(_: Any, vector: Any) -> Any:
    """Return 2 to the power of each lane, which must lie within the range of normal floats."""
    bits = vector.dtype.bitwidth
    mantissa = 23 if bits == 32 else 52
    degree = 5 if bits == 32 else 11

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats = arguments[0].type
        integers = ir.VectorType(ir.IntType(bits), vector.lanes)

        def constant(value: float, of: Any = floats) -> Any:
            return ir.Constant(of, [of.element(value)] * vector.lanes)

        # Adding this rounds to a whole number and leaves it in the low bits, ready to join the exponent.
        rounder = constant(1.5 * 2.0**mantissa)
        shifted = builder.fadd(arguments[0], rounder)
        fraction = builder.fsub(arguments[0], builder.fsub(shifted, rounder))
        terms = [constant(term) for term in _exp2_series(degree)]
        series = terms.pop()
        while terms:
            series = _call(builder, "llvm.fmuladd", series, fraction, terms.pop())
        exponent = builder.shl(builder.bitcast(shifted, integers), constant(mantissa, integers))
        return builder.bitcast(builder.add(builder.bitcast(series, integers), exponent), floats)

    return vector(vector), build


def _define_operator(operation: Any, instruction: str) -> None:
    def typer(a: Any, b: Any) -> Any:
        return a if isinstance(a, Vector) and a == b else None

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values)

    type_callable(operation)(lambda context: typer)
    lower_builtin(operation, Vector, Vector)(build)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
