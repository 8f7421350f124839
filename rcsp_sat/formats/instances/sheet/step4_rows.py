"""Step 4: which rows are types or cars, and which are totals, headings or remarks."""

from collections import Counter
from decimal import Decimal
from functools import cached_property
from itertools import takewhile
from operator import add
from typing import NamedTuple

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.conditions import refuse_stray_condition
from rcsp_sat.formats.tables.names import is_literal, says_total
from rcsp_sat.formats.tables.sheet import Row, Unreadable
from rcsp_sat.formats.tables.values import amount, as_number, is_mark
from rcsp_sat.model.limits import require_size


class TypeRows:
    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        (self.names,) = columns.every(roles.TYPE)

    @property
    def _plans(self) -> list[int]:
        """Until the plans are assigned, every column that may be one."""
        roles_by_column, plan = self._columns.roles, (roles.PLAN, roles.QUANTITY)
        filled = self._columns.header.filled
        return [at for at in filled if roles_by_column.get(at, roles.PLAN) in plan]

    def without_remarks(self, rows: list[Row]) -> list[Row]:
        """The rows that hold a type or a total."""
        kept, plans = [], self._plans
        for row in rows:
            if not _numbers_in(row, plans):
                refuse_stray_condition(row)
            if self._is_remark(row, plans):
                self._leave_out(row, "it has no demand")
            else:
                kept.append(row)
        if not kept:
            raise self._columns.header.fault(self.names, "there are no types under this header")
        require_size(types=len(self.plain(kept)))
        return kept

    def plain(self, rows: list[Row]) -> list[Row]:
        """The rows that nothing marks as a possible total."""
        return [row for row in rows if not self._may_be_total(row)] or rows

    def without_totals(self, rows: list[Row]) -> list[Row]:
        """Leave out totals and subtotals, after checking them against the types."""
        kept: list[Row] = []
        doubted: list[Row] = []
        plans = self._plans
        above = section = [Decimal()] * len(plans)
        for row in rows:
            demands = [amount(row[at]) for at in plans]
            adds_up = any(demands) and demands in (above, section)
            if self._may_be_total(row) and not self._is_type_after_all(row, adds_up):
                if adds_up:
                    self._leave_out(row, "it is a total")
                else:
                    doubted.append(row)
                section = [Decimal()] * len(demands)
            elif (
                row is rows[-1] and adds_up and len(kept) > 1 and self._is_unnamed_total(row, kept)
            ):
                self._leave_out(row, "it is the sum of the rows above")
            else:
                kept.append(row)
                above = list(map(add, above, demands))
                section = list(map(add, section, demands))
        self._refuse_footers(kept, plans[0])
        for row in doubted:
            self._leave_out_or_refuse(row, dict(zip(plans, above, strict=True)))
        return kept

    def _may_be_total(self, row: Row) -> bool:
        name = row[self.names]
        summary = words.mentions(name, words.TOTAL) or words.plain(name) in words.STATISTIC
        return not name or (summary and not is_literal(name))

    def _is_type_after_all(self, row: Row, adds_up: bool) -> bool:
        """Such as `Total Care van`, or a type whose name was forgotten."""
        if words.plain(row[self.names]) in words.TOTAL or not self._columns.has_marks(row):
            return False
        return not adds_up or any(row[at] for at in self._columns.every(roles.FLEET))

    def _leave_out_or_refuse(self, row: Row, totals: dict[int, Decimal]) -> None:
        """Leave out a row that looks like a total but is not the sum above it, or refuse it."""
        name = row.known(self.names)
        stated = _numbers_in(row, list(totals))
        wrong = [at for at, number in stated.items() if number != totals[at]]
        if not wrong or words.plain(name) in words.STATISTIC:
            self._leave_out(row, "it is a total or a summary")
        elif not name:
            raise row.fault(self.names, "this row has demands but no type name")
        else:
            raise row.fault(
                wrong[0],
                f"the row {name!r:.60} says {row[wrong[0]]}, but the types add up to "
                f"{totals[wrong[0]]:f}; correct or delete it. "
                "If it is a type, put ' before its name",
            )

    def _is_unnamed_total(self, row: Row, others: list[Row]) -> bool:
        """The last row equals the sum of the rest: a total under another word, or half the cars?"""
        if self._columns.has_marks(row) or is_literal(row[self.names]):
            return False
        if any(amount(row[at]) > 1 for at in self._columns.options):
            return True
        doubt = f"{row[self.names]!r:.60} has no option marks and equals the sum of the rows above"
        if self._all_are_marked(others):
            advice = "if it is a total, call it `total`; if a type, fill in its row"
            raise row.fault(self.names, f"{doubt}; {advice}")
        return False

    def _refuse_footers(self, rows: list[Row], plan: int) -> None:
        """A takt or a capacity at either end has numbers as a type does, but it has no marks."""

        def is_bare(row: Row) -> bool:
            return not any(row[at] for at in self._columns.mark_columns)

        top, bottom = (list(takewhile(is_bare, it)) for it in (rows, rows[::-1]))
        inner = rows[len(top) : len(rows) - len(bottom)]
        if not inner:
            return
        cars = sum(amount(row[plan]) for row in inner)
        is_gapless = inner[-1].number - inner[0].number == len(inner) - 1
        for row in (*top, *bottom[::-1]):
            is_below, is_large = row.number > inner[-1].number, amount(row[plan]) >= cars
            run = bottom if is_below else top
            reach = row.number - inner[-1].number if is_below else inner[0].number - row.number
            is_apart = is_gapless and len(inner) > 1 and reach > len(run) - run.index(row)
            doubt = f"{row[self.names]!r:.60} has no option marks"
            if is_apart or (self._all_are_marked(inner) and (is_below or is_large)):
                raise row.fault(
                    self.names,
                    f"{doubt}, and stands apart from the types; if it is one, write 0 under an "
                    "option, else clear its numbers",
                )
            if is_large and is_below and len(inner) > 1:
                self._columns.doubts.append(
                    f"{row.place}: {doubt} and as many cars as the rows above; it is read as a "
                    "type. If it is a total, call it `total`; if a type, write 0 under an option"
                )

    def _all_are_marked(self, rows: list[Row]) -> bool:
        """Whether some column spells out no as well as yes, so that no type leaves it empty."""
        columns = (self._columns.cells(at, rows) for at in self._columns.mark_columns)
        return any(all(it.cells) and it.marks != {True} for it in columns)

    def _is_remark(self, row: Row, plans: list[int]) -> bool:
        """A heading or a footnote: text with neither demands nor option marks."""
        demands = [row[at] for at in plans if row[at]]
        if any(isinstance(cell, Unreadable) or cell[0] in "0123456789+-'" for cell in demands):
            return False
        if any(row[at] and is_mark(row[at]) for at in self._columns.mark_columns):
            return False
        # A name with a word for every plan is a type whose demand needs mending.
        return not (row[self.names] and demands and len(demands) == len(plans))

    def _leave_out(self, row: Row, reason: str) -> None:
        text = row[self.names] or next(filter(None, row.cells))
        self._columns.notices.append(f"{row.place} ({text!r:.60}) is not a type: {reason}")


