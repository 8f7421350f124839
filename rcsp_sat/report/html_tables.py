"""The page's tables: the metrics, and the overloads by option, by plan and by stretch."""

import numpy as np

from rcsp_sat.model.metrics import Metrics
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.places import name_cycles
from rcsp_sat.report import wording
from rcsp_sat.report.loads import load_text
from rcsp_sat.report.markup import bar, table, text

_MOST_LISTED_STRETCHES = 15
_MOST_LISTED_PLANS = 20
_MOST_PLANS_NAMED = 5


def metric_tables(solution: MultiSequence, metrics: Metrics) -> str:
    """g1 to g7 with their r, then the totals."""
    shares = [
        [
            share.name,
            share.label,
            f"{share.count:,} of {share.total:,}",
            f"<b>{wording.percent(share.value)}</b>",
            bar(float(share.value)),
            wording.percent(1 - share.value),
        ]
        for share in wording.shares(metrics, solution.instance)
    ]
    totals = [
        [name, meaning, value, "", "", ""]
        for name, meaning, value in wording.totals(metrics, solution.instance)
    ]
    titles = ["Metric", "What it counts", "Count", "Share, g", "", "Robustness, r"]
    return table(titles, shares + totals, ["code", "", "number", "number", "wide", "number"])


def option_table(solution: MultiSequence) -> str:
    """Each station's limit, highest load and overloads."""
    instance = solution.instance
    counts = (solution.overloads > 0).sum(axis=(0, 2)).tolist()
    peaks, capacities = instance.option_demand.max(axis=0).tolist(), instance.capacity.tolist()
    rows = []
    for option, peak, capacity, count in zip(
        instance.options, peaks, capacities, counts, strict=True
    ):
        load = load_text(peak, capacity)
        load = f'<b class="over">{load} !</b>' if peak > capacity else load
        limit = f"{option.p}/{option.q}"
        rows.append([text(option.name), limit, load, f"{count:,}", bar(count / max(*counts, 1))])
    note = "Peak load is the cars that need the option, in the heaviest plan, over those that fit."
    if (instance.option_demand > instance.capacity).any():
        note += " Above 100% (!), no sequence avoids an overload."
    titles = ["Option", "Limit", "Peak load", "Overloads", ""]
    kinds = ["name", "number", "number", "number", "wide"]
    return f'{table(titles, rows, kinds)}<p class="note">{note}</p>'


def plan_table(solution: MultiSequence) -> str:
    """Each plan's overloads; the worst plans only, when there are many."""
    instance = solution.instance
    by_option = (solution.overloads > 0).sum(axis=2)
    counts = by_option.sum(axis=1).tolist()
    shown, note = list(range(len(counts))), ""
    if len(shown) > _MOST_LISTED_PLANS:
        shown = sorted(shown, key=lambda plan: -counts[plan])[:_MOST_LISTED_PLANS]
        note = f'<p class="note">The worst {len(shown)} of the {len(counts)} plans.</p>'
    rows = [
        [
            text(instance.plans[plan]),
            text(instance.options[by_option[plan].argmax()].name) if counts[plan] else "",
            f"{counts[plan]:,}",
            bar(counts[plan] / max(*counts, 1)),
        ]
        for plan in shown
    ]
    titles = ["Plan", "Worst option", "Overloads", ""]
    return table(titles, rows, ["name", "name", "number", "wide"]) + note


def stretch_table(solution: MultiSequence) -> str:
    """What hovering tells, for paper and screen readers: a row per run of overloaded windows."""
    instance, overloads = solution.instance, solution.overloads
    counts = (overloads > 0).sum(axis=0)
    edges = np.diff(np.pad(np.sign(counts), ((0, 0), (1, 1))))
    (options, starts), stops = np.nonzero(edges > 0), np.nonzero(edges < 0)[1]
    running = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))
    totals = running[options, stops] - running[options, starts]
    worst = np.argsort(-totals, kind="stable")[:_MOST_LISTED_STRETCHES]

    rows = []
    for at in sorted(worst.tolist(), key=lambda at: starts[at] - instance.q[options[at]]):
        option = instance.options[options[at]]
        beyond = overloads[:, options[at], starts[at] : stops[at]].max(axis=1)
        fullest = wording.counted(option.p + int(beyond.max()), "car")
        rows.append(
            [
                _stretch(int(starts[at]) + 2 - option.q, int(stops[at]), instance.cars),
                text(option.name),
                f"{totals[at]:,}",
                f"{fullest} in {option.q} (limit {option.p})",
                text(_plans([instance.plans[at] for at in np.flatnonzero(beyond)], len(beyond))),
            ]
        )
    titles = ["Cycles", "Option", "Overloads", "Fullest window", "In plans"]
    kinds = ["tight", "name", "tight", "tight", "name"]
    shown = slice(None if len(instance.plans) > 1 else -1)
    listed = table(titles[shown], (row[shown] for row in rows), kinds[shown])
    if len(worst) < len(totals):
        listed += f'<p class="note">The worst {len(worst)} of {len(totals):,} stretches.</p>'
    return listed


def range_table(solution: MultiSequence) -> str:
    """The types that have a range, and where their cars stand; nothing where none has."""
    instance, places = solution.instance, solution.instance.places
    rows = [
        [
            text(instance.types[kind].name),
            f"{places.first[kind] + 1} to {places.last[kind] + 1}",
            name_cycles(np.flatnonzero(solution.assignment[0] == kind).tolist()),
        ]
        for kind in np.flatnonzero(places.has_range & instance.demand.any(axis=0)).tolist()
    ]
    return table(["Type", "Range", "Built in"], rows, ["name", "tight", "name"]) if rows else ""


def _stretch(first: int, last: int, cars: int) -> str:
    return f"{first if first > 0 else 'previous shift'} to {last if last <= cars else 'next shift'}"


def _plans(names: list[str], total: int) -> str:
    if len(names) == total:
        return "all"
    rest = len(names) - _MOST_PLANS_NAMED
    return ", ".join(names[:_MOST_PLANS_NAMED]) + (f" and {rest} more" if rest > 0 else "")
