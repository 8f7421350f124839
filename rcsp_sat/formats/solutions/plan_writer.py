"""A result as a plan file. A workbook adds the metrics, a sheet per plan, and the changes."""

from functools import cache
from typing import Any

from rcsp_sat.formats.solutions.plan_tables import LineTable, PlanTable, csv_rows, sheet_names
from rcsp_sat.formats.tables import delimited
from rcsp_sat.formats.tables.xlsx_writer import WIDEST_COLUMN, Book, put
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.result import Result
from rcsp_sat.report.view.changes import ChangesView
from rcsp_sat.report.view.line_list import text_headers
from rcsp_sat.text import printable

# Italics and bold repeat the colours, for print in black and white and for the colour-blind.
_FLEET: dict[str, Any] = {"bg_color": "#D6E8F7", "italic": True}
_FIXED: dict[str, Any] = {"bg_color": "#E1E4E8"}
_OVERLOAD: dict[str, Any] = {"bg_color": "#F9C784", "bold": True}
_REMARK: dict[str, Any] = {"font_color": "#8A4B00"}

_MOST_LINE_CELLS = 500_000
_LINE_HEIGHT, _MOST_LINES, _REMARK_WIDTH = 15, 8, 100

_Line = tuple[str, str | float, str]


def render(result: Result, extension: str) -> bytes:
    if extension in delimited.SEPARATORS:
        return delimited.render(csv_rows(result.solution), delimited.SEPARATORS[extension])
    book, table = Book(), PlanTable(result.solution, typed=True)
    _add_sequences(book, table)
    _add_metrics(book, result, table)
    for plan, name in enumerate(sheet_names(result.instance.plans)[: _listed_plans(result)]):
        sheet = _add_line(book, name, LineTable(result.solution, plan))
        if plan == 0 and result.instance.order_types:
            sheet.activate()  # only these sheets name the cars
    if result.instance.published:
        _add_changes(book, ChangesView(result))
    return book.close()


