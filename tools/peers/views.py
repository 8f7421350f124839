"""The side-by-side rows as Markdown tables and as a plot."""

from pathlib import Path
from statistics import median

from rcsp_sat.formats.output import atomic_write
from rcsp_sat.model.text import printable

Grid = dict[str, dict[str, dict[str, str]]]
"""The rows of one set, by instance and then by solver."""

_LEGEND = (
    "A cell is the value, then the lower bound in brackets if it is above 0 and not met; "
    "a proved optimum is bold, with its wall time."
)


def markdown(name: str, grid: Grid, reference: tuple[str, dict[str, str]] | None) -> str:
    """A row for each instance, then the totals. `reference` is a heading and values by instance."""
    solvers = list(next(iter(grid.values())))
    known = reference[1] if reference and grid.keys() & reference[1].keys() else None
    lines = [["instance", *([reference[0]] if reference and known else []), *solvers]]
    lines.append(["---", *["---:"] * (len(lines[0]) - 1)])
    for instance, rows in grid.items():
        given = [known.get(instance, "")] if known else []
        lines.append([instance, *given, *(_cell(rows[solver]) for solver in solvers)])
    totals = [_totals(grid, solver, known) for solver in solvers]
    for title in (it for it in totals[0] if any(total[it] for total in totals)):
        given = (
            [_sum([known.get(it, "") for it in grid]) if title == "total" else ""] if known else []
        )
        lines.append([f"*{title}*", *given, *(total[title] for total in totals)])
    table = (
        "| " + " | ".join(printable(it).replace("|", "\\|") for it in line) + " |" for line in lines
    )
    return "\n".join([f"### {printable(name)}", "", *table, "", _LEGEND, ""])


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _cell(row: dict[str, str]) -> str:
    if row["status"] == "optimal":
        return f"**{row['value']}** in {float(row['seconds']):.1f} s"
    shown = row["status"] if row["status"] in ("error", "memory") else row["value"] or "none"
    return shown + (f" [{row['lower_bound']}]" if _number(row["lower_bound"]) else "")


def _value(row: dict[str, str]) -> float | None:
    return None if row["status"] == "error" else _number(row["value"])


def _sum(texts: list[str]) -> str:
    values = [value for value in map(_number, texts) if value is not None]
    if not values:
        return "none"
    return f"{sum(values):.10g}" + (f" over {len(values)}" if len(values) < len(texts) else "")


def _totals(grid: Grid, solver: str, known: dict[str, str] | None) -> dict[str, str]:
    rows = {instance: by_solver[solver] for instance, by_solver in grid.items()}
    proved = [row for row in rows.values() if row["status"] == "optimal"]
    totals = {
        "total": _sum([row["value"] if row["status"] != "error" else "" for row in rows.values()])
    }
    if known:
        pairs = [(_value(row), _number(known.get(it, ""))) for it, row in rows.items()]
        reached = sum(None not in pair and pair[0] <= pair[1] for pair in pairs)
        totals["reference reached"] = str(reached)
    # An optimum of 0 needs no certificate: `check` has rescored the solution.
    certified = [row for row in proved if row["proved_by"] in ("certificate", "trivial")]
    return totals | {
        "proved optimal": str(len(proved)),
        "proof verified by `check`": str(len(certified))
        if any(it["checked"] for it in rows.values())
        else "",
        "median seconds": f"{median(float(row['seconds']) for row in rows.values()):.1f}",
        "peak MB": str(max(int(row["memory_mb"] or 0) for row in rows.values())),
    }


def plot(sets: dict[str, Grid], path: Path) -> None:
    """For each set, the proofs against time and each solver's distance from the best value."""
    from matplotlib.figure import Figure

    figure = Figure((10, 3.4 * len(sets) + 0.4), layout="constrained")
    panels = figure.subplots(len(sets), 2, squeeze=False)
    for (name, grid), (proofs, quality) in zip(sets.items(), panels, strict=True):
        best = {
            instance: min((it for it in map(_value, rows.values()) if it is not None), default=0)
            for instance, rows in grid.items()
        }
        longest = max(float(row["time_limit"]) for rows in grid.values() for row in rows.values())
        gaps = {}
        for solver in next(iter(grid.values())):
            values = {instance: _value(rows[solver]) for instance, rows in grid.items()}
            gaps[solver] = [value - best[it] for it, value in values.items() if value is not None]
        widest = max([10, *(1.5 * gap for found in gaps.values() for gap in found)])
        for at, (solver, found) in enumerate(gaps.items()):
            rows = [by_solver[solver] for by_solver in grid.values()]
            times = [float(row["seconds"]) for row in rows if row["status"] == "optimal"]
            style = {"label": solver, "linestyle": ("-", "--", "-.", ":")[at % 4], "linewidth": 2}
            _staircase(proofs, times, longest, style)
            _staircase(quality, found, widest, style)
        proofs.set(title=f"{name}: proved optimal", xlabel="within this many seconds")
        quality.set(title=f"{name}: solution quality", xlabel="within this of the best value found")
        for axes, right in ((proofs, longest), (quality, widest)):
            axes.set_xscale("symlog", linthresh=1, linscale=0.5)
            axes.set_xticks([0, *(step * 10**power for power in range(9) for step in (1, 3))])
            axes.xaxis.set_major_formatter("{x:g}")
            axes.set(
                ylabel="instances", xlim=(-0.05, right), ylim=(-0.03 * len(grid), 1.05 * len(grid))
            )
            axes.locator_params(axis="y", integer=True)
            axes.grid(alpha=0.3)
    figure.legend(
        *panels[0, 0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=6,
        frameon=False,
    )
    with atomic_write(path) as file:
        figure.savefig(file, format=path.suffix[1:], dpi=120)


def _staircase(axes, steps: list[float], right: float, style: dict) -> None:
    heights = [0, *range(1, len(steps) + 1), len(steps)]
    axes.step([0, *sorted(steps), max([right, *steps])], heights, where="post", **style)
