"""How the kernels are compiled, and how they see NumPy arrays."""

from typing import Any

import numpy as np
from numba import from_dtype, njit, types
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox
from numpy.typing import NDArray

# The kernels allocate nothing, so they run without reference counts. Helpers get no Python
# wrapper, which saves much of the time to compile them.
_OPTIONS: dict[str, Any] = {
    "cache": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
kernel: Any = njit(nogil=True, **_OPTIONS)
helper: Any = njit(no_cpython_wrapper=True, **_OPTIONS)
inlined: Any = njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)


class Flat:
    """An array that compiled code indexes as in C: flat, unchecked, and held in one register.

    With Numba's own arrays the kernels take twice as long both to compile and to run.
    """

    def __init__(self, array: NDArray[Any]) -> None:
        self.array = np.ascontiguousarray(array)
        self.address = self.array.ctypes.data
        self.numba_type = _FlatType(from_dtype(self.array.dtype))

    def __getitem__(self, index: int) -> Any:
        return self.array.flat[index]

    def __setitem__(self, index: int, value: float) -> None:
        self.array.flat[index] = value


class _FlatType(types.CPointer):
    pass


register_model(_FlatType)(models.PointerModel)
typeof_impl.register(Flat)(lambda flat, context: flat.numba_type)


@unbox(_FlatType)
def _unbox(kind: Any, flat: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(flat, "address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return NativeValue(context.builder.bitcast(pointer, context.context.get_value_type(kind)))
