"""One plan as a table for the line: cycle, order, type, its texts, and a mark per option."""

import re
from dataclasses import replace

from rcsp_sat.formats.solutions.stamp import Stamp
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.names import option_header, text_cell, to_cell
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.report.view.line_list import beside, line_list, text_headers
from rcsp_sat.text import printable

MARK = "x"

_LONGEST_SHEET_NAME = 31


class LineTable:
    """`cells` holds the header and a row for each of `rows`. The marks start at `first_mark`."""

    def __init__(self, solution: MultiSequence, plan: int) -> None:
        instance = solution.instance
        self.rows = line_list(solution, plan)
        has_orders = bool(instance.order_types)
        own = [words.CYCLE, *[words.ORDER_NUMBER] * has_orders, "type"]
        carried = beside(text_headers(instance), [*own, words.OVERLOADS])
        self.first_mark = len(own) + len(carried)
        options = [option_header(option, True) for option in instance.options]
        stamp = Stamp.of([row.type for row in self.rows], solution.orders)
        stamp = replace(stamp, plan=instance.plans[plan], has_conditions=bool(instance.added))
        names = {it.name: to_cell(it.name, typed=True) for it in instance.types}
        self.cells: list[list[str | int]] = [
            [*own, *carried, *options, words.OVERLOADS, stamp.cell]
        ]
        for row in self.rows:
            car = [
                *[text_cell(row.order or "", typed=True)] * has_orders,
                names[row.type],
                *row.texts,
            ]
            stations = printable("; ".join(instance.options[at].name for at in row.overloaded))
            self.cells.append(
                [row.cycle, *car, *(MARK * it for it in row.needs), stations[:2_000], ""]
            )


def order_columns(solution: MultiSequence, own: list[str]) -> list[list[str]]:
    """What a CSV plan adds for cars with orders, beside its `own` headers: a header and rows."""
    instance, rows = solution.instance, line_list(solution, 0)
    titles = beside([words.ORDER_NUMBER, *text_headers(instance)], own)
    stamp = Stamp.of([row.type for row in rows], solution.orders)
    options = [option_header(option, False) for option in instance.options]
    cells = [[*(text_cell(it, typed=False) for it in titles), *options, stamp.cell]]
    for row in rows:
        texts = [text_cell(it, typed=False) for it in (row.order or "", *row.texts)]
        cells.append([*texts, *(MARK * it for it in row.needs)] if row.order else [])
    return cells


def sheet_names(plans: tuple[str, ...]) -> list[str]:
    """Such as `Line busy`, within what a workbook allows of a sheet's name."""
    if len(plans) == 1:
        return ["Line"]
    names = [re.sub(r"[\[\]:*?/\\'_]", " ", printable(f"Line {plan}")) for plan in plans]
    # A name is counted in UTF-16, and a number may follow it.
    room = 2 * (_LONGEST_SHEET_NAME - len(" (200)"))
    return beside(
        (it.encode("utf-16-le")[:room].decode("utf-16-le", "ignore").strip() for it in names), ()
    )
