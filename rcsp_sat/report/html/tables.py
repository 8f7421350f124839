"""The view's parts as the tables of the page and of a notebook, for a template to lay out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

from rcsp_sat.report.view.changes import ChangesView
from rcsp_sat.report.view.explanation import ExplanationView
from rcsp_sat.report.view.line_list import SequenceView
from rcsp_sat.report.view.loads import InstanceView, load_text
from rcsp_sat.report.view.result import FrontView, ResultView
from rcsp_sat.report.view.wording import percent
from rcsp_sat.text import counted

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


def overload_table(view: ResultView) -> Table:
    has_plans, has_orders = len(view.sequence.plans) > 1, bool(view.sequence.orders)
    columns = [("Cycles", TIGHT), ("Station", TEXT), ("Fullest window", TIGHT)]
    columns += [("Overloads", NUMBER)]
    columns += [("Plans", LONG)] * has_plans + [("Orders with the option", LONG)] * has_orders
    rows = []
    for it in view.overloads:
        row = [it.cycles_text, it.option.name, it.load_text, f"{it.violations:,}"]
        rows.append(row + [it.plans_text] * has_plans + [it.orders_text] * has_orders)
    return Table(columns, rows)


def line_table(view: ResultView) -> Table:
    """A row per cycle. Cars with no orders show their options, as they carry nothing else."""
    sequence, rows = view.sequence, []
    for at, kinds in enumerate(sequence.built.T.tolist()):
        cycle, built = f"{at + 1} {sequence.marks[at]}".strip(), _built(sequence, kinds)
        colours = dict.fromkeys(filter(None, (sequence.types[kind].colour for kind in kinds)))
        painted = [" or ".join(colours)] * bool(colours)
        if sequence.orders:
            order = sequence.orders[at] or ""
            carried = (texts.get(order, "") for texts in sequence.carried.values())
            rows.append([cycle, order, built, *painted, *carried])
        else:
            rows.append([cycle, built, *painted, ", ".join(sequence.types[kinds[0]].options)])
    colour = [("Colour", TEXT)] * bool(view.paint)
    if not sequence.orders:
        return Table([("Cycle", TIGHT), ("Type", TEXT), *colour, ("Options", TEXT)], rows)
    # Types that are named by their options would squeeze the other columns.
    is_long = max(len(row[2]) for row in rows) > _LONGEST_SHORT_TYPE
    columns = [("Cycle", TIGHT), ("Order", TEXT), ("Type", LONG if is_long else TEXT)]
    return Table([*columns, *colour, *((header, TEXT) for header in sequence.carried)], rows)


def type_table(instance: InstanceView) -> Table:
    return Table([("Type", TEXT), ("Cars", NUMBER), ("Options", LONG)], instance.types)


def load_table(instance: InstanceView) -> Table:
    """Each station's limit and highest load."""
    rows = []
    for station in instance.stations:
        load = load_text(max(station.demand.values()), station.capacity)
        flag = " !" * bool(station.impossible_plans)
        rows.append([station.option, f"{station.p} in {station.q}", load + flag])
    heaviest = ", in the heaviest plan," * (len(instance.plans) > 1)
    note = f"The load is the cars that need the option{heaviest} over those that fit."
    if any(station.impossible_plans for station in instance.stations):
        note += " Above 100% (!), no sequence avoids an overload."
    return Table([("Station", TEXT), ("Limit", NUMBER), ("Load", LOAD)], rows, note)


def station_table(view: ResultView) -> Table:
    counts = [sum(by_plan) for by_plan in zip(*view.overload_counts, strict=True)]
    return _with_overloads(load_table(view.instance), counts)


def plan_table(view: ResultView) -> Table:
    rows = [
        [plan, view.sequence.options[counts.index(max(counts))].name if any(counts) else ""]
        for plan, counts in zip(view.instance.plans, view.overload_counts, strict=True)
    ]
    table = Table([("Plan", TEXT), ("Worst station", TEXT)], rows)
    return _with_overloads(table, list(map(sum, view.overload_counts)))


def range_table(view: ResultView) -> Table:
    return Table([("Type", TEXT), ("Allowed cycles", TIGHT), ("Built in", TEXT)], view.ranges)


def quota_table(view: ResultView) -> Table:
    return Table([("Quotas, which are all kept", TEXT)], [[text] for text in view.quotas])


def change_table(changes: ChangesView) -> Table:
    columns = [(it.capitalize(), NUMBER if "cycle" in it else TEXT) for it in changes.headers]
    return Table(columns, [list(map(str, row)) for row in changes.rows])


def trade_off_table(changes: ChangesView) -> Table:
    columns = [("With", TIGHT), ("The best found", TEXT), ("To take it, add", TEXT)]
    return Table(columns, changes.trade_off)


def remedy_table(view: ExplanationView) -> Table:
    columns = [("Change", LONG), (view.measure, NUMBER), ("Gain", NUMBER), ("Proof", TIGHT)]
    return Table(columns, list(map(astuple, view.remedies)))


def cost_table(view: ResultView) -> Table:
    columns = [("Level", LONG), ("Each costs", NUMBER), ("Count", NUMBER), ("At least", NUMBER)]
    note = "“At least” is proved of every sequence, for each level by itself."
    return Table(columns, view.cost_levels, note)


def metric_table(view: ResultView) -> Table:
    """g1 to g7 with their r, then the totals."""
    shares = [
        (it.name, it.label, it.count, percent(it.value), float(it.value), percent(1 - it.value))
        for it in view.shares
    ]
    totals = [(*total, "", "", "") for total in view.totals]
    columns = [("Metric", TIGHT), ("What it counts", LONG), ("Count", NUMBER)]
    columns += [("Share, g", NUMBER), ("", BAR), ("Robustness, r", NUMBER)]
    note = "Lower is better, except for robustness: 100% minus the share."
    return Table(columns, [*shares, *totals], note)


def point_table(front: FrontView) -> Table:
    titles = [f"{meaning.capitalize()} ({name})" for name, meaning in front.objectives.items()]
    rows = [[str(number), *point] for number, point in enumerate(front.points, 1)]
    return Table([(title, NUMBER) for title in ("Point", *titles)], rows)


def _with_overloads(table: Table, counts: list[int]) -> Table:
    most = max(*counts, 1)
    rows = [[*row, f"{n:,}", n / most] for row, n in zip(table.rows, counts, strict=True)]
    return Table([*table.columns, ("Overloads", NUMBER), ("", BAR)], rows, table.note)


def _built(sequence: SequenceView, kinds: list[int]) -> str:
    """The type at one cycle, given its index by plan."""
    if len(set(kinds)) == 1:
        return sequence.types[kinds[0]].name
    plans = defaultdict(list)
    for plan, kind in zip(sequence.plans, kinds, strict=True):
        plans[sequence.types[kind].name].append(plan)
    return "; ".join(f"{name} in {', '.join(among)}" for name, among in plans.items())