def _listed_plans(result: Result) -> int:
    """As many as keep the workbook small enough to be read back."""
    instance = result.instance
    cells = instance.cars * (4 + len(text_headers(instance))) + int(
        instance.option_demand.sum(axis=1).max()
    )
    return min(len(instance.plans), max(1, _MOST_LINE_CELLS // cells))


def _add_line(book: Book, name: str, table: LineTable) -> Any:
    header, last = table.cells[0], len(table.cells[0]) - 2
    sheet = book.table(name, table.cells, upright=range(table.first_mark, last))
    sheet.set_column(last + 1, last + 1, None, None, {"hidden": True})
    sheet.print_area(0, 0, len(table.rows), last)
    text, alarm = book.style(num_format="@"), book.style(align="center", **_OVERLOAD)
    marks = [book.centred] * (last - table.first_mark)
    looks = [book.centred, *[text] * (table.first_mark - 1), *marks, book.style(**_REMARK)]
    for number, (row, cells) in enumerate(zip(table.rows, table.cells[1:], strict=True), 1):
        overloaded = {table.first_mark + at for at in row.overloaded}
        for column, (cell, look) in enumerate(zip(cells, looks, strict=False)):
            if cell or column in overloaded:
                put(sheet, number, column, cell, alarm if column in overloaded else look)
    book.rule(sheet, len(table.rows), len(header) - 1)
    return sheet


def _add_changes(book: Book, changes: ChangesView) -> None:
    sheet = book.table("Changes", [changes.headers, *changes.rows])
    text = book.style(num_format="@")
    for number, row in enumerate(changes.rows, 1):
        for column, cell in enumerate(row):
            put(sheet, number, column, cell, text if isinstance(cell, str) else book.centred)
    notes = [f"{changes.summary}.", changes.steps * bool(changes.rows), changes.remark]
    notes += [f"{moves}: {reached} ({flag})" for moves, reached, flag in changes.trade_off]
    book.footnotes(sheet, len(changes.rows) + 2, [[note] for note in notes if note])


def _add_sequences(book: Book, table: PlanTable) -> None:
    sheet = book.table("Sequence", table.cells)

    @cache
    def style(is_slot: bool, is_fixed: bool, overloaded: bool) -> Any:
        # The text format keeps a name such as 007 as it is when a planner types it again.
        looks = ((_FLEET, is_slot), (_FIXED, is_fixed), (_OVERLOAD, overloaded))
        return book.style(num_format="@", **{k: v for it, on in looks if on for k, v in it.items()})

    remark = book.style(text_wrap=True, **_REMARK)
    for number, (row, cells) in enumerate(zip(table.rows, table.cells[1:], strict=True), 1):
        # Not every program makes a row taller when its text wraps.
        if (lines := -(-len(row.remark) // WIDEST_COLUMN)) > 1:
            sheet.set_row(number, _LINE_HEIGHT * min(lines, _MOST_LINES))
        shaded = [*row.overloaded, False, *[False] * table.has_marks]
        looks = [book.centred, *(style(row.is_slot, bool(row.mark), it) for it in shaded), remark]
        for column, (cell, look) in enumerate(zip(cells, looks, strict=True)):
            put(sheet, number, column, cell, look)
    if table.below:
        book.footnotes(sheet, len(table.cells), table.below)
        sheet.print_area(0, 0, len(table.rows), len(table.cells[0]) - 1)


def _add_metrics(book: Book, result: Result, table: PlanTable) -> None:
    sheet = book.sheet("Metrics", [18, 26, 66])
    value, share = book.style(align="left"), book.style(align="left", num_format="0.0000")
    row = 0
    alarm = book.style(text_wrap=True, **_OVERLOAD)
    for heading, lines, remarks in (
        (("Result", "", ""), _summary(result), _remarks(result)),
        *[(("Cost level", "Count", "Bound and price"), _cost_levels(result), [])]
        * bool(result.cost_levels),
        (("Metric", "Value", "Meaning"), _metrics(result), []),
    ):
        for column, cell in enumerate(heading):
            put(sheet, row, column, cell, book.heading)
        for name, amount, meaning in lines:
            row += 1
            put(sheet, row, 0, name, book.plain)
            put(sheet, row, 1, amount, share if isinstance(amount, float) else value)
            put(sheet, row, 2, meaning, book.plain)
        for text in remarks:
            row += 1
            sheet.merge_range(row, 0, row, 2, "", alarm)
            sheet.set_row(row, _LINE_HEIGHT * min(1 + len(text) // _REMARK_WIDTH, _MOST_LINES))
            put(sheet, row, 0, text, alarm)
        row += 2
    sheet.merge_range(row, 0, row, 2, "Marks on the Sequence sheet", book.heading)
    for text, style in (
        ("Fleet slot: each plan builds its own fleet vehicle here.", _FLEET),
        ("Overload: a window with too many cars for a station ends here.", _OVERLOAD),
        *[("Fixed: a previous, frozen or pinned car, or the next shift's.", _FIXED)]
        * table.has_marks,
        *[("Keep the rows under `line conditions`: check reads them.", {})] * bool(table.below),
        ("Edit that sheet, or move cars on a Line sheet and renumber its cycles.", {}),
        ("Marks and metrics do not follow edits. To score an edited plan, run rcsp-sat check.", {}),
    ):
        row += 1
        sheet.merge_range(row, 0, row, 2, text, book.style(**style))


def _remarks(result: Result) -> list[str]:
    remarks = [f"Warning: {printable(warning)}." for warning in result.instance.warnings]
    if (listed := _listed_plans(result)) < len(result.instance.plans):
        remarks.append(f"Only the first {listed} plans have a Line sheet: more would be too large.")
    return remarks


def _summary(result: Result) -> list[_Line]:
    instance, critical = result.instance, result.metrics.critical
    first = result.levels[0].objective.name
    proof = "proved best" if result.status == "optimal" else "valid, but not proved best"
    clean = "yes, but see the warning" if instance.warnings else "yes"
    lines: list[_Line] = [
        ("instance", instance.name, f"cars: {instance.cars}, plans: {len(instance.plans)}"),
        ("strongly robust", "no" if critical else clean, "yes when no plan overloads any station"),
        ("objective", result.objective, "what was minimised"),
        ("status", result.status, proof),
        ("value", result.value, f"{first} of these sequences"),
        ("lower bound", result.lower_bound, f"proved: {first} cannot be less than this"),
        ("gap", result.gap, "the share of the value that lies above the bound"),
    ]
    if critical:
        lines += [
            ("critical plan", critical.plan, f"overloads: {critical.plan_violations}"),
            ("critical option", critical.option, f"overloads: {critical.option_violations}"),
            ("critical cycle", critical.cycle, f"overloads: {critical.cycle_violations}"),
        ]
    return lines


def _cost_levels(result: Result) -> list[_Line]:
    lines: list[_Line] = []
    for level in result.cost_levels:
        where = printable(f" at {', '.join(level.options)}")[:200] * bool(level.options)
        remark = f"at least {level.lower_bound:,}; each costs {plain_number(level.cost):,}{where}"
        lines.append((level.counts, level.count, remark))
    return lines


def _metrics(result: Result) -> list[_Line]:
    def meaning(name: str) -> str:
        if name in OBJECTIVES:
            return OBJECTIVES[name].meaning
        if name == "g4_hat":
            return "overloads per plan, option and cycle"
        return f"robustness: 1 - g{name[1:]}"

    return [(name, value, meaning(name)) for name, value in result.metrics.items()]
