"""gzip, xz, lzma and bzip2: told by content when reading, and by the name when writing."""

import bz2
import contextlib
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from rcsp_sat.model.errors import InputError

# With no name and no time in its header, a gzip file is the same on every run.
PACKERS: dict[str, Callable[[Any], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 2, file, mtime=0),
    ".xz": partial(lzma.LZMAFile, mode="wb", preset=0),
    ".lzma": partial(lzma.LZMAFile, mode="wb", format=lzma.FORMAT_ALONE, preset=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
}
_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"\xfd7zXZ\x00|\x5d\x00\x00": lzma.open,
    rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)": bz2.open,
}
_NOT_UNPACKED = {
    b"\x28\xb5\x2f\xfd": "zstd",
    b"7z\xbc\xaf\x27\x1c": "7-Zip",
    b"Rar!\x1a\x07": "RAR",
}


@contextlib.contextmanager
def unpacked(file: Any) -> Iterator[Any]:
    """A buffered binary file's content: the file itself, unless it is compressed."""
    start = file.peek(10)
    for packer in (it for mark, it in _NOT_UNPACKED.items() if start.startswith(mark)):
        raise InputError(f"it is packed with {packer}; unpack it, or use gzip, xz, lzma or bzip2")
    unpack = next((it for mark, it in _UNPACKERS.items() if re.match(mark, start)), None)
    if unpack is None:
        yield file
        return
    try:
        with unpack(file) as content:
            yield content
    except (EOFError, OSError, zlib.error, lzma.LZMAError):
        raise InputError("the compressed file is truncated or damaged") from None


def without_packing(name: str) -> str:
    """A file's name without a last `.gz`, `.xz`, `.lzma` or `.bz2`."""
    stem, dot, suffix = name.rpartition(".")
    return stem if stem and dot + suffix.lower() in PACKERS else name
