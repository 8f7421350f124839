"""Large text files of numbers, as solvers read and write them: plain or compressed."""

import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.formats.compression import unpacked
from rcsp_sat.formats.output import PathLike
from rcsp_sat.model.errors import InputError, naming

MAX_LINE_BYTES = 200_000_000  # a model may be one line
_PIECE = 2_000_000


def read_pieces(path: PathLike) -> Iterator[bytes]:
    """The file's text in pieces of whole lines, as UTF-8. Compression is told by content."""
    with naming(path):
        try:
            with Path(path).open("rb") as packed, unpacked(packed) as file:
                # PowerShell saves a redirected output as UTF-16.
                wide = file.peek(2).startswith((b"\xff\xfe", b"\xfe\xff"))
                text = io.TextIOWrapper(file, "utf-16" if wide else "utf-8-sig", errors="replace")
                while piece := text.read(_PIECE):
                    rest = text.readline(MAX_LINE_BYTES)
                    if len(rest) == MAX_LINE_BYTES:
                        raise InputError(f"a line is past the limit, {MAX_LINE_BYTES:,} bytes")
                    yield (piece + rest).encode()
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror or error}") from None


def integers(text: bytes, place: str) -> NDArray[np.int64]:
    """The whole numbers in the text, which must hold nothing else."""
    words = text.split()
    try:
        return np.fromiter(map(int, words), np.int64, len(words))
    except (ValueError, OverflowError):
        raise InputError(f"{place}: something is not a whole number below 2^63") from None
