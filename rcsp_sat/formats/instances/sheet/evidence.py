"""What the cells and the header of a column show about it. Every step judges by this."""

import itertools
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.codes import CodeLists
from rcsp_sat.formats.tables.names import says_total
from rcsp_sat.formats.tables.sheet import Date, Row
from rcsp_sat.formats.tables.values import Marks, as_number, is_empty
from rcsp_sat.model.limits import MAX_CARS

_LEAST_RUN = 5  # fewer numbers may rise in even steps by chance
_MOSTLY_DIFFERENT = 0.6
_CODE_SAMPLE = 200
_TEXT_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}(?:[ T].*)?")


@dataclass(frozen=True, eq=False)
class Column:
    at: int
    header: str
    cells: list[str]

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if not is_empty(cell)]

    @cached_property
    def numbers(self) -> list[Decimal]:
        known = {cell: as_number(cell) for cell in set(self.filled)}
        return [number for cell in self.filled if (number := known[cell]) is not None]

    @cached_property
    def total(self) -> Decimal:
        return sum(self.numbers, Decimal())

    @cached_property
    def is_whole(self) -> bool:
        """Whether it holds numbers alone, and each could be a number of cars."""
        whole = all(it >= 0 and it == it.to_integral_value() for it in set(self.numbers))
        return whole and 0 < len(self.numbers) == len(self.filled)

    @property
    def is_constant(self) -> bool:
        return len(set(self.cells)) == 1

    @property
    def is_unique(self) -> bool:
        return len(set(self.filled)) == len(self.filled) > 0

    @property
    def repeats(self) -> bool:
        """Whether rows commonly share a value, as cars share a model."""
        return commonly_repeat(self.filled)

    @cached_property
    def is_running(self) -> bool:
        """Whether it numbers the rows: 1, 2, 3 in any order, or 10, 20, 30 from the top."""
        if not (self.is_whole and self.is_unique and len(self.numbers) >= _LEAST_RUN):
            return False
        steps = {after - before for before, after in itertools.pairwise(self.numbers)}
        is_gapless = max(self.numbers) - min(self.numbers) == len(self.numbers) - 1
        return is_gapless or (len(steps) == 1 and min(steps) > 0)

    @property
    def may_count_cars(self) -> bool:
        return self.is_whole and self.total <= MAX_CARS

    @property
    def counts_rows(self) -> bool:
        """Whether it reads 1, 2, 3 from the top."""
        return self.numbers == list(range(1, len(self.cells) + 1))

    @property
    def may_be_demands(self) -> bool:
        """Whether it holds counts that differ, and are too large for marks."""
        if not self.may_count_cars or self.is_constant or self.is_running:
            return False
        return max(self.numbers) > 1

    @property
    def is_code(self) -> bool:
        """Whether it holds what could be serial numbers, such as 4500104 or VF100."""
        if self.is_whole:
            return self.is_running or min(map(len, self.filled)) >= 4
        return bool(self.filled) and all(map(_is_code, self.filled))

    @property
    def has_dates(self) -> bool:
        return any(isinstance(it, Date) or _TEXT_DATE.fullmatch(it) for it in self.filled[:10])

    @cached_property
    def marks(self) -> set[bool | None]:
        """The meanings of its cells as yes-or-no marks; None for a cell that is no mark."""
        if len(set(self.cells)) > 12:
            return {None}
        return Marks({self.at: self.cells}, {self.at: self.header}).meanings(self.at)

    @property
    def holds_marks(self) -> bool:
        """Whether it says yes of some rows and no of the others."""
        return self.marks == {True, False}

    @property
    def lists_codes(self) -> bool:
        """Whether its cells list some of a few codes, as `3FE 1D4` and `1D4` do."""
        return not self.has_dates and CodeLists(self.filled[:_CODE_SAMPLE]).are_shared

    @property
    def is_headed_type(self) -> bool:
        return words.plain(self.header) in words.TYPE

    @property
    def is_headed_as_types(self) -> bool:
        """Whether its header says that it names types, as `Type` and `Model` do."""
        return self.is_headed_type or words.plain(self.header) in words.MODEL

    @property
    def is_headed_as_orders(self) -> bool:
        """`Order no.` is, where its cells tell the rows apart; `Order type` is not."""
        if not words.says(self.header, words.ORDER) or words.says_quantity(self.header):
            return False
        is_plain = words.plain(self.header) in words.ORDER and not self.may_be_demands
        if self.repeats and len(self.filled) > 1:
            return is_plain and self.is_code
        return is_plain or self.is_code or (self.is_unique and self.is_whole)

    @property
    def may_name_cars(self) -> bool:
        """Whether names that differ could be those of single cars: numbers or codes, not words."""
        has_digits = not self.has_dates and all(
            any(map(str.isdigit, it)) and it.count(" ") <= 1 for it in self.filled
        )
        stems = {words.plain(it).rstrip("0123456789 -") for it in self.filled}
        return has_digits and not self.is_headed_as_types and not stems <= words.TYPE | words.MODEL


def is_total(row: Row) -> bool:
    return says_total(row[row.filled[0]])


def commonly_repeat(values: list[str] | list[tuple[str, ...]]) -> bool:
    return len(set(values)) <= _MOSTLY_DIFFERENT * len(values)


def _is_code(cell: str) -> bool:
    return len(cell) >= 3 and cell.count(" ") <= 1 and any(map(str.isdigit, cell))
