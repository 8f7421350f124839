"""The cache of compiled kernels. A file's name says what it was compiled from, and for what."""

import contextlib
import hashlib
import os
import re
import secrets
import sys
from collections.abc import Iterable, Iterator
from functools import cache, partial
from pathlib import Path

from rcsp_sat.runtime.processes.cache_folders import CacheFolders, why_unsafe

_CHECKSUM_BYTES = 32
_PACKAGE = Path(__file__).parents[2]
_SOURCES = (
    "runtime/native/*.py",
    "search/anneal/**/*.py",
    "search/beam/path_sampling.py",
    "bounds/kernels/*.py",
    "bounds/records.py",
)


def read_code(folders: CacheFolders, kernel: str) -> bytes | None:
    """A kernel's code, unless every file of it is missing, damaged or open to other users."""
    name = _file_name(kernel)
    for folder in folders.readable:
        # The open file is judged too, since its folder could have been replaced after the check.
        with contextlib.suppress(OSError), (folder / name).open("rb") as file:
            content = b"" if why_unsafe(os.fstat(file.fileno())) else file.read()
            code, checksum = content[:-_CHECKSUM_BYTES], content[-_CHECKSUM_BYTES:]
            if checksum == _checksum(name, code):
                return code
    return None


def write_code(folders: CacheFolders, kernel: str, code: bytes) -> None:
    """Several runs may compile at once; each puts a whole file in place."""
    if folders.writable is None:
        return
    name = _file_name(kernel)
    draft = folders.writable / f"{name}.{secrets.token_hex(6)}.tmp"
    with contextlib.suppress(OSError):
        try:
            with open(draft, "xb", opener=partial(os.open, mode=0o644)) as file:
                file.write(code + _checksum(name, code))
            draft.replace(folders.writable / name)
        finally:
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def claim(folders: CacheFolders, kernel: str) -> Iterator[bool]:
    """Whether no other process is compiling the kernel. Where locks do not work, none seems to."""
    with contextlib.ExitStack() as held:
        is_ours = True
        if folders.writable is not None and sys.platform != "win32":
            import fcntl

            path = folders.writable / f"{_file_name(kernel)}.lock"
            try:
                fcntl.flock(held.enter_context(path.open("ab")), fcntl.LOCK_EX | fcntl.LOCK_NB)
                held.callback(path.unlink, missing_ok=True)
            except OSError as error:
                is_ours = not isinstance(error, BlockingIOError)
        yield is_ours


def is_cached(folders: CacheFolders, kernels: Iterable[str]) -> bool:
    """Whether the kernels would load with no compiling."""
    try:
        return all(read_code(folders, kernel) for kernel in kernels)
    except Exception:  # LLVM is broken; the engine that needs it will say how
        return False


def every_kernel() -> list[str]:
    """Their names, read from the sources, since importing those would load Numba."""
    return [
        ".".join([*path.relative_to(_PACKAGE).with_suffix("").parts, name])
        for path in _source_files()
        for name in re.findall(r"^@kernel\ndef (\w+)", path.read_text("utf-8"), re.MULTILINE)
    ]


def _file_name(kernel: str) -> str:
    from rcsp_sat.runtime.native.target import target_digest

    return f"{kernel}-{_sources_digest()}-{target_digest()}.o"


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


def _source_files() -> list[Path]:
    return sorted(path for pattern in _SOURCES for path in _PACKAGE.glob(pattern))


@cache
def _sources_digest() -> str:
    """Changes with any file that a kernel is compiled from."""
    content = b"".join(path.read_bytes() for path in _source_files())
    return hashlib.sha256(content).hexdigest()[:16]
