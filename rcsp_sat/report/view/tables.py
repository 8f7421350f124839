"""The tables of the page and of the notebook, as plain text that a template lays out."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.result import Result
from rcsp_sat.report.view import wording
from rcsp_sat.report.view.loads import load_text
from rcsp_sat.report.view.marks import fixed_marks
from rcsp_sat.report.view.overloads import stretches
from rcsp_sat.text import counted, name_cycles

TEXT, NUMBER, TIGHT, LONG, LOAD, BAR = "", "number", "tight", "long", "load", "bar"
"""Kinds of column, which are classes of the style sheet. A bar's cells are shares from 0 to 1."""

_LONGEST_SHORT_TYPE = 20


@dataclass(frozen=True)
class Table:
    """Each column is a title and a kind."""

    columns: Sequence[tuple[str, str]]
    rows: Sequence[Sequence[str | float]]
    note: str = ""

    def head(self, most: int, noun: str) -> "Table":
        """The first rows, with a note of how many are left out."""
        if len(self.rows) <= most:
            return self
        note = f"The first {most} of {counted(len(self.rows), noun)}. {self.note}"
        return replace(self, rows=self.rows[:most], note=note.strip())

    def without(self, unwanted: Mapping[str, bool]) -> "Table":
        """The table less the columns whose titles map to true."""
        kept = [at for at, (title, _) in enumerate(self.columns) if not unwanted.get(title)]
        rows = [[row[at] for at in kept] for row in self.rows]
        return Table([self.columns[at] for at in kept], rows, self.note)


def overload_table(solution: MultiSequence) -> Table:
    """Every overload."""
    instance = solution.instance
    columns = [("Cycles", TIGHT), ("Station", TEXT), ("Fullest window", TIGHT)]
    columns += [("Overloads", NUMBER), ("Plans", LONG), ("Orders with the option", LONG)]
    rows = [
        [
            it.cycles_text(instance),
            it.option.name,
            it.load_text(),
            f"{it.violations:,}",
            it.plans_text(instance),
            it.orders_text(),
        ]
        for it in stretches(solution)
    ]
    return Table(columns, rows).without(
        {"Plans": len(instance.plans) == 1, "Orders with the option": not instance.order_types}
    )


def line_table(solution: MultiSequence) -> Table:
    """A row per cycle. Cars with no orders show their options, as they carry nothing else."""
    instance, rows = solution.instance, []
    by_cycle = zip(
        solution.assignment.T.tolist(), solution.orders, fixed_marks(instance), strict=True
    )
    colour = [("Colour", TEXT)] * bool(instance.paint)
    for cycle, (kinds, order, mark) in enumerate(by_cycle, 1):
        place, built = f"{cycle} {mark}".strip(), _built(instance, kinds)
        colours = dict.fromkeys(filter(None, (instance.types[kind].colour for kind in kinds)))
        painted = [" or ".join(colours)] * bool(colours)
        if instance.order_types:
            carried = (texts.get(order or "", "") for texts in instance.carried.values())
            rows.append([place, order or "", built, *painted, *carried])
        else:
            rows.append([place, built, *painted, ", ".join(instance.types[kinds[0]].options)])
    if not instance.order_types:
        return Table([("Cycle", TIGHT), ("Type", TEXT), *colour, ("Options", TEXT)], rows)
    # Types that are named by their options would squeeze the other columns.
    is_long = max(len(row[2]) for row in rows) > _LONGEST_SHORT_TYPE
    columns = [("Cycle", TIGHT), ("Order", TEXT), ("Type", LONG if is_long else TEXT)]
    return Table([*columns, *colour, *((header, TEXT) for header in instance.carried)], rows)


def load_table(instance: Instance) -> Table:
    """Each station's limit and highest load."""
    peaks, capacities = instance.option_demand.max(axis=0).tolist(), instance.capacity.tolist()
    rows = [
        [it.name, f"{it.p} in {it.q}", load_text(peak, capacity) + " !" * (peak > capacity)]
        for it, peak, capacity in zip(instance.options, peaks, capacities, strict=True)
    ]
    heaviest = ", in the heaviest plan," * (len(instance.plans) > 1)
    note = f"The load is the cars that need the option{heaviest} over those that fit."
    if (instance.option_demand > instance.capacity).any():
        note += " Above 100% (!), no sequence avoids an overload."
    return Table([("Station", TEXT), ("Limit", NUMBER), ("Load", LOAD)], rows, note)


def station_table(solution: MultiSequence) -> Table:
    """The loads, and each station's overloads."""
    counts = (solution.overloads > 0).sum(axis=(0, 2)).tolist()
    return _with_overloads(load_table(solution.instance), counts)


def plan_table(solution: MultiSequence) -> Table:
    """Each plan's overloads."""
    instance, by_option = solution.instance, (solution.overloads > 0).sum(axis=2)
    rows = [
        [plan, instance.options[counts.argmax()].name if counts.any() else ""]
        for plan, counts in zip(instance.plans, by_option, strict=True)
    ]
    table = Table([("Plan", TEXT), ("Worst station", TEXT)], rows)
    return _with_overloads(table, by_option.sum(axis=1).tolist())


def range_table(solution: MultiSequence) -> Table:
    """The types that have a range, and where their cars stand."""
    instance, places = solution.instance, solution.instance.domains
    rows = [
        [
            instance.types[kind].name,
            f"{places.first[kind] + 1} to {places.last[kind] + 1}",
            name_cycles(np.flatnonzero(solution.assignment[0] == kind).tolist()),
        ]
        for kind in np.flatnonzero(places.has_range & instance.demand.any(axis=0)).tolist()
    ]
    return Table([("Type", TEXT), ("Allowed cycles", TIGHT), ("Built in", TEXT)], rows)


def cost_table(result: Result) -> Table:
    """Each level of the cost, dearest first."""
    columns = [("Level", LONG), ("Each costs", NUMBER), ("Count", NUMBER), ("At least", NUMBER)]
    note = "“At least” is proved of every sequence, for each level by itself."
    return Table(columns, wording.cost_rows(result.cost_levels), note)


def metric_table(result: Result) -> Table:
    """g1 to g7 with their r, then the totals."""
    rows: list[list[str | float]] = [
        [
            share.name,
            share.label,
            f"{share.count:,} of {share.total:,}",
            wording.percent(share.value),
            float(share.value),
            wording.percent(1 - share.value),
        ]
        for share in wording.shares(result.metrics, result.instance)
    ]
    rows += [[*total, "", "", ""] for total in wording.totals(result.metrics, result.instance)]
    columns = [("Metric", TIGHT), ("What it counts", LONG), ("Count", NUMBER)]
    columns += [("Share, g", NUMBER), ("", BAR), ("Robustness, r", NUMBER)]
    return Table(columns, rows, "Lower is better, except for robustness: 100% minus the share.")


def _with_overloads(table: Table, counts: list[int]) -> Table:
    most = max(*counts, 1)
    rows = [[*row, f"{n:,}", n / most] for row, n in zip(table.rows, counts, strict=True)]
    return Table([*table.columns, ("Overloads", NUMBER), ("", BAR)], rows, table.note)


def _built(instance: Instance, kinds: list[int]) -> str:
    """The type at one cycle, given its index by plan."""
    if len(set(kinds)) == 1:
        return instance.types[kinds[0]].name
    plans = defaultdict(list)
    for plan, kind in zip(instance.plans, kinds, strict=True):
        plans[instance.types[kind].name].append(plan)
    return "; ".join(f"{name} in {', '.join(among)}" for name, among in plans.items())
