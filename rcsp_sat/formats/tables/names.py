"""Names in cells. One that would be taken for something else gets a leading apostrophe.

That is how spreadsheets mark text. A name whose end would mislead (a space, a ratio, an
apostrophe) also gets a closing one.
"""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.values import as_number
from rcsp_sat.model.entities import Option

_OUR_WORDS = words.TYPE | words.FLEET | words.CYCLES | {words.SLOT, words.OVERLOADS}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_CONVERTED = re.compile(
    rf"[=+@-].*|[$€£(.]?[0-9][0-9 .,/:e%)+-]*|true|false|#[a-z/0]+[!?]?"
    rf"|{_MONTH}[ -]?[0-9]{{1,4}}|[0-9]{{1,2}}[ -]?{_MONTH}",
    re.IGNORECASE | re.DOTALL,
)
# What it would run, or change for good: leading zeros, long numbers, and digits around an e.
_ALTERED = re.compile(r"\s*[=+@-].+|[\t\r].*|0[0-9]+|[0-9]{12,}|[0-9]+e[0-9]+", re.I | re.S)
_KEPT_NUMBER = re.compile("0|[1-9][0-9]{0,10}")


class Names:
    """Finds the name that a cell stands for: itself, or the only one that it differs from in
    case, spacing or Unicode form, or as a spreadsheet's 7 differs from 007."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._loose: dict[str | Decimal, list[str]] = {}
        for name in self._exact:
            self._loose.setdefault(self._key(name), []).append(name)

    def find(self, cell: str) -> str | None:
        name = from_cell(cell)
        if name in self._exact:
            return name
        similar = self._loose.get(self._key(name)) or self._loose.get(self._key(name.lstrip("'")))
        return similar[0] if similar and len(similar) == 1 else None

    @staticmethod
    def _key(name: str) -> str | Decimal:
        number = as_number(name)
        return folded(name) if number is None else number


def folded(name: str) -> str:
    """The same for names that differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def to_cell(name: str, *, typed: bool) -> str:
    """`typed` is for a file that can mark a cell as text itself, as xlsx can and CSV cannot."""
    core = name.strip("'")
    at_risk = _misleads_us(core) or (
        _misleads_spreadsheets(core) and (not typed or name.startswith("'"))
    )
    if not at_risk:
        return name
    return f"'{name}'" if name.endswith("'") or _ends_badly(name) else f"'{name}"


def text_cell(text: str, *, typed: bool) -> str:
    """For an order number or a carried text, which is marked only where it would change."""
    if text != text.strip() or is_literal(text):
        return to_cell(text, typed=typed)  # or our own reader would change it
    return text if typed or not _ALTERED.fullmatch(text) else f"'{text}"


def option_header(option: Option, typed: bool) -> str:
    return f"{to_cell(option.name, typed=typed)} ({option.p}/{option.q})"


def from_cell(cell: str) -> str:
    """Undo `to_cell`. Any other apostrophe, as in `'t Hooft`, belongs to the name."""
    if cell.startswith("'"):
        name = cell[1:].removesuffix("'")
        if name and to_cell(name, typed=False) == cell:
            return name
    return str(cell)


def is_literal(cell: str) -> bool:
    """Whether the cell is marked as a name, whatever it looks like."""
    return from_cell(cell) != cell


def says_total(cell: str) -> bool:
    """Whether a row's label calls it a total, as `Total cars` does."""
    return words.mentions(cell, words.TOTAL) and not is_literal(cell)


def _misleads_us(name: str) -> bool:
    return (
        name[:1].isspace()
        or _ends_badly(name)
        or words.plain(name) in _OUR_WORDS
        or words.suggests_other_use(name)
    )


def _ends_badly(name: str) -> bool:
    """Cells are trimmed, and so is the end of a file; a ratio would make a plan an option."""
    return name[-1:].isspace() or name.endswith("\x1a") or words.split_ratio(name) is not None


def _misleads_spreadsheets(name: str) -> bool:
    return bool(_CONVERTED.fullmatch(name)) and not _KEPT_NUMBER.fullmatch(name)
