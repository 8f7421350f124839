"""SIMD vectors for kernels: 32 small integers as one value, and 16 floats at a time.

Numba widens small integers to 64 bits and will not vectorise loops this short, so the operations
are written as LLVM vector instructions. LLVM maps them to whatever registers the processor has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from rcsp_sat.runtime.native.arguments import BATCH, WIDTH
from rcsp_sat.runtime.native.language import call, operation

_SHORTS = ir.VectorType(ir.IntType(16), WIDTH)
_WIDE = ir.VectorType(ir.IntType(32), WIDTH)
_FLOATS = ir.VectorType(ir.FloatType(), BATCH)
_BYTES = ir.VectorType(ir.IntType(8), BATCH)

FloatVector = Any  # for annotations


class Vector(types.Type):
    def __init__(self, vector: ir.VectorType) -> None:
        self.vector = vector
        super().__init__(name=f"{vector.element}x{vector.count}")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, kind.vector)


def _memory(element: Any, kind: Vector) -> tuple[Any, Any]:
    """The load and the store of the nth vector of an array."""

    def address(builder: Any, array: Any, nth: Any) -> Any:
        return builder.gep(builder.bitcast(array, kind.vector.as_pointer()), [nth])

    def read(builder: Any, array: Any, nth: Any) -> Any:
        return builder.load(address(builder, array, nth), align=1)

    def write(builder: Any, array: Any, nth: Any, value: Any) -> None:
        builder.store(value, address(builder, array, nth), align=1)

    array = types.CPointer(element)
    load = operation(kind(array, types.int64), read)
    return load, operation(types.void(array, types.int64, kind), write)


def _dot(builder: Any, a: Any, b: Any) -> Any:
    products = builder.mul(builder.sext(a, _WIDE), builder.sext(b, _WIDE))
    total = call(builder, f"llvm.vector.reduce.add.v{WIDTH}i32", ir.IntType(32), products)
    return builder.sext(total, ir.IntType(64))


def _unequal(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.icmp_signed("!=", a, b), ir.IntType(WIDTH))
    return builder.zext(bits, ir.IntType(64))


def _builtin(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: call(builder, f"llvm.{name}.v{WIDTH}i16", _SHORTS, a, b)


def _neighbours(step: int) -> Callable[..., Any]:
    """Each lane gets the value of the one `step` higher, or 0 where there is none."""
    sources = [lane + step if 0 <= lane + step < WIDTH else WIDTH for lane in range(WIDTH)]
    chosen = ir.VectorType(ir.IntType(32), WIDTH)(sources)
    return lambda builder, a: builder.shuffle_vector(a, _SHORTS(None), chosen)


def _select(builder: Any, mask: Any, a: Any, b: Any) -> Any:
    return builder.xor(b, builder.and_(mask, builder.xor(a, b)))


def _at_most(builder: Any, a: Any, b: Any) -> Any:
    return builder.sext(builder.icmp_signed("<=", a, b), _SHORTS)


def broadcast_to(vector: ir.VectorType) -> Callable[..., Any]:
    def build(builder: Any, scalar: Any) -> Any:
        first = builder.insert_element(vector(None), scalar, ir.IntType(32)(0))
        all_first = ir.VectorType(ir.IntType(32), vector.count)(None)
        return builder.shuffle_vector(first, first, all_first)

    return build


def _gather(builder: Any, array: Any, offset: Any, indices: Any, nth: Any) -> Any:
    """One load each: processors that have an instruction for it are often no faster."""
    word, vector = ir.IntType(64), _FLOATS(None)
    base = builder.gep(array, [offset])
    first = builder.gep(indices, [builder.mul(nth, word(BATCH))])
    for lane in map(word, range(BATCH)):
        index = builder.zext(builder.load(builder.gep(first, [lane])), word)
        vector = builder.insert_element(vector, builder.load(builder.gep(base, [index])), lane)
    return vector


def _least_float(builder: Any, vector: Any) -> Any:
    minimum = call(builder, f"llvm.vector.reduce.fmin.v{BATCH}f32", ir.FloatType(), vector)
    minimum.fastmath.add("nnan")
    return minimum


def _as_bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(BATCH)), ir.IntType(64))


_LANES = Vector(_SHORTS)
_BINARY = _LANES(_LANES, _LANES)
load, store = _memory(types.int16, _LANES)
zeros = operation(_LANES(), lambda builder: _SHORTS(None))
add = operation(_BINARY, ir.IRBuilder.add)
subtract = operation(_BINARY, ir.IRBuilder.sub)
bit_and = operation(_BINARY, ir.IRBuilder.and_)
minimum = operation(_BINARY, _builtin("umin"))
surplus = operation(_BINARY, _builtin("usub.sat"))  # max(0, a - b)
top_bit = operation(_LANES(_LANES), lambda builder, a: builder.ashr(a, _SHORTS([15] * WIDTH)))
dot = operation(types.int64(_LANES, _LANES), _dot)
unequal = operation(types.int64(_LANES, _LANES), _unequal)  # a bit per lane
broadcast = operation(_LANES(types.int16), broadcast_to(_SHORTS))
at_most = operation(_BINARY, _at_most)  # all ones where a <= b
select = operation(_LANES(_LANES, _LANES, _LANES), _select)  # a where the mask is all ones, else b
from_below = operation(_LANES(_LANES), _neighbours(-1))
from_above = operation(_LANES(_LANES), _neighbours(1))

_BATCH, _CHOICES = Vector(_FLOATS), Vector(_BYTES)
_LOWER = Vector(ir.VectorType(ir.IntType(1), BATCH))
load_floats, store_floats = _memory(types.float32, _BATCH)
store_choices = _memory(types.uint8, _CHOICES)[1]
floats = operation(_BATCH(types.float32), broadcast_to(_FLOATS))
choices = operation(_CHOICES(types.uint8), broadcast_to(_BYTES))
add_floats = operation(_BATCH(_BATCH, _BATCH), ir.IRBuilder.fadd)
is_lower = operation(_LOWER(_BATCH, _BATCH), lambda builder, a, b: builder.fcmp_ordered("<", a, b))
select_floats = operation(_BATCH(_LOWER, _BATCH, _BATCH), ir.IRBuilder.select)
select_choices = operation(_CHOICES(_LOWER, _CHOICES, _CHOICES), ir.IRBuilder.select)
# The floats of an array at an offset plus each of the nth BATCH indices.
gather_floats = operation(
    _BATCH(types.CPointer(types.float32), types.int64, types.CPointer(types.int32), types.int64),
    _gather,
)
least_float = operation(types.float32(_BATCH), _least_float)
nth_float = operation(types.float32(_BATCH, types.int64), ir.IRBuilder.extract_element)
as_bits = operation(types.int64(_LOWER), _as_bits)
