"""The side-by-side rows as a Markdown table."""

from collections.abc import Callable, Iterable
from statistics import mean, median

from rcsp_sat.text import printable

Row = dict[str, str]
Grid = dict[str, dict[str, list[Row]]]
"""The rows by instance and then by solver, with a row for each seed."""
Reference = tuple[str, dict[str, str]]
"""A heading, and values by instance."""

_LEGEND = (
    "A cell is the value, then the lower bound in brackets if it is above 0 and not met; "
    "a proved optimum is bold, with its wall time. Where seeds differ, it gives the least and most."
)


def markdown(grid: Grid, reference: Reference | None = None) -> str:
    """A row for each instance, then the totals."""
    solvers = list(next(iter(grid.values())))
    heading, known = reference or ("", {})
    known = {instance: known[instance] for instance in grid if instance in known}
    lines = [["instance", heading, *solvers], ["---", *["---:"] * (len(solvers) + 1)]]
    for instance, rows in grid.items():
        lines.append([instance, known.get(instance, ""), *map(_cell, rows.values())])
    totals = [_totals(grid, solver, known) for solver in solvers]
    for title in (it for it in totals[0] if any(total[it] for total in totals)):
        given = _total([[*map(_number, known.values())]]) if title == "total" else ""
        lines.append([f"*{title}*", given, *(total[title] for total in totals)])
    if not known:
        lines = [[first, *others] for first, _, *others in lines]
    table = (
        "| " + " | ".join(printable(it).replace("|", "\\|") for it in line) + " |" for line in lines
    )
    return "\n".join([*table, "", _LEGEND, ""])


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _value(row: Row) -> float | None:
    return None if row["status"] == "error" else _number(row["value"])


def _bound(row: Row) -> float:
    return _number(row["lower_bound"]) or 0


def _range(numbers: Iterable[float], form: str = ",.10g") -> str:
    ordered = sorted(numbers)
    return " to ".join(dict.fromkeys(format(it, form) for it in (ordered[0], ordered[-1])))


def _cell(rows: list[Row]) -> str:
    if failed := [row["status"] for row in rows if row["status"] in ("error", "memory")]:
        return failed[0]
    values = [value for value in map(_value, rows) if value is not None]
    if all(row["status"] == "optimal" for row in rows):
        return f"**{_range(values)}** in {_range((float(it['seconds']) for it in rows), '.1f')} s"
    shown = _range(values) if len(values) == len(rows) else "none"
    return shown + (f" [{_range(map(_bound, rows))}]" if any(map(_bound, rows)) else "")


def _total(by_seed: list[list[float | None]]) -> str:
    """The mean over the seeds, and their range."""
    found = [[it for it in numbers if it is not None] for numbers in by_seed]
    if not all(found):
        return "none"
    sums, fewest = list(map(sum, found)), min(map(len, found))
    spread = f" ({_range(sums)})" if len(set(sums)) > 1 else ""
    return f"{round(mean(sums), 1):,.10g}{spread}" + f" over {fewest}" * (fewest < len(by_seed[0]))


def _totals(grid: Grid, solver: str, known: dict[str, str]) -> dict[str, str]:
    by_seed = list(zip(*(cells[solver] for cells in grid.values()), strict=True))
    every = [row for rows in by_seed for row in rows]

    def count(test: Callable[[Row], bool]) -> str:
        return _range(sum(map(test, rows)) for rows in by_seed)

    def most(column: str, form: str = ",.0f") -> str:
        numbers = [float(row[column]) for row in every if row[column]]
        return format(max(numbers), form) if numbers else ""

    def reaches(row: Row) -> bool:
        value, best = _value(row), _number(known.get(row["instance"], ""))
        return value is not None and best is not None and value <= best

    def is_certified(row: Row) -> bool:
        # An optimum of 0 needs no certificate: `check` has rescored the solution.
        return row["status"] == "optimal" and row["proved_by"] in ("certificate", "trivial")

    times = (median(float(row["seconds"]) for row in rows) for rows in by_seed)
    return {
        "total": _total([[*map(_value, rows)] for rows in by_seed]),
        "total of the bounds": _total([[*map(_bound, rows)] for rows in by_seed]),
        "reference reached": count(reaches) if known else "",
        "proved optimal": count(lambda row: row["status"] == "optimal"),
        "proof verified by `check`": count(is_certified) if most("check_seconds") else "",
        "median seconds": _range(times, ".2f"),
        "peak MB": most("memory_mb"),
        "slowest `check`, seconds": most("check_seconds", ".1f"),
        "largest file, kB": most("file_kb"),
    }
