"""SIMD vectors for kernels that the auto-vectoriser cannot handle.

A vector is `LANES` numbers of one type, or as many as it had before `converted`. Only portable LLVM
operations are used, and the width is the same everywhere (LLVM splits it to fit the CPU), so
results are too. Vectors support `+`, `-`, `*`, `/`, `&`, `^`, `|`, `<<` and `>>` (unsigned); a
scalar operand is repeated in every lane. Integers wrap. Nothing checks bounds.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic, models, overload, register_model

# Lanes by the bits in each. Bytes get several registers at once, which hides their latency.
LANES = {8: 128, 16: 32, 32: 16, 64: 8}
# The side of the square that `transpose` turns, by the bits in an item.
SIDE = {8: 16, 32: 8, 64: 8}


class Vector(types.Type):  # type: ignore[misc]
    """The numba type of a vector."""

    def __init__(self, dtype: Any, lanes: int = 0) -> None:
        self.dtype = dtype
        self.lanes = lanes or LANES[dtype.bitwidth]
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(name=f"Vector({dtype}, {self.lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _address(
    context: Any, builder: Any, array_type: Any, array: Any, index: Any, lanes: int = 0
) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(Vector(array_type.dtype, lanes))
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def loader(lanes: int) -> Any:
    """`load` for vectors of that many lanes, where 0 means `LANES`."""

    def typed(_: Any, array: Any, index: Any) -> Any:
        def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
            address = _address(context, builder, array, values[0], values[1], lanes)
            return builder.load(address, align=1)

        signature = Vector(array.dtype, lanes)(array, types.intp)
        return (signature, build) if array.layout == "C" else None

    return intrinsic(typed)


def has_avx512() -> bool:
    """Whether kernels are compiled for its 32 registers of 64 bytes."""
    features = config.CPU_FEATURES
    return "+avx512bw" in (codegen.get_host_cpu_features() if features is None else features)


def _store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector `index` items into a C-contiguous array."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        address = _address(context, builder, array, values[0], values[1], vector.lanes)
        builder.store(values[2], address, align=1)
        return context.get_dummy_value()

    fits = array.layout == "C" and vector.dtype == array.dtype
    return (types.none(array, types.intp, vector), build) if fits else None


def _transpose(
    _: Any, source: Any, start: Any, stride: Any, target: Any, to: Any, target_stride: Any
) -> Any:
    """Copy a square of `SIDE` rows, `stride` items apart, so that its columns become rows.

    The rows are written in ascending order, and may overlap.
    """
    side = SIDE[source.dtype.bitwidth]

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        def addresses(kind: Any, array: Any, first: Any, step: Any) -> list[Any]:
            starts = (builder.add(first, builder.mul(step, step.type(i))) for i in range(side))
            return [_address(context, builder, kind, array, at, side) for at in starts]

        def mixed(a: Any, b: Any, lanes: list[int]) -> Any:
            picks = ir.Constant(ir.VectorType(cgutils.int32_t, side), lanes)
            return builder.shuffle_vector(a, b, picks)

        rows = [builder.load(address, align=1) for address in addresses(source, *values[:3])]
        for bit in (1 << power for power in range(side.bit_length() - 1)):
            if side == 16:  # Interleaving is the one shuffle of bytes that every CPU has.
                picks = [[j % 2 * 16 + j // 2 + i % 2 * 8 for j in range(16)] for i in range(16)]
                rows = [mixed(rows[i // 2], rows[i // 2 + 8], picks[i]) for i in range(16)]
            else:  # Swap this bit of the row's number with that of the lane's.
                picks = [
                    [side * bool(j & bit) + (j & ~bit | i & bit) for j in range(side)]
                    for i in range(side)
                ]
                rows = [mixed(rows[i & ~bit], rows[i | bit], picks[i]) for i in range(side)]
        for row, address in zip(rows, addresses(target, *values[3:])):
            builder.store(row, address, align=1)
        return context.get_dummy_value()

    signature = types.none(source, types.intp, types.intp, target, types.intp, types.intp)
    fits = source.layout == target.layout == "C" and source.dtype == target.dtype
    return (signature, build) if fits else None


def _converted(_: Any, vector: Any, kind: Any) -> Any:
    """Each lane as another type, such as np.float32. A float must fit the integer it becomes."""
    result = Vector(kind.instance_type, vector.lanes)

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        is_wider = result.dtype.bitwidth > vector.dtype.bitwidth
        if vector.is_float and result.is_float:
            convert = builder.fpext if is_wider else builder.fptrunc
        elif vector.is_float or result.is_float:
            convert = builder.fptosi if vector.is_float else builder.sitofp
        elif is_wider:
            convert = builder.sext if vector.dtype.signed else builder.zext
        else:
            convert = builder.trunc
        return convert(values[0], context.get_value_type(result))

    return result(vector, kind), build


def _viewed(_: Any, vector: Any, kind: Any) -> Any:
    """The bits of each lane, read as another type of the same size."""
    result = Vector(kind.instance_type, vector.lanes)

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(result))

    return result(vector, kind), build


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


def _word_address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    address = _address(context, builder, array_type, array, index)
    return builder.bitcast(address, ir.IntType(64).as_pointer())


def _load_word(_: Any, array: Any, index: Any) -> Any:
    """Eight bytes from `index` on, as one uint64 with the first byte lowest."""

    def build(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_word_address(context, builder, array, *values), align=1)

    return (types.uint64(array, types.intp), build) if array.layout == "C" else None


def _spread(context: Any, builder: Any, vector: Vector, kind: Any, value: Any) -> Any:
    """A value of type `kind` as a vector, if it is not one already."""
    if kind == vector:
        return value
    empty = ir.Constant(context.get_value_type(vector), ir.Undefined)
    lane = context.cast(builder, value, kind, vector.dtype)
    first = builder.insert_element(empty, lane, cgutils.int32_t(0))
    zeros = ir.Constant(ir.VectorType(cgutils.int32_t, vector.lanes), None)
    return builder.shuffle_vector(first, empty, zeros)


def _vector_among(*operands: Any) -> Vector:
    return next(operand for operand in operands if isinstance(operand, Vector))


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Typing and code for `emit(builder, vector_type, *vectors)`, spreading scalar operands."""

    def typed(*operands: Any) -> Any:
        vector = _vector_among(*operands)

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(signature.args, values)
            spread = (_spread(context, builder, vector, *pair) for pair in pairs)
            return emit(builder, vector, *spread)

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
    def typed(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        compared, chosen = (
            _vector_among(a, b, then, otherwise),
            _vector_among(then, otherwise, a, b),
        )

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            triples = zip((compared, compared, chosen, chosen), signature.args, values)
            spread = [_spread(context, builder, *triple) for triple in triples]
            return builder.select(_compare(builder, compared, relation, *spread[:2]), *spread[2:])

        return chosen(a, b, then, otherwise), build

    return intrinsic(typed)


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
_operator(operator.truediv, "sdiv", "fdiv")
_operator(operator.and_, "and_")
_operator(operator.xor, "xor")
_operator(operator.or_, "or_")
_operator(operator.lshift, "shl")
_operator(operator.rshift, "lshr")

# load(array, index): the vector that starts `index` items into a C-contiguous array.
load = loader(0)
store = intrinsic(_store)
transpose = intrinsic(_transpose)
converted = intrinsic(_converted)
viewed = intrinsic(_viewed)
load_strided = intrinsic(_load_strided)
load_word = intrinsic(_load_word)
any_negative = intrinsic(_any_negative)
less_bits = intrinsic(_less_bits)
# filled(like, value): `value` in every lane of a vector of the same type as `like`.
filled = _binary(lambda builder, vector, like, value: value)
# where_less(a, b, then, otherwise), and the same for equality. The pairs may differ in type.
where_less = _where("<")
where_equal = _where("==")
minimum = _binary(lambda build, kind, a, b: build.select(_compare(build, kind, "<", a, b), a, b))
maximum = _binary(lambda build, kind, a, b: build.select(_compare(build, kind, ">", a, b), a, b))
absolute = _unary(_absolute)
rint = _unary(_llvm("rint"))
add_saturated = _binary(_llvm("sadd.sat"))
subtract_saturated = _binary(_llvm("ssub.sat"))
# These read lanes as unsigned. The last is a - b, or zero where b is larger.
unsigned_minimum = _binary(_llvm("umin"))
unsigned_maximum = _binary(_llvm("umax"))
subtract_to_zero = _binary(_llvm("usub.sat"))
