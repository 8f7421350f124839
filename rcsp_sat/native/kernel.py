"""Calling a kernel from Python.

Importing Numba and loading from its own cache takes longer than solving most instances. So
compiled code is kept as plain object files, which LLVM loads in a few milliseconds.
"""

import contextlib
import ctypes
import hashlib
import os
from functools import cached_property
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm

from rcsp_sat.native.arguments import as_c
from rcsp_sat.native.cache import cache_folder, file_stem
from rcsp_sat.native.target import symbol, target_digest, target_machine

_DIGEST_BYTES = 32


class Kernel:
    """Units of compiled code, as "module.function". Calling it calls the first, for an int."""

    def __init__(self, *units: str) -> None:
        self._units = units

    def __call__(self, *arguments: Any) -> int:
        values = [as_c(argument) for argument in arguments]
        return ctypes.CFUNCTYPE(ctypes.c_int64, *map(type, values))(self._address)(*values)

    @cached_property
    def _address(self) -> int:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        for unit in self._units:
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_code(unit)))
        self._engine.finalize_object()
        return self._engine.get_function_address(symbol(self._units[0]))


def object_code(unit: str) -> bytes:
    """A unit's code for this processor: from the cache, or compiled and put there."""
    folder = cache_folder()
    name = f"{file_stem(unit)}-{target_digest()}.o"
    if folder and (code := _read(folder / name)):
        return code
    from rcsp_sat.native.compiler import compile_unit

    code = compile_unit(unit)
    if folder:
        _keep(folder / name, code)
    return code


def _read(path: Path) -> bytes | None:
    """The code, unless the file is missing or damaged."""
    with contextlib.suppress(OSError):
        content = path.read_bytes()
        code, digest = content[:-_DIGEST_BYTES], content[-_DIGEST_BYTES:]
        if hashlib.sha256(code).digest() == digest:
            return code
    return None


def _keep(path: Path, code: bytes) -> None:
    """Several runs may compile at once; each puts a whole file in place."""
    draft = path.with_suffix(f".{os.getpid()}.tmp")
    with contextlib.suppress(OSError):
        try:
            draft.write_bytes(code + hashlib.sha256(code).digest())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
