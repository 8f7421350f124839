"""Step 2 for rules on codes and on values: each becomes a column of marks, after the sheet's own.

So the later steps see no difference between `--ratio 3FE=1/3` and a column `3FE (1/3)`.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from rcsp_sat.formats.instances.sheet import hints as roles
from rcsp_sat.formats.instances.sheet.columns import OPTION, Columns
from rcsp_sat.formats.instances.sheet.evidence import Column
from rcsp_sat.formats.instances.sheet.hints import Hints, Rule, ratio_flags
from rcsp_sat.formats.tables.codes import CodeLists
from rcsp_sat.formats.tables.names import Names, folded
from rcsp_sat.formats.tables.sheet import Date, Number, Row
from rcsp_sat.formats.tables.values import as_number, is_mark
from rcsp_sat.model.entities import Option
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.limits import require_size
from rcsp_sat.model.validation import lookalike_warnings
from rcsp_sat.text import listing

_MOST_CODES, _MOST_FLAGS, _MOST_DOUBTS = 8, 3, 3  # in a message


def add_ruled_options(columns: Columns, rows: list[Row], hints: Hints) -> Callable[[Row], Row]:
    """Give each rule an option. Return what adds their marks to a row."""
    own = {(folded(it.name), it.p, it.q) for it in columns.options.values()}
    # `convert` writes a rule as a column, beside the values that it came from.
    rules = [
        it for it in hints.rules_for(columns.header) if (folded(it.value), *it.ratio) not in own
    ]
    width = max(len(it.cells) for it in (columns.header, *rows))
    found = {at: _codes_in(columns, at, rows, rules) for at in columns.every(roles.CODES)}
    for at in {it.columns[0] for it in rules} - found.keys():
        found[at] = _values_in(columns, at, rows, rules)
    taken = Counter(folded(it.name) for it in columns.options.values())
    taken.update(folded(rule.value) for rule in rules)
    for at, rule in enumerate(rules, width):
        is_clear = taken[folded(rule.value)] == 1 and not _is_bare(rule.value)
        columns.assign(at, OPTION)
        columns.options[at] = Option(rule.value if is_clear else rule.flag, *rule.ratio)
        columns.sources[at] = rule.columns[0]
    require_size(options=len(columns.options))

    def with_marks(row: Row) -> Row:
        own = {at: by_cell.get(row[at], ()) for at, by_cell in found.items()}
        marks = ["1" * any(it.value in own[at] for at in it.columns) for it in rules]
        return replace(row, cells=[*map(row.__getitem__, range(width)), *marks])

    return with_marks if rules else lambda row: row


def refuse_codes(columns: Columns, column: Column) -> InputError:
    """For a sheet with no option, and this column of codes."""
    counts = CodeLists(column.cells).counts
    commonest = counts.most_common(_MOST_CODES)
    shown = ", ".join(f"{code!r:.40} ({cars:,})" for code, cars in commonest)
    shown += f" and {len(counts) - _MOST_CODES:,} more" * (len(counts) > _MOST_CODES)
    flags = ratio_flags(code for code, _ in commonest[:_MOST_FLAGS])
    if column.at not in columns.stated:
        flags = f"{columns.flag(column.at, roles.CODES)} {flags}"
    return columns.header.fault(
        column.at,
        f"{column.header!r:.60} lists option codes, but no code has a ratio. The commonest, with "
        f"their cars, are {shown}. Name those that a station limits to at most P in any Q cars, "
        f"as in {flags}",
    )


def _codes_in(columns: Columns, at: int, rows: list[Row], rules: list[Rule]) -> dict[str, set[str]]:
    """By cell of a column of codes, those that have a rule."""
    wanted = [rule.value for rule in rules if at in rule.columns]
    for row in rows:
        _require_intact(row, at, columns.header)
    lists = CodeLists((row[at] for row in rows), wanted)
    columns.separators[at] = lists.separator
    columns.doubts += lookalike_warnings("codes", [*wanted, *lists.counts])
    columns.doubts += [
        f"{code!r:.60} is read as one code, and not as {part!r:.60} and another; if it is two, "
        "put a comma between them"
        for code, part in lists.doubtful()[:_MOST_DOUBTS]
    ]
    return lists.wanted_by_cell


def _values_in(
    columns: Columns, at: int, rows: list[Row], rules: list[Rule]
) -> dict[str, set[str]]:
    """By cell of any other column, the value with a rule that it holds."""
    wanted = [rule.value for rule in rules if rule.columns == [at]]
    names, cells = Names(wanted), dict.fromkeys(row.known(at) for row in rows)
    columns.doubts += lookalike_warnings(f"values of {columns.header[at]!r:.60}", [*wanted, *cells])
    return {cell: {value} for cell in cells if (value := names.find(cell)) is not None}


def _require_intact(row: Row, at: int, header: Row) -> None:
    cell = row.known(at)
    if isinstance(cell, Date) or (isinstance(cell, Number) and not cell.isdecimal()):
        cause = f"the spreadsheet turned these codes into {cell}; export the column as text"
        raise row.fault(at, cause)
    if "\x1b" in cell:
        raise row.fault(at, "a terminal's colours are among these codes; export them as plain text")
    if len(row.cells) > len(header.cells) and cell:
        raise row.fault(
            len(row.cells) - 1,
            f"{row.cells[-1]!r:.60} has no header. If a separator among the codes "
            f"({listing([cell])}) has pushed it there, put them in quotes; else name the column",
        )


def _is_bare(value: str) -> bool:
    """Whether it would mean nothing as an option's name, without its header."""
    return is_mark(value) or as_number(value) is not None
