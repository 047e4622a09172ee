"""SIMD vectors for kernels that the auto-vectoriser cannot handle.

A vector is `LANES` numbers of one type. Only portable LLVM operations are used, and the
width is the same everywhere (LLVM splits it to fit the CPU), so results are too. Vectors
support `+`, `-`, `*`, `&`, `^`, `|` and `>>` (unsigned); a scalar operand is repeated in every lane.
Integers wrap. Nothing checks bounds.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

# Lanes by the bits in each. Bytes get several registers at once, which hides their latency.
LANES = {8: 128, 16: 32, 32: 16, 64: 8}


class Vector(types.Type):  # type: ignore[misc]
    """The numba type of a vector."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.lanes = LANES[dtype.bitwidth]
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(name=f"Vector({dtype}, {self.lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(Vector(array_type.dtype))
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _load(_: Any, array: Any, index: Any) -> Any:
    """The vector that starts `index` items into a C-contiguous array."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=1)

    return (Vector(array.dtype)(array, types.intp), build) if array.layout == "C" else None


def _store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector `index` items into a C-contiguous array."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=1)
        return context.get_dummy_value()

    fits = array.layout == "C" and vector == Vector(array.dtype)
    return (types.none(array, types.intp, vector), build) if fits else None


def _lane_addresses(context: Any, builder: Any, array_type: Any, values: Any) -> list[Any]:
    array, index, stride = values[:3]
    first = builder.gep(context.make_array(array_type)(context, builder, array).data, [index])
    lanes = range(Vector(array_type.dtype).lanes)
    return [builder.gep(first, [builder.mul(stride, stride.type(lane))]) for lane in lanes]


def _load_strided(_: Any, array: Any, index: Any, stride: Any) -> Any:
    """`load`, taking every `stride`-th item. Scalar loads beat a gather instruction."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        for lane, address in enumerate(_lane_addresses(context, builder, array, values)):
            vector = builder.insert_element(vector, builder.load(address), cgutils.int32_t(lane))
        return vector

    signature = Vector(array.dtype)(array, types.intp, types.intp)
    return (signature, build) if array.layout == "C" else None


def _store_strided(_: Any, array: Any, index: Any, stride: Any, vector: Any) -> Any:
    """`store`, to every `stride`-th item."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        for lane, address in enumerate(_lane_addresses(context, builder, array, values)):
            builder.store(builder.extract_element(values[3], cgutils.int32_t(lane)), address)
        return context.get_dummy_value()

    fits = array.layout == "C" and vector == Vector(array.dtype)
    return (types.none(array, types.intp, types.intp, vector), build) if fits else None


def _word_address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    address = _address(context, builder, array_type, array, index)
    return builder.bitcast(address, ir.IntType(64).as_pointer())


def _load_word(_: Any, array: Any, index: Any) -> Any:
    """Eight bytes from `index` on, as one uint64 with the first byte lowest."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_word_address(context, builder, array, *values), align=1)

    return (types.uint64(array, types.intp), build) if array.layout == "C" else None


def _store_word(_: Any, array: Any, index: Any, word: Any) -> Any:
    """The reverse of `load_word`."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(values[2], _word_address(context, builder, array, *values[:2]), align=1)
        return context.get_dummy_value()

    return (types.none(array, types.intp, types.uint64), build) if array.layout == "C" else None


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Typing and code for `emit(builder, vector_type, *vectors)`, spreading scalar operands."""

    def typed(*operands: Any) -> Any:
        vector = next(operand for operand in operands if isinstance(operand, Vector))

        def spread(context: Any, builder: Any, kind: Any, value: Any) -> Any:
            if kind == vector:
                return value
            empty = ir.Constant(context.get_value_type(vector), ir.Undefined)
            lane = context.cast(builder, value, kind, vector.dtype)
            first = builder.insert_element(empty, lane, cgutils.int32_t(0))
            zeros = ir.Constant(ir.VectorType(cgutils.int32_t, vector.lanes), None)
            return builder.shuffle_vector(first, empty, zeros)

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(signature.args, values)
            return emit(builder, vector, *(spread(context, builder, *pair) for pair in pairs))

        return vector(*operands), build

    return typed


def _unary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a: _lanewise(emit)(a))


