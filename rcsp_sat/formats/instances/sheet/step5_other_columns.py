"""Step 5: a role for every column that is left.

In a table of types, none that may hold demands is left out. In an order list all are carried into
the plan, unless one may hold marks or quantities.
"""

from decimal import Decimal

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import TESTED, Columns
from rcsp_sat.formats.instances.sheet.evidence import Column
from rcsp_sat.formats.instances.sheet.skipping import warn_of_cancelled
from rcsp_sat.formats.instances.sheet.step2_options import refuse_marks
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import is_literal
from rcsp_sat.formats.tables.sheet import Date, Row, Unreadable
from rcsp_sat.formats.tables.values import amount, as_flag, as_number, is_empty
from rcsp_sat.model.limits import require_size
from rcsp_sat.text import listing

# Among the lines of an order book, some are for a few cars.
_FEW_CARS = 20


def assign_plans(columns: Columns, rows: list[Row]) -> None:
    """Give a role to every column that is left."""
    for column in columns.unassigned(rows):
        if column.at in columns.tested and not words.says_quantity(column.header):
            columns.assign(column.at, TESTED)
    _assign_range_unless_plans(columns, rows)
    _assign_doubtful(columns, rows)
    for column in columns.unassigned(rows):
        _assign_candidate(columns, column)
    _check_unheaded(columns, rows)
    plans = [columns.cells(at, rows) for at in columns.demands]
    if len(plans) > 2 and plans[-1].at not in columns.stated and _is_sum(plans[-1], plans[:-1]):
        columns.ignore(plans.pop().at, "it is the sum of the plans")
    if not plans:
        names = columns.every(roles.TYPE)[0]
        cause = "; ".join(["this table has no plan: a column of demands", *columns.notices])
        raise columns.unsure(names, cause, a_list_with_a_row_per_car=columns.flag(names, roles.ID))
    require_size(plans=len(plans))
    # In a sheet that we wrote, every other column is a plan, whatever it is called or holds.
    is_ours = columns.begins_as_ours and not columns.reasons
    if not is_ours and columns.stated.isdisjoint(columns.demands):
        _require_explained(columns, plans, rows)
    _warn_of_shares(columns, plans)


def _assign_range(columns: Columns, candidates: list[Column]) -> None:
    for column in candidates:
        if role := _range_role(column):
            columns.assign(column.at, role)


def _check_unheaded(columns: Columns, rows: list[Row]) -> None:
    """Words with no header are remarks, and numbers before the names count the rows."""
    header, first = columns.header, min(columns.every(roles.TYPE, roles.ID), default=0)
    plans = [columns.cells(at, rows) for at in columns.every(roles.PLAN)]
    for at in range(max(len(row.cells) for row in rows)):
        if header[at] or at in columns.sources or not any(row[at] for row in rows):
            continue
        data = [row for row in rows if _is_data(row[at])]
        column = columns.cells(at, rows)
        if data and (at > first or column.holds_marks) and not _is_sum(column, plans):
            raise data[0].fault(
                at,
                f"{data[0][at]!r:.60} has no header in {header.address(at)}; name the column "
                "(`notes`, if it is not a plan), or look for a stray separator",
            )
        columns.ignore(at, "it has no header")


def _range_role(column: Column) -> str | None:
    word = words.plain(column.header)
    if word in words.FIRST_CYCLE:
        return roles.FIRST_CYCLE
    return roles.LAST_CYCLE if word in words.LAST_CYCLE else None


def _assign_range_unless_plans(columns: Columns, rows: list[Row]) -> None:
    """A plan may be called `first cycle`: it is then filled in, and adds up as another does."""
    free = columns.unassigned(rows)
    ends = [it for it in free if _range_role(it)]
    totals = {it.total for it in free if it not in ends}
    if all(all(it.cells) and (not totals or it.total in totals) for it in ends):
        columns.notices += [
            f"{columns.name(it.at)} is read as a plan, as it adds up like one; "
            "for a range, leave a cell empty where a type has no limit"
            for it in ends
        ]
    else:
        _assign_range(columns, ends)


