"""Instances from tables in memory, and results as rows. pandas is never imported here."""

from collections.abc import Iterable
from typing import Any

from rcsp_sat.api.files import Ratios, Roles, Skips
from rcsp_sat.formats.instances.sheet.entries import joined_tables
from rcsp_sat.formats.instances.sheet.hints import Hints
from rcsp_sat.formats.tables.memory import sheet_of
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Result
from rcsp_sat.model.validation import require_known
from rcsp_sat.report.view.line_list import beside, line_list, text_headers


def from_rows(
    rows: Iterable[Any],
    *,
    fleets: Iterable[Any] | None = None,
    name: str = "instance",
    columns: Roles = None,
    ratios: Ratios = None,
    skip: Skips = None,
) -> Instance:
    """An instance from a table of types or an order list, which is read as a sheet would be.

    Args:
        rows: A pandas DataFrame, dicts by header, lists of which the first is the header, or a
            dict of columns.
        fleets: A second such table, with the fleets that join an order list.
        columns: Roles by header, as for `read`.
        ratios: Options' ratios by header, code or value, as for `read`.
        skip: The rows to leave out, as for `read`.
    """
    tables = {"": rows} if fleets is None else {"rows": rows, "fleets": fleets}
    sheets = [sheet_of(table, title) for title, table in tables.items()]
    return joined_tables(sheets, Hints.of(columns=columns, ratios=ratios, skip=skip), name)


def to_rows(result: Result, plan: str | None = None) -> list[dict[str, Any]]:
    """A dict for each cycle of every plan, or of one; `pandas.DataFrame` takes the list.

    The keys are `plan`, `cycle`, `order` where the cars have one, `type`, `colour` with paint,
    the carried columns, each option (true where the car needs it), and `overloads`, which lists
    the options whose overloaded window ends there.
    """
    if not isinstance(result, Result):
        raise TypeError(
            f"expected a Result, such as one of a front's points, not {type(result).__name__}"
        )
    instance, has_orders = result.instance, bool(result.instance.order_types)
    if plan is not None:
        require_known("plan", plan, instance.plans, "to_rows")
    own = ["plan", "cycle", *["order"] * has_orders, "type"]
    options = [it.name for it in instance.options]
    keys = [*own, *beside([*text_headers(instance), *options], [*own, "overloads"]), "overloads"]
    rows = []
    for at, name in enumerate(instance.plans):
        for row in line_list(result.solution, at) if plan in (None, name) else ():
            car = [*[row.order] * has_orders, row.type, *row.texts, *row.needs]
            overloads = [options[it] for it in row.overloaded]
            rows.append(dict(zip(keys, [name, row.cycle, *car, overloads], strict=True)))
    return rows