def _numbers_in(row: Row, plans: list[int]) -> dict[int, Decimal]:
    return {at: number for at in plans if (number := as_number(row[at])) is not None}


def car_rows(columns: Columns, rows: list[Row]) -> list[Row]:
    """Without totals, headings and footers, each of which gets a notice."""
    cars, kept = _MarkedCars(columns, rows), []
    for row in rows:
        if reason := cars.why_not(row):
            label = f"{row.place} ({row[row.filled[0]]!r:.60})"
            columns.notices.append(f"{label} is not a car: {reason}")
        else:
            kept.append(row)
    if not kept:
        raise columns.header.fault(cars.key, "there are no orders under this header")
    return kept


class _Shape(NamedTuple):
    """What order numbers have in common, and remarks have not."""

    has_digit: bool
    spaces: int
    signs: frozenset[str]
    length: int

    @classmethod
    def of(cls, cell: str) -> "_Shape":
        signs = frozenset(it for it in cell if not it.isalnum())
        return cls(any(map(str.isdigit, cell)), cell.count(" "), signs, len(cell))

    def continues(self, other: "_Shape") -> bool:
        """Whether both are numbers of one series."""
        return self.has_digit and self[:3] == other[:3] and abs(self.length - other.length) <= 1

    def resembles(self, other: "_Shape") -> bool:
        """Names vary more than numbers do."""
        return self.has_digit == other.has_digit and (
            not self.has_digit or self.signs == other.signs
        )


