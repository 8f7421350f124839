"""A vector of 32 small integers as a Numba value, so that one step scores 32 lanes.

Numba widens small integers to 64 bits and will not vectorise loops this short, so the operations
are written as LLVM vector instructions. LLVM maps them to whatever registers the processor has.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

WIDTH = 32
_VECTOR = ir.VectorType(ir.IntType(16), WIDTH)
_WIDE = ir.VectorType(ir.IntType(32), WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _Lanes()


def allocate(*shape: int) -> NDArray[np.int16]:
    """Zero vectors, each on a cache line of its own. The last axis is added, for the lanes."""
    size = math.prod(shape) * WIDTH
    raw = np.zeros(size + WIDTH, dtype=np.int16)
    skip = -raw.ctypes.data % (2 * WIDTH) // 2
    return raw[skip : skip + size].reshape(*shape, WIDTH)


def _address(builder: Any, vectors: Any, index: Any) -> Any:
    return builder.gep(builder.bitcast(vectors, _VECTOR.as_pointer()), [index])


@intrinsic
def load(typing: Any, vectors: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(builder, *arguments), align=2)

    return _LANES(vectors, types.int64), emit


@intrinsic
def store(typing: Any, vectors: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(builder, *arguments[:2]), align=2)

    return types.void(vectors, types.int64, _LANES), emit


def _operation(signature: Any, build: Callable[..., Any]) -> Any:
    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return build(builder, *arguments)

    typers = [
        lambda typing: (signature, emit),
        lambda typing, a: (signature, emit),
        lambda typing, a, b: (signature, emit),
    ]
    return intrinsic(typers[len(signature.args)])


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _dot(builder: Any, a: Any, b: Any) -> Any:
    products = builder.mul(builder.sext(a, _WIDE), builder.sext(b, _WIDE))
    total = _call(builder, f"llvm.vector.reduce.add.v{WIDTH}i32", ir.IntType(32), products)
    return builder.sext(total, ir.IntType(64))


def _unequal(builder: Any, a: Any, b: Any) -> Any:
    bits = builder.bitcast(builder.icmp_signed("!=", a, b), ir.IntType(WIDTH))
    return builder.zext(bits, ir.IntType(64))


def _builtin(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: _call(builder, f"llvm.{name}.v{WIDTH}i16", _VECTOR, a, b)


_BINARY = _LANES(_LANES, _LANES)
zeros = _operation(_LANES(), lambda builder: _VECTOR(None))
add = _operation(_BINARY, ir.IRBuilder.add)
subtract = _operation(_BINARY, ir.IRBuilder.sub)
both = _operation(_BINARY, ir.IRBuilder.and_)
least = _operation(_BINARY, _builtin("umin"))
surplus = _operation(_BINARY, _builtin("usub.sat"))  # max(0, a - b)
top_bit = _operation(_LANES(_LANES), lambda builder, a: builder.ashr(a, _VECTOR([15] * WIDTH)))
dot = _operation(types.int64(_LANES, _LANES), _dot)
unequal = _operation(types.int64(_LANES, _LANES), _unequal)  # a bit per lane
lowest_bit = _operation(
    types.int64(types.int64), lambda builder, bits: builder.cttz(bits, cgutils.false_bit)
)
