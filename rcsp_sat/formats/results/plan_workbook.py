"""The look of a plan as a workbook: the marked sequences, and a sheet of metrics."""

from functools import cache
from typing import Any

from rcsp_sat.formats.results.plan_rows import PlanTable
from rcsp_sat.formats.sheets.xlsx_writer import WIDEST_COLUMN, Book, put
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.result import Result

# Italics and bold repeat the colours, for print in black and white and for the colour-blind.
_FLEET: dict[str, Any] = {"bg_color": "#D6E8F7", "italic": True}
_FIXED: dict[str, Any] = {"bg_color": "#E1E4E8"}
_OVERLOAD: dict[str, Any] = {"bg_color": "#F9C784", "bold": True}

_LINE_HEIGHT, _MOST_LINES = 15, 8

_Line = tuple[str, str | float, str]


def render_workbook(result: Result, table: PlanTable) -> bytes:
    book = Book()
    _add_sequences(book, table)
    _add_metrics(book, result, table)
    return book.close()


def _add_sequences(book: Book, table: PlanTable) -> None:
    sheet = book.table("Sequence", table.cells)

    @cache
    def style(is_slot: bool, is_fixed: bool, overloaded: bool) -> Any:
        # The text format keeps a name such as 007 as it is when a planner types it again.
        looks = ((_FLEET, is_slot), (_FIXED, is_fixed), (_OVERLOAD, overloaded))
        return book.style(num_format="@", **{k: v for it, on in looks if on for k, v in it.items()})

    remark = book.style(font_color="#8A4B00", text_wrap=True)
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
    for heading, lines in (
        (("Result", "", ""), _summary(result)),
        (("Metric", "Value", "Meaning"), _metrics(result)),
    ):
        for column, cell in enumerate(heading):
            put(sheet, row, column, cell, book.heading)
        for name, amount, meaning in lines:
            row += 1
            put(sheet, row, 0, name, book.plain)
            put(sheet, row, 1, amount, share if isinstance(amount, float) else value)
            put(sheet, row, 2, meaning, book.plain)
        row += 2
    sheet.merge_range(row, 0, row, 2, "Marks on the Sequence sheet", book.heading)
    for text, style in (
        ("Fleet slot: each plan builds its own fleet vehicle here.", _FLEET),
        ("Overload: a window with too many cars for a station ends here.", _OVERLOAD),
        *[("Fixed: a previous, frozen or pinned car, or the next shift's.", _FIXED)]
        * table.has_marks,
        *[("Keep the rows under `line conditions`: check reads them.", {})] * bool(table.below),
        ("Marks and metrics do not follow edits. To score an edited plan, run rcsp-sat check.", {}),
    ):
        row += 1
        sheet.merge_range(row, 0, row, 2, text, book.style(**style))


def _summary(result: Result) -> list[_Line]:
    instance, critical = result.instance, result.metrics.critical
    first = result.levels[0].objective.name
    proof = "proved best" if result.status == "optimal" else "valid, but not proved best"
    lines: list[_Line] = [
        ("instance", instance.name, f"cars: {instance.cars}, plans: {len(instance.plans)}"),
        ("strongly robust", "no" if critical else "yes", "yes when no plan overloads any station"),
        ("objective", result.objective, "what was minimised"),
        ("status", result.status, proof),
        ("value", result.value, f"{first} of these sequences"),
        ("lower bound", result.lower_bound, f"proved: {first} cannot be less than this"),
    ]
    if critical:
        lines += [
            ("critical plan", critical.plan, f"overloads: {critical.plan_violations}"),
            ("critical option", critical.option, f"overloads: {critical.option_violations}"),
            ("critical cycle", critical.cycle, f"overloads: {critical.cycle_violations}"),
        ]
    return lines


def _metrics(result: Result) -> list[_Line]:
    def meaning(name: str) -> str:
        if name in OBJECTIVES:
            return OBJECTIVES[name].meaning
        if name == "g4_hat":
            return "overloads per plan, option and cycle"
        return f"robustness: 1 - g{name[1:]}"

    return [(name, value, meaning(name)) for name, value in result.metrics.items()]