def _assign_doubtful(columns: Columns, rows: list[Row]) -> None:
    """Judge the columns whose header suggests notes, a total, an average or a label."""
    free = columns.unassigned(rows)
    doubtful = [
        it for it in free if words.suggests_other_use(it.header) and not is_literal(it.header)
    ]
    sure = [columns.cells(at, rows) for at in columns.demands]
    sure += [it for it in free if it not in doubtful and it.total]
    totals = [it for it in doubtful if words.mentions(it.header, words.TOTAL)]
    if not sure:
        # `Total` alone is the demand; so are `Total quiet` and `Total busy`, beside their sum.
        sure = [it for it in totals if words.plain(it.header) not in words.TOTAL] or totals
    for column in doubtful:
        if column in sure or _looks_like_plan(columns, column, sure):
            columns.assign(column.at, roles.PLAN)
            columns.notices.append(
                f"{columns.name(column.at)} is read as a plan; "
                f"if it is not one, add {columns.flag(column.at, roles.IGNORE)}"
            )
        elif column.holds_marks and words.plain(column.header) not in words.NOTE:
            raise refuse_marks(columns, [column.at], roles.IGNORE)
        else:
            columns.ignore(column.at, "its header suggests another use")


def _looks_like_plan(columns: Columns, column: Column, plans: list[Column]) -> bool:
    """A plan may well be called `reference` or `average`: its cars then add up as the others'.

    One with a slip in it does not add up, but still agrees with them on the regular types.
    """
    if not plans or not column.is_whole or words.mentions(column.header, words.NOTE):
        return False
    values, demands = _amounts(column), list(zip(*map(_amounts, plans), strict=True))
    if words.mentions(column.header, words.TOTAL) and values == [sum(it) for it in demands]:
        return False
    gaps = [
        abs(sum(row, Decimal()) / len(row) - value)
        for row, value in zip(demands, values, strict=True)
    ]
    is_mean = words.mentions(column.header, words.STATISTIC) and 2 * max(gaps) <= 1
    if is_mean and not any(gaps):
        raise columns.unsure(
            column.at,
            f"{column.header!r} could be a plan, or the average of the plans",
            a_plan=columns.flag(column.at, roles.PLAN),
            the_average=columns.flag(column.at, roles.IGNORE),
        )
    if column.total == plans[0].total:
        return True
    if column.counts_rows:
        return False
    regular = [gap for gap, row in zip(gaps, demands, strict=True) if min(row) == max(row) > 0]
    agrees = regular.count(Decimal()) > max(1, len(regular) / 2)
    is_near = len(plans) > 1 and len(regular) < 3 and abs(column.total / plans[0].total - 1) < 0.2
    return (agrees or is_near) and not (is_mean and len(plans) > 1)


def _assign_candidate(columns: Columns, column: Column) -> None:
    cells = column.filled
    if not any(column.cells):
        columns.ignore(column.at, "it is empty")
    elif not cells or column.numbers or any(isinstance(it, Unreadable) for it in cells):
        columns.assign(column.at, roles.PLAN)
    elif None not in column.marks and (column.holds_marks or as_flag(cells[0]) is not None):
        raise refuse_marks(columns, [column.at], roles.IGNORE)
    elif all(cell[0].isdigit() and not isinstance(cell, Date) for cell in cells):
        columns.assign(column.at, roles.PLAN)  # such as `3 cars`: demands that need mending
    elif words.says_colour(column.header):
        flag = columns.flag(column.at, roles.COLOUR)
        columns.ignore(column.at, f"to batch its colours, add {flag}")
    else:
        columns.ignore(column.at, "it holds no numbers")


def _require_explained(columns: Columns, plans: list[Column], rows: list[Row]) -> None:
    """Plans that add up alike explain each other. One alone needs no better claim against it."""
    first, names = plans[0], columns.cells(columns.every(roles.TYPE)[0], rows)
    if words.says(first.header, words.QUANTITY) and not words.says(first.header, words.MEASURE):
        return
    if len(plans) > 1 and not all(it.is_running for it in plans):
        return
    for at in columns.reasons:
        _require_no_other_demand(columns, first, columns.cells(at, rows))
    if first.holds_marks and any(columns.cells(at, rows).numbers for at in columns.options):
        raise refuse_marks(columns, [first.at], roles.PLAN)
    if max(first.numbers, default=0) <= 1:
        return  # whatever the column is, no row can be for more than one car
    as_plan, as_list = columns.flag(first.at, roles.PLAN), columns.flag(names.at, roles.ID)
    if _is_other_number(first, names):
        raise columns.unsure(
            first.at,
            f"{first.header!r:.60} is the only column of numbers, but does not look like a demand",
            the_demand=as_plan,
            a_list_with_a_row_per_car=as_list,
        )
    is_open = names.at not in columns.stated and names.may_name_cars
    if is_open and not words.says_plan(first.header):
        columns.doubts.append(
            f"{columns.name(first.at)} is read as the demand, {first.total:,} cars in all. If so, "
            f"add {as_plan}; if each row is one car, add {as_list}"
        )


