"""The other columns of an order list. All are carried, unless one may hold marks or quantities."""

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import Columns
from rcsp_sat.formats.instances.sheet.evidence import Column
from rcsp_sat.formats.instances.sheet.options import refuse_marks
from rcsp_sat.formats.instances.sheet.plans import check_unheaded, settle_range
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.text import listing

# Among the lines of an order book, some are for a few cars.
_FEW_CARS = 20


def settle_order_columns(columns: Columns, rows: list[Row]) -> None:
    settle_range(columns, columns.open(rows))
    if not columns.demands:
        _settle_demands(columns, rows)
    free = columns.open(rows)
    marked = [it.at for it in free if it.holds_marks and not _is_explained(it)]
    if marked:
        raise refuse_marks(columns, marked, roles.CARRY)
    if not columns.demands:
        _require_no_quantity(columns, free, rows)
    for column in free:
        columns.assign(column.at, roles.CARRY)
        if column.marks == {True} and not _is_explained(column):
            columns.notices.append(
                f"{columns.name(column.at)} says {column.cells[0]!r:.20} of every car, and is only "
                f"carried; if it is an option, add {roles.ratio_flags([column.header])}"
            )
    check_unheaded(columns, rows)


def _is_explained(column: Column) -> bool:
    """Whether its header says what its numbers are, as `Week` or `Seq. no` do."""
    terms = set(words.terms(column.header)) - words.FILLER - words.ORDER
    known = words.MEASURE | words.SETTING | words.NOTE | words.LABEL | words.MODEL
    if column.holds_marks:
        return bool(terms) and terms <= words.NOTE
    return not terms.isdisjoint(known) and terms.isdisjoint(words.QUANTITY)


def _settle_demands(columns: Columns, rows: list[Row]) -> None:
    """A quantity says that it is one. Plans are for the fleets, and count each order once."""
    free = columns.open(rows)
    quantities = [it for it in free if words.says_quantity(it.header) and it.numbers]
    numbered = [at for at, row in enumerate(rows) if any(row[it] for it in columns.every(roles.ID))]
    plans = [
        it
        for it in free
        if it.is_whole
        and it.at > max(columns.options)
        and all(it.numbers[:1] and it.cells[at] == "1" for at in numbered)
    ]
    has_unnumbered = len(numbered) < len(rows) and columns.one(roles.ID) is not None
    is_ours = columns.begins_as_ours and columns.one(roles.ID) == 0
    if plans and (has_unnumbered or is_ours) and all(it in plans for it in quantities):
        for column in plans:
            columns.assign(column.at, roles.PLAN)
    elif len(quantities) > 1:
        first, second = quantities[:2]
        raise columns.unsure(
            second.at,
            f"{second.header!r:.60} and {first.header!r:.60} could each be the number of cars",
            this_one=columns.flag(second.at, roles.QUANTITY),
            the_other=columns.flag(first.at, roles.QUANTITY),
        )
    elif quantities:
        columns.assign(quantities[0].at, roles.QUANTITY)


def _require_no_quantity(columns: Columns, free: list[Column], rows: list[Row]) -> None:
    """Each row is about to count as one car, which a column of small numbers may contradict."""
    key = columns.one(roles.ID)
    is_sure = key is not None and (
        key in columns.stated or words.says(columns.header[key], words.ORDER)
    )
    doubted = [it for it in free if _may_be_quantity(it, is_sure) and not _is_explained(it)]
    if not doubted:
        return
    first, headers = doubted[0], [it.header for it in doubted]
    readings = {
        "the_number_of_cars": columns.flag(first.at, roles.QUANTITY),
        "only_to_be_carried_into_the_plan": roles.column_flags(headers, roles.CARRY),
    }
    if key is not None and not is_sure:
        readings["the_demand_for_a_type"] = columns.flag(key, roles.TYPE)
    raise columns.unsure(
        first.at,
        f"the list has {len(rows):,} rows, but the numbers under {listing(headers)} may count cars "
        f"({first.total:,} under {first.header!r:.60})",
        **readings,
    )


def _may_be_quantity(column: Column, is_order_list: bool) -> bool:
    if not column.is_whole or column.is_running or max(column.numbers) <= 1:
        return False
    if not is_order_list:
        return not column.is_code
    return (
        not column.is_constant
        and min(column.numbers) <= _FEW_CARS
        and not (column.is_unique and len(column.cells) > _FEW_CARS)
    )