class _MarkedCars:
    """The rows that are marked as cars. Any other is judged by how like them it is."""

    def __init__(self, columns: Columns, rows: list[Row]) -> None:
        self._columns = columns
        self.key = next(iter(columns.every(roles.ID)), columns.header.filled[0])
        cars = [row for row in rows if columns.has_marks(row) and not self._is_called_total(row)]
        self._cars, self._numbers = cars, {row.number for row in cars}
        self._shapes = {_Shape.of(row[self.key]) for row in cars if row[self.key]}
        optional = {*columns.options, *columns.every(roles.CODES)}
        filled = Counter(at for row in cars for at in row.filled if at not in optional)
        self._usual = {at for at, count in filled.items() if 2 * count > len(cars)}
        # Where no is spelled out, a car without options has marks too.
        self._may_lack_marks = not any(all(row[at] for row in cars) for at in columns.own_options)

    def why_not(self, row: Row) -> str | None:
        """Why the row is no car, or None if it is one. Where that is open, it is refused."""
        if row.number in self._numbers:
            return None
        label, shape = row[self.key], _Shape.of(row[self.key])
        is_numbered = not self._cars or any(map(shape.continues, self._shapes))
        if self._is_called_total(row) or (not is_numbered and self._counts_marks(row)):
            return "it is a total"
        # Reading its marks says what is wrong with them, if anything.
        if is_numbered or any(at in self._columns.options for at in row.filled[1:]):
            return None
        is_filled = self._usual - {self.key} <= set(row.filled)
        is_alike = not label or any(map(shape.resembles, self._shapes))
        is_alike &= all(as_number(row[at]) is None for at in self._columns_of_words)
        has_evidence = len(self._usual) > 1 or not shape.has_digit
        if is_filled and is_alike and self._may_lack_marks and has_evidence:
            return None
        could_be_car = is_alike or (
            self._may_lack_marks and (len(row.filled) > 1 or not shape.spaces)
        )
        if len(row.filled) > 2 or (is_filled and could_be_car):
            raise row.fault(
                row.filled[0],
                f"{row[row.filled[0]]!r:.60} has no option marks, and is unlike the other orders; "
                "if it is a car, write 0 under an option, else delete the row",
            )
        refuse_stray_condition(row)
        return "it has no order number and no marks"

    def _is_called_total(self, row: Row) -> bool:
        label = row[self.key] or row[row.filled[0]]
        is_code = " " not in label and any(map(str.isdigit, label))
        return says_total(label) and not is_code

    def _counts_marks(self, row: Row) -> bool:
        """Whether the row gives the number of cars with each option, under whatever label."""
        counts = self._cars_by_option
        return any(counts.values()) and all(amount(row[at]) == it for at, it in counts.items())

    @cached_property
    def _columns_of_words(self) -> list[int]:
        return [at for at in self._usual if not self._columns.cells(at, self._cars).numbers]

    @cached_property
    def _cars_by_option(self) -> dict[int, int]:
        marks, options = self._columns.marks(self._cars), self._columns.options
        return {at: sum(bool(marks.get(car, at)) for car in self._cars) for at in options}
