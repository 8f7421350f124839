"""Cells that each list some codes, such as `3FE 1D4` or `sunroof; tow bar`.

A comma, a semicolon, a bar or a line break always parts two codes. A space, a slash, a plus or a
hyphen may be part of one, so the column as a whole decides: the true separator is the one that
leaves the fewest different codes, since a few of them make many lists.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import cached_property

from rcsp_sat.formats.tables.names import folded
from rcsp_sat.formats.tables.values import as_number

_ALWAYS = r",;|\n\r\t\[\]{}\"\uff0c\uff1b\u3001"
_PERHAPS = {"": "", "spaces": r"\s", "slashes": "/", "plus signs": "+", "hyphens": r"\-"}
_PARTS = re.compile(f"[{''.join(_PERHAPS.values())}]+")
_MIXED = 0.1  # the share of cells that may have a comma, say, in a column parted by spaces
_SAMPLE = 300  # different cells, from which the separator is chosen


class CodeLists:
    """The codes of a column's cells. One that is `wanted` is never cut in two.

    `separator` names the one that was chosen, and is empty if none was needed.
    """

    def __init__(self, cells: Iterable[str], wanted: Collection[str] = ()) -> None:
        self._cells, self._wanted = Counter(filter(None, cells)), {folded(it): it for it in wanted}
        self.separator = self._chosen_separator()

    @cached_property
    def counts(self) -> Counter[str]:
        """The cells that list each code."""
        counts: Counter[str] = Counter()
        for cell, times in self._cells.items():
            counts.update(self._lists[cell] * times)
        return counts

    @property
    def are_shared(self) -> bool:
        """Whether there are lists of several, mostly of codes that other lists have too."""
        lists = Counter(code for codes in self._lists.values() for code in codes)
        shared = sum(count for count in lists.values() if count > 1)
        return any(len(it) > 1 for it in self._lists.values()) and 2 * shared >= lists.total()

    @cached_property
    def wanted_by_cell(self) -> dict[str, set[str]]:
        """For each cell, those of the wanted codes that it lists."""
        meanings = {code: found for code in self.counts if (found := self._meaning(code))}
        return {
            cell: {it for code in meanings.keys() & codes for it in meanings[code]}
            or self._as_number(cell)
            for cell, codes in self._lists.items()
        }

    def doubtful(self) -> list[tuple[str, str]]:
        """Each code that has a wanted one as a word, as `sun roof` has `roof`; and that one."""
        return [
            (code, self._wanted[part])
            for code in self.counts
            if len(parts := re.findall(r"[\w-]+", folded(code))) > 1 and not self._meaning(code)
            for part in parts
            if part in self._wanted
        ]

    @cached_property
    def _lists(self) -> dict[str, list[str]]:
        pattern = self._pattern(self.separator)
        found = {cell: pattern.findall(cell) for cell in self._cells}
        codes = {it: _trimmed(it) for it in set().union(*found.values())}
        return {cell: list(filter(None, map(codes.get, own))) for cell, own in found.items()}

    @cached_property
    def _known(self) -> set[str]:
        return {*map(folded, self.counts), *self._wanted}

    def _chosen_separator(self) -> str:
        sample = list(self._cells)[:: 1 + len(self._cells) // _SAMPLE]

        def lists(separator: str) -> list[set[str]]:
            found = map(self._pattern(separator).findall, sample)
            return [set(filter(None, map(_trimmed, own))) for own in found]

        def rank(separator: str) -> tuple[int, int]:
            codes = set(map(folded, set().union(*lists(separator))))
            # A few cells have no codes in common, but a rule shows where one ends. Not so at a
            # hyphen, since 3FE-2 is more likely one code than two.
            shown = set(map(folded, set().union(*lists("")))) if separator == "hyphens" else codes
            return -len(shown & self._wanted.keys()), len(codes)

        is_parted = sum(len(it) > 1 for it in lists("")) > _MIXED * len(sample)
        return "" if is_parted else min(_PERHAPS, key=rank)

    def _pattern(self, separator: str) -> re.Pattern[str]:
        ends = _ALWAYS + _PERHAPS[separator]
        whole = [it for it in self._wanted.values() if re.search(f"[{ends}]", it)]
        kept = [
            rf" *{re.escape(it)}(?= *(?:[{ends}]|$))" for it in sorted(whole, key=len, reverse=True)
        ]
        return re.compile("|".join([*kept, f"[^{ends}]+"]), re.IGNORECASE)

    def _meaning(self, code: str) -> list[str]:
        """A list typed by hand may mix separators: its parts then stand alone elsewhere."""
        parts = [key] if (key := folded(code)) in self._wanted else _PARTS.split(key)
        are_codes = self._known.issuperset(parts)
        return [self._wanted[it] for it in parts if are_codes and it in self._wanted]

    @cached_property
    def _in_company(self) -> set[str]:
        return {code for codes in self._lists.values() if len(codes) > 1 for code in codes}

    def _as_number(self, cell: str) -> set[str]:
        """Where 007 stands alone, a spreadsheet makes it 7; in a list it stays as it is."""
        if (number := as_number(cell)) is None or cell in self._in_company:
            return set()
        return {code for code in self._wanted.values() if as_number(code) == number}


def _trimmed(code: str) -> str:
    """Nothing is left of a dash that stands for `none`, or between two codes."""
    return code.strip().strip("'") if any(map(str.isalnum, code)) else ""
