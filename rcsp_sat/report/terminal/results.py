"""Results, fronts, metrics and station loads, for a person at a terminal."""

from collections.abc import Sequence
from dataclasses import astuple

from rcsp_sat.model.cost_levels import CostLevel
from rcsp_sat.model.entities import Reading
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.result import Front, Result
from rcsp_sat.report.terminal.console import Cell, PlainConsole
from rcsp_sat.report.terminal.sequences import print_sequences
from rcsp_sat.report.view.changes import ChangesView
from rcsp_sat.report.view.loads import InstanceView, StationLoad, Verdict, load_text
from rcsp_sat.report.view.result import FrontView, ResultView, cost_row
from rcsp_sat.report.view.wording import percent, span
from rcsp_sat.text import counted

_TIGHT_LOAD = 0.9
_MOST_PLANS_NAMED, _MOST_QUOTAS = 5, 10
_ROLE_STYLES = "dim", "bold", ""  # a column's place, header and role
_TONES = {"robust": "green", "doubtful": "yellow", "overloaded": "yellow", "impossible": "red"}


def print_result(result: Result) -> None:
    """Print the sequences, the metrics, and last, to stay in sight, the verdict and changes."""
    console, view = PlainConsole(), ResultView(result)
    print_title(console, view.instance)
    print_sequences(console, view.sequence, view.paint)
    _print_quotas(console, view.quotas)
    _print_metric_tables(console, view)
    _print_cost_levels(console, view.cost_levels)
    _print_summary(console, view, [("Status", ": ".join(view.status)), *view.claims])
    if view.crowded_ends:
        console.print(view.crowded_ends, style="yellow", soft_wrap=True)
    if view.changes:
        _print_changes(console, view.changes)


def print_metrics(solution: MultiSequence, levels: Sequence[CostLevel] = ()) -> None:
    """Print the overloads, the metrics, the verdict and the critical places of a multi-sequence."""
    console, view = PlainConsole(), ResultView(Result(solution, ()))
    print_title(console, view.instance)
    _print_overloads(console, view)
    _print_metric_tables(console, view)
    _print_cost_levels(console, [cost_row(level) for level in levels])
    _print_summary(console, view, [])


def print_front(front: Front) -> None:
    """Print a row per point, and whether the front is proved complete."""
    console, view = PlainConsole(), FrontView(front)
    if view.instance:
        print_title(console, view.instance)
    console.heading(f"Pareto front of {', '.join(front.objectives)}", "lower is better")
    rows = [[(title, "bold") for title in ("point", *view.objectives)]]
    for number, values in enumerate(view.points, 1):
        rows.append([(str(number), "dim"), *((value, "") for value in values)])
    console.grid(rows, ">")
    console.print()
    console.facts(view.objectives.items())
    _print_verdict(console, view.verdict, view.instance)


def print_loads(instance: Instance) -> None:
    """Print how the file was read, each station's load by plan, and those that cannot cope."""
    console, view = PlainConsole(), InstanceView(instance)
    print_title(console, view)
    if view.reading:
        _print_reading(console, view.reading)
    console.heading("Station load by plan", "cars that need the option, as a share of capacity")
    titles = ["option", "limit", "capacity", "cars", *map(console.plain, view.plans)]
    rows = [[(title, "bold") for title in titles]]
    for it in view.stations:
        demand = it.demand.values()
        facts = console.plain(it.option), f"{it.p}/{it.q}", str(it.capacity), span(demand)
        loads = [_load_cell(cars, it.capacity) for cars in demand]
        rows.append([*((fact, "") for fact in facts), *loads])
    console.grid(rows, "<>")
    _print_verdict(console, view.verdict, view)
    if short := [(it.option, _shortfall(it)) for it in view.stations if it.impossible_plans]:
        console.facts(short)


def print_title(console: PlainConsole, instance: InstanceView) -> None:
    console.paragraph((instance.name, "bold"))
    console.paragraph(instance.dimensions)
    if instance.conditions:
        console.paragraph(instance.conditions)


def _print_reading(console: PlainConsole, reading: Reading) -> None:
    console.heading(f"Read as {reading.layout}")
    rows = [
        list(zip(map(console.plain, astuple(column)), _ROLE_STYLES, strict=True))
        for column in reading.columns
    ]
    if rows and console.fits(rows):
        console.grid(rows)
    elif rows:
        console.facts((it.place, f"{it.header}: {it.role}") for it in reading.columns)


