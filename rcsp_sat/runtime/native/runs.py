"""SIMD vectors over a run of 64 neighbouring positions, as bytes or as floats.

Unlike those of `lanes`, they are loaded from any offset of an array.
"""

from typing import Any

from llvmlite import ir
from numba import types

from rcsp_sat.runtime.native.arguments import RUN
from rcsp_sat.runtime.native.lanes import Vector, broadcast_to
from rcsp_sat.runtime.native.language import call, operation

_BYTES, _FLOATS = (
    Vector(ir.VectorType(ir.IntType(8), RUN)),
    Vector(ir.VectorType(ir.FloatType(), RUN)),
)

Counts = Any  # for annotations


def _load(element: Any, kind: Vector) -> Any:
    def read(builder: Any, array: Any, offset: Any) -> Any:
        address = builder.bitcast(builder.gep(array, [offset]), kind.vector.as_pointer())
        return builder.load(address, align=1)

    return operation(kind(types.CPointer(element), types.int64), read)


def _clip(builder: Any, counts: Any, most: Any) -> Any:
    kind = _BYTES.vector
    above = call(builder, f"llvm.smax.v{RUN}i8", kind, counts, kind(None))
    return call(builder, f"llvm.smin.v{RUN}i8", kind, above, most)


def _times(builder: Any, vector: Any, factor: Any) -> Any:
    return builder.fmul(vector, broadcast_to(_FLOATS.vector)(builder, factor))


def _at_most(builder: Any, a: Any, b: Any) -> Any:
    return builder.bitcast(builder.fcmp_ordered("<=", a, b), ir.IntType(RUN))


load_counts, load_floats = _load(types.int8, _BYTES), _load(types.float32, _FLOATS)
counts = operation(_BYTES(types.int8), broadcast_to(_BYTES.vector))
floats = operation(_FLOATS(types.float32), broadcast_to(_FLOATS.vector))
add = operation(_BYTES(_BYTES, _BYTES), ir.IRBuilder.add)
subtract = operation(_BYTES(_BYTES, _BYTES), ir.IRBuilder.sub)
clip = operation(_BYTES(_BYTES, _BYTES), _clip)  # to between 0 and the second
as_floats = operation(_FLOATS(_BYTES), lambda builder, a: builder.sitofp(a, _FLOATS.vector))
add_floats = operation(_FLOATS(_FLOATS, _FLOATS), ir.IRBuilder.fadd)
times = operation(_FLOATS(_FLOATS, types.float32), _times)
at_most = operation(types.int64(_FLOATS, _FLOATS), _at_most)  # a bit per position
