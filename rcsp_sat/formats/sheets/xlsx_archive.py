"""The zip archive of a workbook, checked against the limits before anything is parsed."""

import io
import re
import zipfile

from rcsp_sat.formats import limits
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import require_at_most

_SAVE_AS = "save it as .xlsx or .csv"
_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_DIRECTORY_ENTRY = b"PK\x01\x02"
_TEXT_END = re.compile(rb"</(?:\w+:)?si>")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _COMPOUND_FILE))


def open_archive(data: bytes) -> zipfile.ZipFile:
    if data.startswith(_COMPOUND_FILE):
        raise InputError(
            f"this is an old .xls workbook, or one with a password; {_SAVE_AS} without a password"
        )
    require_at_most(data.count(_DIRECTORY_ENTRY), limits.MAX_WORKBOOK_PARTS, "parts in a workbook")
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    if "[Content_Types].xml" not in names or not any(
        re.fullmatch(r"xl/workbook\w*\.xml", name) for name in names
    ):
        raise InputError(f"this archive is not an xlsx workbook; unpack it, or {_SAVE_AS}")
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
            _require_modest(read_part(archive, part.filename))
    return archive


def read_part(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as part:
        return part.read(archive.getinfo(name).file_size)


def _require_modest(xml: bytes) -> None:
    # No spreadsheet writes entities, and they would get round the limit on unpacked size.
    if b"<!ENTITY" in xml:
        raise InputError("the workbook defines XML entities, which xlsx does not allow")
    if b"sst" in xml[:1000]:
        texts = xml.count(b"</si>") or len(_TEXT_END.findall(xml))
        require_at_most(texts, limits.MAX_WORKBOOK_TEXTS, "different texts in a workbook")