def _require_no_other_demand(columns: Columns, plan: Column, other: Column) -> None:
    """A column that was left out as a total may be the demand, and the plan something else."""
    is_total = words.says(other.header, words.TOTAL) and not words.says(other.header, words.MEASURE)
    if is_total and other.is_whole and _amounts(other) != _amounts(plan):
        instead = columns.flag(other.at, roles.PLAN), columns.flag(plan.at, roles.IGNORE)
        raise columns.unsure(
            other.at,
            f"{other.header!r:.60} ({other.total} cars) and {plan.header!r:.60} "
            f"({plan.total} cars) could each be the demand",
            the_demand=" ".join(instead),
            something_else=columns.flag(other.at, roles.IGNORE),
        )


def _is_other_number(column: Column, names: Column) -> bool:
    """Whether it numbers the rows, or is headed as `Hours` is, or as `Week` over one number."""
    if column.is_running and (column.counts_rows or not names.is_headed_as_types):
        return True
    terms = words.terms(column.header)
    if not terms or (len(terms) > 1 and not column.header.endswith((")", "]"))):
        return False
    is_setting = terms[0] in words.SETTING and (column.is_constant or names.may_name_cars)
    return is_setting or terms[0] in words.MEASURE


def _warn_of_shares(columns: Columns, plans: list[Column]) -> None:
    for plan in plans:
        if ("%" in plan.header or words.says(plan.header, words.SHARE)) and 98 <= plan.total <= 102:
            columns.doubts.append(
                f"{columns.name(plan.at)} seems to hold shares in percent, but is read as "
                f"{plan.total} cars; give numbers of cars"
            )
            return


def _amounts(column: Column) -> list[Decimal]:
    return list(map(amount, column.cells))


def _is_data(cell: str) -> bool:
    return as_number(cell) is not None or (as_flag(cell) is not None and not is_empty(cell))


def _is_sum(column: Column, plans: list[Column]) -> bool:
    sums = [sum(row) for row in zip(*map(_amounts, plans), strict=True)]
    return len(plans) > 1 and _amounts(column) == sums


def assign_order_columns(columns: Columns, rows: list[Row]) -> None:
    _assign_range(columns, columns.unassigned(rows))
    if not columns.demands:
        _assign_demands(columns, rows)
    free = columns.unassigned(rows)
    unexplained = [it for it in free if it.at not in columns.tested and not _is_explained(it)]
    marked = [it.at for it in unexplained if it.holds_marks]
    for column in (it for it in free if it.at in marked and words.says_cancelled(it.header)):
        said = [it for it in dict.fromkeys(column.filled) if as_flag(it) is not False]
        raise columns.unsure(
            column.at,
            f"{column.header!r:.60} holds only yes-or-no marks",
            for_orders_not_to_build=roles.skip_flags(column.header, said),
            only_to_be_carried_into_the_plan=columns.flag(column.at, roles.CARRY),
        )
    if marked:
        raise refuse_marks(columns, marked, roles.CARRY)
    if not columns.demands:
        _require_no_quantity(columns, unexplained, rows)
    for column in free:
        columns.assign(column.at, roles.CARRY)
        warn_of_cancelled(columns, column)
        if words.says_colour(column.header) and len(set(column.filled)) > 1:
            columns.advice.append(
                f"the colours in {columns.name(column.at)} are not batched; to batch them, add "
                + columns.flag(column.at, roles.COLOUR)
            )
        if column.marks == {True} and column in unexplained:
            columns.notices.append(
                f"{columns.name(column.at)} says {column.cells[0]!r:.20} of every car, and is only "
                f"carried; if it is an option, add {roles.ratio_flags([column.header])}"
            )
    _check_unheaded(columns, rows)


def _is_explained(column: Column) -> bool:
    """Whether its header says what its numbers are, as `Week` or `Seq. no` do."""
    terms = set(words.terms(column.header)) - words.FILLER - words.ORDER
    known = words.MEASURE | words.SETTING | words.NOTE | words.LABEL | words.MODEL
    if column.holds_marks:
        return bool(terms) and terms <= words.NOTE
    return not terms.isdisjoint(known) and terms.isdisjoint(words.QUANTITY)


def _assign_demands(columns: Columns, rows: list[Row]) -> None:
    """A quantity says that it is one. Plans are for the fleets, and count each order once."""
    free = columns.unassigned(rows)
    quantities = [it for it in free if words.says_quantity(it.header) and it.numbers]
    numbered = [at for at, row in enumerate(rows) if any(row[it] for it in columns.every(roles.ID))]
    plans = [
        it
        for it in free
        if it.is_whole
        and it.at > max(columns.own_options, default=0)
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
    doubted = [it for it in free if _may_be_quantity(it, is_sure)]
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
