"""Step 3: the columns that say what a row is, and whether the rows are types or orders.

Those columns are the type's name, the order number, fleet or regular, and the colour.
"""

from dataclasses import dataclass
from functools import cached_property

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.evidence import Column, commonly_repeat, is_total
from rcsp_sat.formats.instances.sheet.step2_options import OPTION_EXAMPLE, refuse_marks
from rcsp_sat.formats.instances.sheet.step2_rules import refuse_codes
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.formats.tables.values import as_flag, is_mark
from rcsp_sat.model.errors import InputError

_CATEGORIES = words.FLEET | words.REGULAR
_FIRST_ROW_NUMBER = 100  # a count of rows starts no higher


def decide_layout(columns: Columns, rows: list[Row]) -> None:
    """Set `is_order_list`, and find the columns of names, order numbers and fleet marks."""
    rows = _typical_rows(columns, rows)
    _assign_fleet(columns, rows)
    if not columns.options:
        raise _no_options(columns, rows)
    names = _type_names(columns, rows)
    numbers = _order_numbers(columns, rows, names)
    columns.is_order_list = _LayoutEvidence(columns, rows, names, numbers).shows_orders()
    if columns.is_order_list:
        if numbers:
            columns.assign(numbers.at, roles.ID)
        if names and names.at not in columns.roles and names.is_headed_type:
            columns.assign(names.at, roles.TYPE)
        return
    if not names:
        cause = "no column is headed `type`; name the one with --column HEADER=type"
        raise columns.header.fault(columns.header.filled[0], cause)
    columns.assign(names.at, roles.TYPE)
    if not names.is_headed_type and names.at not in columns.stated:
        columns.notices.append(f"no column is headed `type`, so {names.header!r:.60} names them")


@dataclass(frozen=True)
class _LayoutEvidence:
    """What speaks for each layout. `names` would name the types, and `numbers` the cars."""

    columns: Columns
    rows: list[Row]
    names: Column | None
    numbers: Column | None

    def shows_orders(self) -> bool:
        columns, numbers = self.columns, self.numbers
        if columns.one(roles.ID) is not None:
            return True
        if self._has_a_row_per_type and (columns.one(roles.TYPE) is not None or columns.demands):
            return False
        if numbers and numbers.is_headed_as_orders:
            # A table of types may give an order number for each.
            is_remark = self._has_a_row_per_type and (self._has_demands or not numbers.is_code)
            return not is_remark or (numbers.at == 0 and columns.begins_as_ours)
        if self._has_a_row_per_type or self._has_several_plans:
            return False
        if self.names and self.names.is_unique:
            return self._are_names_of_cars(self.names)
        return numbers is not None or not self._has_demands

    def _are_names_of_cars(self, names: Column) -> bool:
        """Whether names that differ, under a header that we do not know, are those of cars."""
        numeric = [it for it in self._others if it.is_whole]
        if not numeric and not self.columns.demands:
            return self._has_like_cars or names.may_name_cars
        if not names.may_name_cars or self.columns.every(roles.PLAN):
            return False
        has_equal_rows = len(set(self._marks)) < len(self.rows) or self._has_like_cars
        if plans := [it for it in numeric if words.says_plan(it.header)]:
            return has_equal_rows and all(set(it.numbers) == {1} for it in plans)
        if self.columns.one(roles.FLEET) is not None:
            return self._has_like_cars
        # No header explains the numbers, so the rows must look like types in every way.
        return has_equal_rows or not self._has_demands

    @cached_property
    def _others(self) -> list[Column]:
        names = self.names and self.names.at
        return [it for it in self.columns.unassigned(self.rows) if it.at != names]

    @cached_property
    def _marks(self) -> list[tuple[str, ...]]:
        return [tuple(row[at] for at in self.columns.options) for row in self.rows]

    @property
    def _has_a_row_per_type(self) -> bool:
        if not self.names or not self.names.is_unique:
            return False
        return self.names.is_headed_as_types or self.names.at in self.columns.stated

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
        models = (it for it in self._others if it.is_headed_as_types)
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
    free = columns.unassigned(rows)
    stated = [columns.cells(at, rows) for at in columns.every(roles.CODES)]
    marked = [it.at for it in free if it.holds_marks and not it.is_headed_as_types]
    lists = stated or [it for it in free if it.lists_codes]
    if lists and (stated or len(marked) < 2):
        return refuse_codes(columns, max(lists, key=_likeness_to_codes))
    if marked:
        is_list = columns.one(roles.ID) is not None or any(it.is_headed_as_orders for it in free)
        return refuse_marks(columns, marked, roles.CARRY if is_list else roles.IGNORE)
    return columns.header.fault(
        columns.header.filled[0],
        f"this header row has no option; each needs a column of marks, and {OPTION_EXAMPLE}. Or "
        "make one of the cars with some value, with --ratio HEADER:VALUE=P/Q; or with some code, "
        "with --column HEADER=codes --ratio CODE=P/Q",
    )


