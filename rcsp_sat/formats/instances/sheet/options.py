"""Which columns are options, and where each one's ratio comes from."""

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import OPTION, Columns
from rcsp_sat.formats.instances.sheet.evidence import Column, is_total
from rcsp_sat.formats.instances.sheet.hints import Hints, Ratio, column_flags, ratio_flags
from rcsp_sat.formats.instances.sheet.keys import is_headed_as_types
from rcsp_sat.formats.instances.sheet.ratios import ListedRatios, ratio_rows
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import from_cell, is_literal
from rcsp_sat.formats.tables.sheet import Row
from rcsp_sat.formats.tables.values import is_mark, looks_like_date
from rcsp_sat.model.entities import Option
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import require_size
from rcsp_sat.text import listing

OPTION_EXAMPLE = "an option's header ends in its ratio, as in `sunroof (1/3)`"

_FIRST_YEAR = 1900
_SAMPLE = 100  # rows
_NEAR = 3  # rows at either end of the table, where ratios may stand


def settle_options(
    columns: Columns, above: list[Row], below: list[Row], hints: Hints, listed: ListedRatios
) -> list[Row]:
    """Give the options their role, and return the rows that only state ratios."""
    near = [*below[:_NEAR], *above[-_NEAR:], *below[_NEAR:][-_NEAR:]]
    body = [row for row in below if not is_total(row)]
    marked = [it.at for it in columns.open(body[:_SAMPLE]) if _is_mostly_marks(it)]
    in_rows, stating = ratio_rows(columns.header, near, marked)
    unhinted = [at for at in in_rows if not hints.ratio(columns.header[at])]
    candidates = columns.open([row for row in body if row not in stating])
    for column in candidates:
        title, in_row = column.header, in_rows.get(column.at)
        own = None if is_literal(title) else words.split_any_ratio(title)
        name = from_cell(own[0] if own else title)
        if ratio := hints.ratio(title):
            columns.stated.add(column.at)
        elif isinstance(in_row, str):
            raise stating[0].fault(
                column.at,
                f"the spreadsheet turned this ratio into the date {in_row}; type it again after "
                f"a ', or add {ratio_flags(columns.header[at] for at in unhinted)}",
            )
        elif in_row:
            ratio = in_row
            if own and own[1:] != in_row:
                raise columns.unsure(
                    column.at,
                    f"{title!r:.60} has another ratio in {stating[0].address(column.at)}",
                    the_first=ratio_flags([title], "{}/{}".format(*own[1:])),
                    the_second=ratio_flags([title], "{}/{}".format(*in_row)),
                )
        elif own:
            ratio = own[1:] if _is_option(columns, column, own[1:], candidates) else None
        elif column.at in marked or not column.filled:
            ratio = None if words.plain(title) in words.FLEET | words.TYPE else listed.find(title)
        if ratio:
            columns.assign(column.at, OPTION)
            columns.options[column.at] = Option(name, *ratio)
    if len(stating) == 2:  # bare numbers, which might have been meant as counts
        ratios = listing(f"{it.name} {it.p}/{it.q}" for it in columns.options.values())
        columns.notices.append(f"{stating[0].place} and the next are read as ratios: {ratios}")
    require_size(options=len(columns.options))
    columns.distinct_names(list(columns.options), "option")
    return stating


def refuse_marks(columns: Columns, marked: list[int], otherwise: str) -> InputError:
    """For columns of marks that have no ratio. `otherwise` is the role of one that is no option."""
    header, first = columns.header, columns.header[marked[0]]
    if looks_like_date(first) and not first[0].isalpha():
        cause = f"the header {first!r} looks like a ratio that the spreadsheet turned into a date"
    elif len(marked) == 1:
        cause = f"{first!r:.60} holds only yes-or-no marks but has no ratio"
    else:
        cause = f"{listing(header[at] for at in marked)} hold yes-or-no marks but have no ratio"
    return header.fault(
        marked[0],
        f"{cause}; {OPTION_EXAMPLE}. Or add {ratio_flags(header[at] for at in marked)}, "
        "for at most P in any Q cars; for one that is no option, add "
        + column_flags([first], otherwise),
    )


def _is_mostly_marks(column: Column) -> bool:
    marks = [cell for cell in column.cells if is_mark(cell)]
    return any(marks) and len(column.cells) - len(marks) <= min(_NEAR, len(marks))


def _is_option(columns: Columns, column: Column, ratio: Ratio, candidates: list[Column]) -> bool:
    """Whether a header's two numbers are a ratio, and not part of a plan's name, as a date is."""
    is_usual = words.split_ratio(column.header) is not None
    is_date = ratio[0] > ratio[1] or ratio[1] >= _FIRST_YEAR
    counts = sum(number > 1 for number in column.numbers)
    if is_usual and column.header.endswith((")", "]", "\uff09")):
        return counts < 2 or not is_date
    others = [it for it in candidates if it is not column and not is_headed_as_types(it)]
    plans = [it for it in others if it.is_whole and not _may_be_option(it)]
    adds_up = any(it.total == column.total for it in plans)
    if counts:
        # One such number among marks is a slip, which reading the marks will point at.
        return counts == 1 and is_usual and not (is_date or adds_up)
    if column.filled and not any(map(is_mark, column.filled)):
        return False
    if not column.is_whole or (not adds_up and any(it.may_be_demands for it in plans)):
        return True
    if not is_usual:  # such as `Scenario 1 of 3`, where the options spell their ratios otherwise
        return not any(words.split_ratio(it.header) for it in others)
    if adds_up and _has_names(candidates):
        raise columns.unsure(
            column.at,
            f"{column.header!r:.60} could be an option, or a plan with a date: it adds up as one",
            a_plan=columns.flag(column.at, roles.PLAN),
            an_option=ratio_flags([column.header], "{}/{}".format(*ratio)),
        )
    return True


def _may_be_option(column: Column) -> bool:
    return max(column.numbers) <= 1 and words.split_any_ratio(column.header) is not None


def _has_names(candidates: list[Column]) -> bool:
    """Whether the rows are types. In an order list, marks add up alike only by chance."""
    return any(is_headed_as_types(it) and it.is_unique for it in candidates)
