"""What a kernel can be given: ints, floats, contiguous arrays and records of these.

A kernel sees an array as C would: flat and unchecked. Its annotation gives the element type.
"""

import ctypes
import dataclasses
import math
from functools import cache, cached_property
from typing import Any, cast, get_args

import numpy as np
from numpy.typing import NDArray

WIDTH = 32  # 16-bit integers in a vector
BATCH = 16  # floats in a vector
RUN = 64  # neighbouring positions in a vector

Bytes = NDArray[np.uint8]
SignedBytes = NDArray[np.int8]
Shorts = NDArray[np.int16]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]


@dataclasses.dataclass(frozen=True, eq=False)
class Record:
    """A base for dataclasses that a kernel gets as one pointer, to eight bytes for each field."""

    @cached_property
    def packed(self) -> Longs:
        values = []
        for field in dataclasses.fields(self):
            value, annotation = getattr(self, field.name), cast(Any, field.type)
            element = element_type(annotation)
            if element and value.dtype != element:
                raise TypeError(f"{field.name} holds {value.dtype}, not {element}")
            values.append(as_c(float(value) if annotation is float else value))
        return np.frombuffer(b"".join(bytes(value).ljust(8, b"\0") for value in values), np.int64)


@cache
def element_type(annotation: Any) -> np.dtype[Any] | None:
    """The element type that an annotation such as `Shorts` names; None if it is no array."""
    while get_args(annotation):
        annotation = get_args(annotation)[-1]
    return np.dtype(annotation) if issubclass(annotation, np.generic) else None


def as_c(value: Any) -> Any:
    if isinstance(value, Record):
        value = value.packed
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("a kernel needs contiguous arrays")
        return ctypes.c_void_p(value.ctypes.data)
    return ctypes.c_double(value) if isinstance(value, float) else ctypes.c_int64(int(value))


def aligned(shape: tuple[int, ...], kind: type) -> NDArray[Any]:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(kind).itemsize
    raw = np.zeros(size + 64, dtype=np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + size].view(kind).reshape(shape)