def _likeness_to_codes(column: Column) -> tuple[bool, int]:
    """A dealer's name has several words too, but fewer combinations of them."""
    return words.says(column.header, words.EQUIPMENT), len(set(column.filled))


def find_colours(columns: Columns) -> None:
    """For a sheet that says that it has paint. Otherwise only a flag makes a column the colours."""
    headed = (at for at in columns.header.filled if words.says_colour(columns.header[at]))
    found = next((at for at in headed if at not in columns.roles), None)
    if found is not None and columns.one(roles.COLOUR) is None:
        columns.assign(found, roles.COLOUR)


def _assign_fleet(columns: Columns, rows: list[Row]) -> None:
    """It says yes and no under its own header, or `fleet` and `regular` under any."""
    if columns.one(roles.FLEET) is not None:
        return
    free = columns.unassigned(rows)
    for column in list(filter(_is_headed_fleet, free)) or list(filter(_says_fleet, free))[:1]:
        columns.assign(column.at, roles.FLEET)


def _type_names(columns: Columns, rows: list[Row]) -> Column | None:
    """The column that would name the types."""
    if (at := columns.one(roles.TYPE)) is not None:
        return columns.cells(at, rows)
    free = columns.unassigned(rows)
    typed = [it for it in free if it.is_headed_type]
    models = [it for it in free if it.is_headed_as_types]
    if len(typed) > 1:
        raise columns.unsure(
            typed[1].at,
            f"a second `type` column, after {columns.header.address(typed[0].at)}",
            the_one_that_names_the_types=columns.flag(typed[1].at, roles.TYPE),
            not_needed=columns.flag(typed[1].at, roles.IGNORE),
        )
    if typed:  # one that repeats may be a category, beside the models' names
        return _most_distinct([*typed, *models])
    # Under another word or language, the names still come before the options.
    leading = [it for it in free if it.at < min(columns.options)]
    titled = [it for it in leading if not words.suggests_other_use(it.header) and not it.has_dates]
    likely = [it for it in titled if not it.is_whole or it.is_headed_as_types]
    if likely and likely[0].is_headed_as_types:
        return likely[0]
    codes = [it for it in titled if it.is_code and not it.is_running]
    return _most_distinct([*likely, *codes, *models, *titled, *leading])


def _order_numbers(columns: Columns, rows: list[Row], names: Column | None) -> Column | None:
    """The column that would name the cars: the one that is most like an order number."""
    if (at := columns.one(roles.ID)) is not None:
        return columns.cells(at, rows)
    free = columns.unassigned(rows)
    fit = list(filter(_may_number_orders, free))
    if names and names.is_unique:
        # Small numbers after the names count cars, even under `Orders`.
        fit = [it for it in fit if it.at <= names.at or it.is_code or not it.may_count_cars]
        fit += [names] * (not names.is_headed_as_types)
    elif names:
        fit += [it for it in free if it.at < names.at and it.is_unique and it.may_name_cars]
    return max(fit, key=_likeness_to_orders, default=None)


def _is_headed_fleet(column: Column) -> bool:
    """An order list may give the customer's name under this header."""
    marks = (as_flag(it) is not None or words.plain(it) in _CATEGORIES for it in column.filled)
    return words.plain(column.header) in words.FLEET and (not column.filled or any(marks))


def _says_fleet(column: Column) -> bool:
    said = set(map(words.plain, column.filled))
    are_names = column.is_headed_type and column.is_unique
    return said <= _CATEGORIES and not said.isdisjoint(words.FLEET) and not are_names


def _most_distinct(ranked: list[Column]) -> Column | None:
    return max(ranked, key=lambda it: it.is_unique, default=None)


def _may_number_orders(column: Column) -> bool:
    if not column.filled or column.has_dates or column.holds_marks:
        return False
    return column.is_headed_as_orders or (column.is_unique and column.is_code)


def _likeness_to_orders(column: Column) -> tuple[int, ...]:
    is_headed = column.is_headed_as_orders
    counts_rows = column.is_running and min(column.numbers) <= _FIRST_ROW_NUMBER
    return is_headed and column.is_unique, is_headed, len(column.filled), not counts_rows
