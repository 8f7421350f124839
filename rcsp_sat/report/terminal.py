"""Results, fronts, metrics and station loads, for a person at a terminal."""

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import Metrics, score
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.result import Front, Result
from rcsp_sat.report import wording
from rcsp_sat.report.console import Cell, PlainConsole
from rcsp_sat.report.loads import load_text, station_loads
from rcsp_sat.report.terminal_sequences import print_sequences

_TIGHT_LOAD = 0.9
_MOST_PLANS_NAMED = 5


def print_result(result: Result) -> None:
    """Print the sequences, the metrics, and last, where it stays on the screen, the verdict."""
    console = PlainConsole()
    print_title(console, result.instance)
    print_sequences(console, result.solution)
    _print_metric_tables(console, result.metrics, result.instance)
    _print_verdict(console, result.solution, result.metrics, _claims(result))
    if warning := wording.crowded_ends(result.solution):
        console.print(warning, style="yellow", soft_wrap=True)


def print_metrics(solution: MultiSequence) -> None:
    """Print the metrics, the verdict and the critical places of a multi-sequence."""
    console, metrics = PlainConsole(), score(solution)
    print_title(console, solution.instance)
    _print_metric_tables(console, metrics, solution.instance)
    _print_verdict(console, solution, metrics, [])


def print_front(front: Front) -> None:
    """Print a row per point, and whether the front is proved complete."""
    console = PlainConsole()
    names = list(dict.fromkeys([*front.objectives, "violations"]))
    if front.points:
        print_title(console, front.points[0].instance)
    console.heading(f"Pareto front of {', '.join(front.objectives)}", "lower is better")
    rows = [[(name, "bold") for name in ("point", *names)]]
    for number, point in enumerate(front.points, 1):
        values = [
            wording.amount(objective, objective.count(point.solution), point.instance)
            for objective in map(OBJECTIVES.__getitem__, names)
        ]
        rows.append([(str(number), "dim"), *((value, "") for value in values)])
    console.grid(rows, ">")
    console.print()
    console.facts((name, OBJECTIVES[name].meaning) for name in names)
    console.print()
    points = wording.counted(len(front.points), "point")
    if front.complete:
        console.paragraph(("Proved complete", "bold green"), f": the front has exactly {points}.")
    else:
        console.paragraph(
            ("Not proved complete", "bold yellow"),
            f": {points} found; better or further ones may exist.",
        )


def print_loads(instance: Instance) -> None:
    """Print each station's load by plan, and flag the stations that no sequence can satisfy."""
    console, stations = PlainConsole(), station_loads(instance)
    print_title(console, instance)
    console.heading("Station load by plan", "cars that need the option, as a share of capacity")
    titles = ["option", "limit", "capacity", "cars", *map(console.plain, instance.plans)]
    rows = [[(title, "bold") for title in titles]]
    for station in stations:
        demand, capacity = station["demand"].values(), station["capacity"]
        facts = (
            console.plain(station["option"]),
            f"{station['p']}/{station['q']}",
            str(capacity),
            "-".join(map(str, sorted({min(demand), max(demand)}))),
        )
        loads = [_load_cell(cars, capacity) for cars in demand]
        rows.append([*((fact, "") for fact in facts), *loads])
    console.grid(rows, "<>")
    console.print()

    impossible = [station for station in stations if station["impossible_plans"]]
    if not impossible:
        console.paragraph(
            ("Every station has room in every plan", "bold green"),
            ", taken one at a time. Together they may still force overloads: solve to find out.",
        )
        return
    console.paragraph(
        ("No sequence is strongly robust", "bold red"),
        f": demand exceeds capacity (!) at {wording.counted(len(impossible), 'station')}.",
    )
    console.facts(
        (it["option"], _shortfall(it["capacity"], it["demand"], it["impossible_plans"]))
        for it in impossible
    )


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


def _print_verdict(
    console: PlainConsole, solution: MultiSequence, metrics: Metrics, claims: list[tuple[str, str]]
) -> None:
    headline, reason = wording.verdict(metrics, solution.instance)
    console.print()
    style = "bold green" if metrics.strongly_robust else "bold yellow"
    console.paragraph((headline, style), f": {reason}.")
    places = wording.critical_places(solution, metrics)
    console.facts([*((label, f"{name} ({count})") for label, name, count in places), *claims])


def _claims(result: Result) -> list[tuple[str, str]]:
    rows = [("Status", f"{result.status}: {wording.status_meaning(result)}")]
    for at, level in enumerate(result.levels):
        objective = level.objective
        value = wording.amount(objective, objective.count(result.solution), result.instance)
        bound = wording.amount(objective, level.bound, result.instance)
        rows.append(("Then" if at else "Objective", f"{objective.name} = {value}"))
        rows.append(("Lower bound", f"{bound}, {wording.proof(level, result)}"))
    if moved := wording.moved_cars(result):
        rows.append(("Moved", " ".join(moved)))
    if origin := wording.origin(result):
        rows.append(("Found by", origin))
    return rows
