"""Calling a kernel from Python.

Importing Numba and loading from its own cache takes longer than solving most instances. So
compiled code is kept as plain object files, which LLVM loads in a few milliseconds.
"""

import contextlib
import ctypes
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from rcsp_sat.model.errors import CompilerError
from rcsp_sat.runtime.native.arguments import as_c
from rcsp_sat.runtime.native.cache import claim, read_code, write_code
from rcsp_sat.runtime.processes.cache_folders import find_cache_folders
from rcsp_sat.runtime.processes.child import compiling

# As in pyproject.toml. The kernels use private parts of Numba, which any release may change.
TESTED_COMPILER = ("numba>=0.61,<0.69", "llvmlite>=0.44,<0.51")
# Seconds, for a kernel that another process is compiling. A child that only slept would seem hung.
_POLL, _LONGEST_WAIT = 0.03, 20.0


class Kernel:
    """A kernel and those that it calls, each as "module.function". A call returns an int."""

    def __init__(self, *kernels: str) -> None:
        self._kernels = kernels

    def __call__(self, *arguments: Any) -> int:
        values = [as_c(argument) for argument in arguments]
        return ctypes.CFUNCTYPE(ctypes.c_int64, *map(type, values))(self._address)(*values)

    @cached_property
    def _address(self) -> int:
        codes = object_codes(self._kernels)
        with _explained():
            import llvmlite.binding as llvm

            from rcsp_sat.runtime.native.target import symbol, target_machine

            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
            for code in codes:
                self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            self._engine.finalize_object()
            return self._engine.get_function_address(symbol(self._kernels[0]))


def object_codes(kernels: Sequence[str]) -> list[bytes]:
    """The kernels' code for this processor: from the cache, or compiled and put there."""
    folders = find_cache_folders()
    with _explained():
        codes = {it: code for it in kernels if (code := read_code(folders, it))}
    if len(codes) < len(kernels):
        with compiling():
            codes |= compile_unclaimed(it for it in kernels if it not in codes)
            waits_until = time.monotonic() + _LONGEST_WAIT
            while missing := [it for it in kernels if it not in codes]:
                time.sleep(_POLL)
                codes |= compile_unclaimed(missing, anyway=time.monotonic() > waits_until)
    return [codes[it] for it in kernels]


def compile_unclaimed(kernels: Iterable[str], anyway: bool = False) -> dict[str, bytes]:
    """The code of those that no other process is compiling; or of all, `anyway`."""
    folders, codes = find_cache_folders(), {}
    with compiling(), _explained():
        for kernel in kernels:
            with claim(folders, kernel) as is_ours:
                if code := read_code(folders, kernel):
                    codes[kernel] = code
                elif is_ours or anyway:
                    from rcsp_sat.runtime.native.compiler import compile_kernel

                    codes[kernel] = compile_kernel(kernel)
                    write_code(folders, kernel, codes[kernel])
    return codes


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    """Numba and llvmlite raise anything when they do not fit the machine, NumPy or each other."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        cause = " ".join(re.sub(r"\x1b\[[0-9;]*m", "", str(error)).split())
        versions = " ".join(f'"{requirement}"' for requirement in TESTED_COMPILER)
        raise CompilerError(
            "the search and the lower bounds need the Numba compiler, which does not work here "
            f"({type(error).__name__}: {cause:.200}). "
            f"To mend it, run: pip install --force-reinstall {versions}"
        ) from error
