"""What kernels are written with, beyond Numba's own Python: records and small operations."""

import dataclasses
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import from_dtype, njit, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from rcsp_sat.runtime.native.arguments import Record, element_type
from rcsp_sat.runtime.native.target import symbol

# Kernels allocate nothing and raise nothing. Python never calls a helper, so it needs no wrapper.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_rewrites": True}
_UNWRAPPED: Any = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
helper: Any = njit(**_UNWRAPPED)
inlined: Any = njit(forceinline=True, **_UNWRAPPED)


class RecordType(types.Type):
    """A pointer to fields of eight bytes each, which stay the same during a call."""

    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(name)


register_model(RecordType)(models.OpaqueModel)


@infer_getattr
class _RecordFields(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:  # type: ignore[override]
        return record.fields.get(name)


@lower_getattr_generic(RecordType)
def _read_field(context: Any, builder: Any, record: RecordType, pointer: Any, name: str) -> Any:
    slot = builder.gep(pointer, [ir.IntType(64)(8 * list(record.fields).index(name))])
    kind = context.get_value_type(record.fields[name])
    value = builder.load(builder.bitcast(slot, kind.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _type_of(annotation: Any) -> Any:
    if element := element_type(annotation):
        return types.CPointer(from_dtype(element))
    if issubclass(annotation, Record):
        fields = {field.name: _type_of(field.type) for field in dataclasses.fields(annotation)}
        return RecordType(annotation.__name__, fields)
    return types.float64 if annotation is float else types.int64


def kernel(source: Callable[..., Any]) -> Any:
    """Mark a function to compile by itself, for the types of its annotations.

    Other kernels call it through the linker, so Numba does not go over its code again for them.
    """
    *arguments, result = map(_type_of, source.__annotations__.values())
    declared = types.ExternalFunction(symbol(source.__name__), result(*arguments))
    declared.source = source  # type: ignore[attr-defined]
    return declared


def operation(signature: Any, build: Callable[..., Any]) -> Any:
    """A kernel function from one that takes an LLVM builder and the arguments."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return build(builder, *arguments)

    typers = [
        lambda typing: (signature, emit),
        lambda typing, a: (signature, emit),
        lambda typing, a, b: (signature, emit),
        lambda typing, a, b, c: (signature, emit),
        lambda typing, a, b, c, d: (signature, emit),
    ]
    return intrinsic(typers[len(signature.args)])


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own functions."""
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


# Numba compiles `min` and `max` anew for each mix of argument types, and a function anew for each
# constant passed to it. These take any integers as 64-bit ones; `variable` hides a constant.
_ONE, _TWO = types.int64(types.int64), types.int64(types.int64, types.int64)
lesser = operation(_TWO, lambda builder, a, b: call(builder, "llvm.smin.i64", a.type, a, b))
greater = operation(_TWO, lambda builder, a, b: call(builder, "llvm.smax.i64", a.type, a, b))
variable = operation(_ONE, lambda builder, a: a)
lowest_bit = operation(_ONE, lambda builder, bits: builder.cttz(bits, cgutils.false_bit))
bit_count = operation(_ONE, lambda builder, bits: builder.ctpop(bits))


def _split_mix(builder: Any, seed: Any) -> Any:
    word = ir.IntType(64)
    bits = builder.add(builder.load(seed), word(0x9E3779B97F4A7C15))
    builder.store(bits, seed)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        bits = builder.mul(builder.xor(bits, builder.lshr(bits, word(shift))), word(factor))
    return builder.lshr(bits, word(1))


random_bits = operation(types.int64(types.CPointer(types.int64)), _split_mix)  # 63, by SplitMix64