def _binary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a, b: _lanewise(emit)(a, b))


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, vector: Vector, *values: Any) -> Any:
        suffix = f"v{vector.lanes}{'f' if vector.is_float else 'i'}{vector.dtype.bitwidth}"
        kind = ir.FunctionType(values[0].type, [value.type for value in values])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}")
        return builder.call(function, values)

    return emit


def _compare(builder: Any, vector: Vector, relation: str, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if vector.is_float else builder.icmp_signed)(relation, a, b)


def _where(relation: str) -> Any:
    def emit(builder: Any, vector: Vector, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(_compare(builder, vector, relation, a, b), then, otherwise)

    return intrinsic(lambda _, a, b, then, otherwise: _lanewise(emit)(a, b, then, otherwise))


def _absolute(builder: Any, vector: Vector, a: Any) -> Any:
    if vector.is_float:
        return _llvm("fabs")(builder, vector, a)
    zero = ir.Constant(a.type, None)
    return builder.select(builder.icmp_signed("<", a, zero), builder.sub(zero, a), a)


def _any_negative(_: Any, vector: Any) -> Any:
    """Whether any lane is below zero."""

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        below = _compare(builder, vector, "<", values[0], ir.Constant(values[0].type, None))
        mask = builder.bitcast(below, ir.IntType(vector.lanes))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(vector), build


def _less_bits(_: Any, a: Any, b: Any) -> Any:
    """An unsigned integer whose bit i is set if lane i of `a` is below that of `b`."""

    def build(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.bitcast(_compare(builder, a, "<", *values), ir.IntType(a.lanes))

    return types.Integer.from_bitwidth(a.lanes, signed=False)(a, b), build


def _operator(python: Any, for_integers: str, for_floats: str = "") -> None:
    def emit(builder: Any, vector: Vector, a: Any, b: Any) -> Any:
        return getattr(builder, for_floats if vector.is_float else for_integers)(a, b)

    operation = _binary(emit)
    overload(python)(
        lambda a, b: (
            (lambda a, b: operation(a, b))
            if isinstance(a, Vector) or isinstance(b, Vector)
            else None
        )
    )


_operator(operator.add, "add", "fadd")
_operator(operator.sub, "sub", "fsub")
_operator(operator.mul, "mul", "fmul")
_operator(operator.and_, "and_")
_operator(operator.xor, "xor")
_operator(operator.or_, "or_")
_operator(operator.rshift, "lshr")

load = intrinsic(_load)
store = intrinsic(_store)
load_strided = intrinsic(_load_strided)
store_strided = intrinsic(_store_strided)
load_word = intrinsic(_load_word)
store_word = intrinsic(_store_word)
any_negative = intrinsic(_any_negative)
less_bits = intrinsic(_less_bits)
# filled(like, value): `value` in every lane of a vector of the same type as `like`.
filled = _binary(lambda builder, vector, like, value: value)
# where_less(a, b, then, otherwise), and the same for equality.
where_less = _where("<")
where_equal = _where("==")
minimum = _binary(lambda build, kind, a, b: build.select(_compare(build, kind, "<", a, b), a, b))
maximum = _binary(lambda build, kind, a, b: build.select(_compare(build, kind, ">", a, b), a, b))
absolute = _unary(_absolute)
rint = _unary(_llvm("rint"))
add_saturated = _binary(_llvm("sadd.sat"))
subtract_saturated = _binary(_llvm("ssub.sat"))
# On lanes read as unsigned: a - b, or zero where b is larger.
subtract_to_zero = _binary(_llvm("usub.sat"))
