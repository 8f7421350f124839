"""What the readers of xlsx, xls and ods share: the limits, errors, and merged cells."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator

from rcsp_sat.formats import limits
from rcsp_sat.formats.tables.sheet import Merged, Number, Row, Unreadable
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import require_at_most
from rcsp_sat.text import column_letters

_SAVE_AS = "save it as .xlsx or .csv"
_NOT_A_WORKBOOK = f"this archive is not an xlsx or ods workbook; unpack it, or {_SAVE_AS}"
_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_DIRECTORY_ENTRY = b"PK\x01\x02"
_TEXT_END = re.compile(rb"</(?:\w+:)?si>")
LAST_ROW = 1_048_576
NOT_CALCULATED = Unreadable(
    "=",
    "its formula has no saved result; open the workbook in a spreadsheet program and save it, "
    "or type the value",
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _COMPOUND_FILE))


def is_compound_file(data: bytes) -> bool:
    """An .xls workbook is one, and so is an .xlsx workbook with a password."""
    return data.startswith(_COMPOUND_FILE)


def is_open_document(archive: zipfile.ZipFile) -> bool:
    names = archive.namelist()
    return "mimetype" in names and b"opendocument.spreadsheet" in read_part(archive, "mimetype")


@contextlib.contextmanager
def as_input_errors() -> Iterator[None]:
    """The libraries warn about features that we do not need, and raise anything on damage."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the workbook is damaged or cut short ({error!s:.100})") from None


def rows_or_error(source: Callable[[], Iterable[Row]]) -> Iterator[Row]:
    """`as_input_errors` changes the warning filters, so it must not stay open across a yield."""
    rows = iter(source())
    while True:
        with as_input_errors():
            row = next(rows, None)
        if row is None:
            return
        yield row


def open_archive(data: bytes) -> zipfile.ZipFile:
    require_at_most(data.count(_DIRECTORY_ENTRY), limits.MAX_WORKBOOK_PARTS, "parts in a workbook")
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    is_xlsx = "[Content_Types].xml" in names and any(
        re.fullmatch(r"xl/workbook\w*\.xml", name) for name in names
    )
    if not is_xlsx and "mimetype" not in names:
        raise InputError(_NOT_A_WORKBOOK)
    # zipfile stops at the size that the directory states, so a false one gains nothing.
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > limits.MAX_UNPACKED_MEGABYTES * limits.MEGABYTE:
        raise InputError(
            f"the workbook unpacks to {unpacked / limits.MEGABYTE:,.0f} MB, "
            f"and the limit is {limits.MAX_UNPACKED_MEGABYTES} MB"
        )
    for part in archive.infolist():
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"the workbook is packed in a way that xlsx does not use; {_SAVE_AS}")
        if part.filename.endswith((".xml", ".rels")):
            _require_within_limits(read_part(archive, part.filename))
    if not is_xlsx and not is_open_document(archive):
        raise InputError(_NOT_A_WORKBOOK)
    return archive


def read_part(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as part:
        return part.read(archive.getinfo(name).file_size)


def _require_within_limits(xml: bytes) -> None:
    # No spreadsheet writes entities, and they would get round the limit on unpacked size.
    if b"<!ENTITY" in xml:
        raise InputError("the workbook defines XML entities, which no spreadsheet does")
    if b"sst" in xml[:1000]:
        texts = xml.count(b"</si>") or len(_TEXT_END.findall(xml))
        require_at_most(texts, limits.MAX_WORKBOOK_TEXTS, "different texts in a workbook")


def error_cell(shown: str) -> Unreadable:
    return Unreadable(shown, f"it shows the error {shown}")


class Merges:
    """A number merged across columns holds for each; what any other merge means is unclear."""

    def __init__(self, areas: Iterable[tuple[int, int, int, int]]) -> None:
        """An area is its first and last row, from 1, and its first and last column, from 0."""
        self._by_row: dict[int, list[tuple[int, int, int]]] = {}
        self._anchors: dict[tuple[int, int], str] = {}
        covered = 0
        for top, bottom, left, right in areas:
            covered += (abs(right - left) + 1) * (abs(bottom - top) + 1)
            require_at_most(covered, limits.MAX_MERGED_CELLS, "merged cells in a sheet")
            for number in range(top, bottom + 1):
                self._by_row.setdefault(number, []).append((top, left, right))

    def cover(self, number: int) -> bool:
        return number in self._by_row

    def apply(self, texts: list[str], number: int) -> list[str]:
        """The cells of a row with its merged ones marked. Rows must come in order."""
        for top, left, right in self._by_row.get(number, ()):
            texts += [""] * (left + 1 - len(texts))
            anchor = self._anchors.setdefault((top, left), texts[left])
            if not anchor:
                continue
            spreads = top == number and isinstance(anchor, Number)
            cause = f"it is merged with {column_letters(left)}{top}; unmerge it and fill it in"
            # A title merged across a whole row says nothing about the columns far to the right.
            for column in range(left + (top == number), min(right + 1, limits.MAX_SHEET_COLUMNS)):
                texts += [""] * (column + 1 - len(texts))
                hidden = Merged(anchor if column == left else "", cause)
                texts[column] = anchor if spreads else hidden
        return texts