def _print_quotas(console: PlainConsole, quotas: list[str]) -> None:
    if quotas:
        console.heading("Quotas", "all are kept")
        more = [f"and {len(quotas) - _MOST_QUOTAS:,} more"] * (len(quotas) > _MOST_QUOTAS)
        console.facts(("", text) for text in [*quotas[:_MOST_QUOTAS], *more])


def _print_changes(console: PlainConsole, changes: ChangesView) -> None:
    console.heading("Changes to the published plan", changes.summary)
    if changes.rows:
        # A type that is made from an order's options is long, and the order names the car.
        has_numbers = all(change.order for change in changes.changes)
        shown = [at for at, it in enumerate(changes.headers) if it != "type" or not has_numbers]
        rows = [[(console.plain(str(row[at])), "") for at in shown] for row in changes.rows]
        align = "".join("<>"["cycle" in changes.headers[at]] for at in shown)
        console.grid([[(changes.headers[at], "bold") for at in shown], *rows], align)
    if changes.remark:
        console.paragraph(changes.remark)
    if changes.trade_off:
        console.heading("What more moves would buy")
        console.grid(
            [[(f"{n}:", "bold"), (to, ""), (it, "")] for n, to, it in changes.trade_off], "><"
        )


def _print_overloads(console: PlainConsole, view: ResultView) -> None:
    rows = []
    for it in view.overloads:
        text = f"{it.option.name}: {'up to ' * (it.windows > 1)}{it.load_text}"
        if len(view.instance.plans) > 1:
            text += f", in {it.plans_text}"
        if it.violations > 1:
            text += f"; {it.violations:,} overloads"
        if it.orders:
            text += f"; order{'s' * (len(it.orders) > 1)} {it.orders_text}"
        rows.append((it.cycles_text, text))
    if rows:
        console.heading("Overloads", "by cycles")
        console.facts(rows)


def _load_cell(cars: int, capacity: int) -> Cell:
    text = load_text(cars, capacity)
    if cars > capacity:
        return f"!{text}", "bold red"
    return text, "yellow" if cars > _TIGHT_LOAD * capacity else ""


def _shortfall(station: StationLoad) -> str:
    plans = station.impossible_plans
    named = ", ".join(f"{station.demand[plan]} in {plan}" for plan in plans[:_MOST_PLANS_NAMED])
    rest = len(plans) - _MOST_PLANS_NAMED
    more = f", and too many in {counted(rest, 'other plan')}" if rest > 0 else ""
    return f"has room for {counted(station.capacity, 'car')}, but gets {named}{more}"


def _print_metric_tables(console: PlainConsole, view: ResultView) -> None:
    console.heading("Metrics", "lower is better; robustness r is 100% minus g")
    shares = [
        [(it.name, "dim"), (it.label, ""), (it.count, ""), (percent(it.value), "bold")]
        for it in view.shares
    ]
    console.grid(shares, "<<>")
    console.print()
    totals = [
        [(name, "dim"), (meaning, ""), (value, "bold")] for name, meaning, value in view.totals
    ]
    console.grid(totals, "<<>")


def _print_cost_levels(console: PlainConsole, levels: list[tuple[str, str, str, str]]) -> None:
    if levels:
        console.heading("Cost by level", "no sequence has fewer than a level's bound")
        rows = [[(title, "bold") for title in ("level", "each costs", "count", "bound")]]
        for what, price, count, bound in levels:
            style = "bold green" if count == bound else "bold"
            rows.append([(console.plain(what), ""), (price, ""), (count, style), (bound, "")])
        console.grid(rows, "<>")


def _print_summary(console: PlainConsole, view: ResultView, claims: list[tuple[str, str]]) -> None:
    _print_verdict(console, view.verdict, view.instance)
    critical = []
    for it in view.critical:
        windows = counted(it.overloads, "overloaded window")
        critical.append((f"Critical {it.axis}", f"{it.name} ({windows}{it.ties})"))
    paint = [("Paint", view.paint.summary)] if view.paint else []
    console.facts([*critical, *paint, *claims])


def _print_verdict(console: PlainConsole, verdict: Verdict, instance: InstanceView | None) -> None:
    console.print()
    console.paragraph((verdict.headline, f"bold {_TONES[verdict.tone]}"), f": {verdict.reason}.")
    for warning in instance.warnings if instance else ():
        console.paragraph(("Warning", "bold yellow"), f": {warning}.")
