"""The one place that reads input files and turns their bytes into text."""

import codecs
import contextlib
import io
from collections.abc import Iterator
from pathlib import Path

from rcsp_sat.formats.compression import unpacked
from rcsp_sat.formats.limits import MAX_FILE_MEGABYTES, MAX_LINE_BYTES, MAX_LINES, MEGABYTE
from rcsp_sat.formats.output import PathLike
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.limits import require_at_most

# The little-endian UTF-32 mark begins with the UTF-16 one, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_GUESSED = "cp1252"
_PIECE = 2_000_000  # characters


def on_sheet(name: str) -> contextlib.AbstractContextManager[None]:
    """Name the sheet, if the file has sheets, in an `InputError`."""
    return naming(f"sheet {name!r}") if name else contextlib.nullcontext()


def read_bytes(path: PathLike) -> bytes:
    """A file's content, unpacked, and refused when past the limit. Pipes work too."""
    try:
        if Path(path).is_dir():
            raise IsADirectoryError(0, "it is a folder, not a file")
        with Path(path).open("rb") as file, unpacked(file) as content:
            data = content.read(MAX_FILE_MEGABYTES * MEGABYTE + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_FILE_MEGABYTES * MEGABYTE:
        raise InputError(f"the file is too large: the limit is {MAX_FILE_MEGABYTES:,} MB")
    return data


def read_pieces(path: PathLike) -> Iterator[bytes]:
    """A solver's large file in pieces of whole lines, as UTF-8. Compression is told by content."""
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


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16 (with or without a mark), UTF-32 or Windows-1252."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        expected = "UTF-8, UTF-16 or Windows-1252" if encoding == _GUESSED else encoding.upper()
        raise InputError(
            f"byte {error.start + 1} is not {expected} text; save the file as UTF-8"
        ) from None
    # Some tools add a second mark, and old DOS ones end the file with Ctrl-Z or padding.
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("this is not a text file")
    return text


def encoding_notices(data: bytes) -> list[str]:
    """What to tell the user when the encoding is a guess: no file says which code page it has."""
    if _encoding(data) != _GUESSED:
        return []
    return ["the file is not UTF-8 and was read as Windows-1252; if names look wrong, use UTF-8"]


def split_lines(text: str) -> list[str]:
    """The lines of a text, counted as an editor counts them."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    require_at_most(text.count("\n"), MAX_LINES, "lines")
    return text.split("\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Every format here is mostly digits and separators, whose high byte in UTF-16 is zero.
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with a stray byte is damaged; as Windows-1252, all its accents would be garbled.
        sample = data[:MEGABYTE].decode("utf-8", "replace")
        stray = sample.count("\ufffd")
        if 2 * stray >= len(sample) - len(sample.encode("ascii", "ignore")):
            return _GUESSED
    return "utf-8"
