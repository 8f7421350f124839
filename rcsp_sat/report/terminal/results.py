"""Results, fronts, metrics and station loads, for a person at a terminal."""

from collections.abc import Sequence
from dataclasses import astuple

from rcsp_sat.model.cost_levels import CostLevel
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import Metrics, score
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.result import Front, Result
from rcsp_sat.report.html.batches import describe_batches
from rcsp_sat.report.terminal.console import Cell, PlainConsole
from rcsp_sat.report.terminal.sequences import print_sequences
from rcsp_sat.report.view import planner_words, wording
from rcsp_sat.report.view.loads import load_text, station_loads
from rcsp_sat.report.view.overloads import stretches

_TIGHT_LOAD = 0.9
_MOST_PLANS_NAMED = 5
_ROLE_STYLES = "dim", "bold", ""  # a column's place, header and role


def print_result(result: Result) -> None:
    """Print the sequences, the metrics, and last, where it stays on the screen, the verdict."""
    console = PlainConsole()
    print_title(console, result.instance)
    print_sequences(console, result.solution)
    _print_metric_tables(console, result.metrics, result.instance)
    _print_cost_levels(console, result.cost_levels)
    status = "Status", f"{result.status}: {wording.status_meaning(result)}"
    _print_verdict(console, result.solution, result.metrics, [status, *wording.claims(result)])
    if warning := wording.crowded_ends(result.solution):
        console.print(warning, style="yellow", soft_wrap=True)


def print_metrics(solution: MultiSequence, levels: Sequence[CostLevel] = ()) -> None:
    """Print the overloads, the metrics, the verdict and the critical places of a multi-sequence."""
    console, metrics = PlainConsole(), score(solution)
    print_title(console, solution.instance)
    _print_overloads(console, solution)
    _print_metric_tables(console, metrics, solution.instance)
    _print_cost_levels(console, levels)
    _print_verdict(console, solution, metrics, [])


def print_front(front: Front) -> None:
    """Print a row per point, and whether the front is proved complete."""
    console = PlainConsole()
    instance = front.points[0].instance if front.points else None
    if instance:
        print_title(console, instance)
    console.heading(f"Pareto front of {', '.join(front.objectives)}", "lower is better")
    objectives, counts = planner_words.front_rows(front)
    rows = [[("point", "bold"), *((it.name, "bold") for it in objectives)]]
    for number, values in enumerate(counts, 1):
        rows.append([(str(number), "dim"), *((value, "") for value in values)])
    console.grid(rows, ">")
    console.print()
    console.facts((it.name, planner_words.aim(it)) for it in objectives)
    colour = "green" if front.complete else "yellow"
    _print_headline(console, *planner_words.front_verdict(front), colour, instance)


def print_loads(instance: Instance) -> None:
    """Print how the file was read, each station's load by plan, and those that cannot cope."""
    console, stations = PlainConsole(), station_loads(instance)
    print_title(console, instance)
    _print_reading(console, instance)
    console.heading("Station load by plan", "cars that need the option, as a share of capacity")
    titles = ["option", "limit", "capacity", "cars", *map(console.plain, instance.plans)]
    rows = [[(title, "bold") for title in titles]]
    for station in stations:
        demand, capacity = station["demand"].values(), station["capacity"]
        facts = (
            console.plain(station["option"]),
            f"{station['p']}/{station['q']}",
            str(capacity),
            wording.span(demand),
        )
        loads = [_load_cell(cars, capacity) for cars in demand]
        rows.append([*((fact, "") for fact in facts), *loads])
    console.grid(rows, "<>")

    impossible = [station for station in stations if station["impossible_plans"]]
    if not impossible:
        headline = wording.unless_doubted("Every station has room in every plan", instance)
        reason = "each is taken alone, and together they may still force overloads; solve to see"
        _print_headline(console, headline, reason, "green", instance)
        return
    reason = f"demand exceeds capacity (!) at {wording.counted(len(impossible), 'station')}"
    _print_headline(console, "No sequence is strongly robust", reason, "red", instance)
    console.facts(
        (it["option"], _shortfall(it["capacity"], it["demand"], it["impossible_plans"]))
        for it in impossible
    )


