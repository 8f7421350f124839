"""Whether a table's rows are types or orders."""

from dataclasses import dataclass
from functools import cached_property

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet import keys
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.evidence import Column, commonly_repeat, is_total
from rcsp_sat.formats.instances.sheet.options import OPTION_EXAMPLE, refuse_marks
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.formats.tables.values import is_mark
from rcsp_sat.model.errors import InputError


def settle_layout(columns: Columns, rows: list[Row]) -> None:
    """Set `is_order_list`, and find the columns of names, order numbers and fleet marks."""
    rows = _typical_rows(columns, rows)
    keys.settle_fleet(columns, rows)
    if not columns.options:
        raise _no_options(columns, rows)
    names = keys.type_names(columns, rows)
    numbers = keys.order_numbers(columns, rows, names)
    columns.is_order_list = _Signs(columns, rows, names, numbers).show_orders()
    if columns.is_order_list:
        if numbers:
            columns.assign(numbers.at, roles.ID)
        if names and names.at not in columns.roles and keys.is_headed_type(names):
            columns.assign(names.at, roles.TYPE)
        return
    if not names:
        cause = "no column is headed `type`; name the one with --column HEADER=type"
        raise columns.header.fault(columns.header.filled[0], cause)
    columns.assign(names.at, roles.TYPE)
    if not keys.is_headed_type(names) and names.at not in columns.stated:
        columns.notices.append(f"no column is headed `type`, so {names.header!r:.60} names them")


@dataclass(frozen=True)
class _Signs:
    """What speaks for each layout. `names` would name the types, and `numbers` the cars."""

    columns: Columns
    rows: list[Row]
    names: Column | None
    numbers: Column | None

    def show_orders(self) -> bool:
        columns, numbers = self.columns, self.numbers
        if columns.one(roles.ID) is not None:
            return True
        if self._has_a_row_per_type and (columns.one(roles.TYPE) is not None or columns.demands):
            return False
        if numbers and keys.is_headed_as_orders(numbers):
            # A table of types may give an order number for each.
            is_remark = self._has_a_row_per_type and (self._has_demands or not numbers.is_code)
            return not is_remark or (numbers.at == 0 and columns.begins_as_ours)
        if self._has_a_row_per_type or self._has_several_plans:
            return False
        if self.names and self.names.is_unique:
            return self._name_cars(self.names)
        return numbers is not None or not self._has_demands

    def _name_cars(self, names: Column) -> bool:
        """Whether names that differ, under a header that we do not know, are those of cars."""
        numeric = [it for it in self._others if it.is_whole]
        if not numeric and not self.columns.demands:
            return self._has_like_cars or keys.may_name_cars(names)
        if not keys.may_name_cars(names) or self.columns.every(roles.PLAN):
            return False
        has_twins = len(set(self._marks)) < len(self.rows) or self._has_like_cars
        if plans := [it for it in numeric if words.says_plan(it.header)]:
            return has_twins and all(set(it.numbers) == {1} for it in plans)
        if self.columns.one(roles.FLEET) is not None:
            return self._has_like_cars
        # No header explains the numbers, so the rows must look like types in every way.
        return has_twins or not self._has_demands

    @cached_property
    def _others(self) -> list[Column]:
        names = self.names and self.names.at
        return [it for it in self.columns.open(self.rows) if it.at != names]

    @cached_property
    def _marks(self) -> list[tuple[str, ...]]:
        return [tuple(row[at] for at in self.columns.options) for row in self.rows]

    @property
    def _has_a_row_per_type(self) -> bool:
        if not self.names or not self.names.is_unique:
            return False
        return keys.is_headed_as_types(self.names) or self.names.at in self.columns.stated

    @property
    def _has_demands(self) -> bool:
        counts = (it for it in self._others if it.may_be_demands)
        unexplained = (it for it in counts if not words.says(it.header, words.MEASURE))
        return bool(self.columns.demands) or any(unexplained)

    @property
    def _has_several_plans(self) -> bool:
        """Whether columns add up alike. Marks may do so by chance, unless they follow fleets."""
        counts = [it for it in self._others if it.may_count_cars and not it.is_running]
        has_fleets = self.columns.one(roles.FLEET) is not None
        totals = [it.total for it in counts if it.may_be_demands or has_fleets]
        return len(set(totals)) < len(totals)

    @property
    def _has_like_cars(self) -> bool:
        """Whether many rows share their options or their model, as no two types need to."""
        models = filter(keys.is_headed_as_types, self._others)
        return commonly_repeat(self._marks) or any(it.repeats for it in models)


def _typical_rows(columns: Columns, rows: list[Row]) -> list[Row]:
    """The rows that are surely cars or types, so that totals and footers are no evidence."""
    plain = [row for row in rows if not is_total(row)]
    if not (marked := list(filter(columns.has_marks, plain))):
        return [row for row in plain if len(row.filled) > 1] or rows
    always = set.intersection(*(set(row.filled) for row in marked)) - set(columns.options)
    return [
        row
        for row in plain
        if all(row[at] for at in always) and all(is_mark(row[at]) for at in columns.options)
    ] or marked


def _no_options(columns: Columns, rows: list[Row]) -> InputError:
    free = columns.open(rows)
    if marked := [it.at for it in free if it.holds_marks and not keys.is_headed_as_types(it)]:
        is_list = columns.one(roles.ID) is not None or any(map(keys.is_headed_as_orders, free))
        return refuse_marks(columns, marked, roles.CARRY if is_list else roles.IGNORE)
    cause = f"this header row has no option; each needs a column of marks, and {OPTION_EXAMPLE}"
    return columns.header.fault(columns.header.filled[0], cause)