def _print_reading(console: PlainConsole, instance: Instance) -> None:
    if instance.reading is None:
        return
    console.heading(f"Read as {instance.reading.layout}")
    rows = [
        [
            (console.plain(text), style)
            for text, style in zip(astuple(it), _ROLE_STYLES, strict=True)
        ]
        for it in instance.reading.columns
    ]
    if rows and console.fits(rows):
        console.grid(rows)
    elif rows:
        console.facts((it.place, f"{it.header}: {it.role}") for it in instance.reading.columns)


def _print_overloads(console: PlainConsole, solution: MultiSequence) -> None:
    instance, rows = solution.instance, []
    for it in stretches(solution):
        text = f"{it.option.name}: {'up to ' * (it.windows > 1)}{it.load_text()}"
        if len(instance.plans) > 1:
            text += f", in {it.plans_text(instance)}"
        if it.violations > 1:
            text += f"; {it.violations:,} overloads"
        if it.orders:
            text += f"; order{'s' * (len(it.orders) > 1)} {it.orders_text()}"
        rows.append((it.cycles_text(instance), text))
    if rows:
        console.heading("Overloads", "by cycles")
        console.facts(rows)


def _load_cell(cars: int, capacity: int) -> Cell:
    text = load_text(cars, capacity)
    if cars > capacity:
        return f"!{text}", "bold red"
    return text, "yellow" if cars > _TIGHT_LOAD * capacity else ""


def _shortfall(capacity: int, demand: dict[str, int], plans: list[str]) -> str:
    named = ", ".join(f"{demand[plan]} in {plan}" for plan in plans[:_MOST_PLANS_NAMED])
    rest = len(plans) - _MOST_PLANS_NAMED
    more = f", and too many in {wording.counted(rest, 'other plan')}" if rest > 0 else ""
    return f"has room for {wording.counted(capacity, 'car')}, but gets {named}{more}"


def print_title(console: PlainConsole, instance: Instance) -> None:
    console.paragraph((instance.name, "bold"))
    console.paragraph(wording.dimensions(instance))
    if conditions := wording.line_conditions(instance):
        console.paragraph(conditions)


def _print_metric_tables(console: PlainConsole, metrics: Metrics, instance: Instance) -> None:
    console.heading("Metrics", "lower is better; robustness r is 100% minus g")
    console.grid(
        [
            [
                (share.name, "dim"),
                (share.label, ""),
                (f"{share.count:,} of {share.total:,}", ""),
                (wording.percent(share.value), "bold"),
            ]
            for share in wording.shares(metrics, instance)
        ],
        "<<>",
    )
    console.print()
    console.grid(
        [
            [(name, "dim"), (meaning, ""), (value, "bold")]
            for name, meaning, value in wording.totals(metrics, instance)
        ],
        "<<>",
    )


def _print_cost_levels(console: PlainConsole, levels: Sequence[CostLevel]) -> None:
    if levels:
        console.heading("Cost by level", "no sequence has fewer than a level's bound")
        rows = [[(title, "bold") for title in ("level", "each costs", "count", "bound")]]
        for what, price, count, bound in wording.cost_rows(levels):
            style = "bold green" if count == bound else "bold"
            rows.append([(console.plain(what), ""), (price, ""), (count, style), (bound, "")])
        console.grid(rows, "<>")


def _print_verdict(
    console: PlainConsole, solution: MultiSequence, metrics: Metrics, claims: list[tuple[str, str]]
) -> None:
    instance, colour = solution.instance, "green" if metrics.strongly_robust else "yellow"
    _print_headline(console, *wording.verdict(metrics, instance), colour, instance)
    places = wording.critical_places(solution, metrics, "overloaded window")
    critical = [(f"Critical {axis}", f"{name} ({count})") for axis, name, count in places]
    paint = [("Paint", describe_batches(solution))] if instance.paint else []
    console.facts([*critical, *paint, *claims])


def _print_headline(
    console: PlainConsole, headline: str, reason: str, colour: str, instance: Instance | None
) -> None:
    """The verdict with the instance's warnings, beside which nothing is green."""
    warnings = instance.warnings if instance else ()
    style = f"bold {'yellow' if warnings and colour == 'green' else colour}"
    console.print()
    console.paragraph((headline, style), f": {reason}.")
    for warning in warnings:
        console.paragraph(("Warning", "bold yellow"), f": {warning}.")
