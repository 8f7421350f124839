"""The page's tables: the metrics, and the overloads by option, by plan and one by one."""

import numpy as np

from rcsp_sat.model.metrics import Metrics
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.report import wording
from rcsp_sat.report.loads import load_text
from rcsp_sat.report.markup import bar, table, text

_MOST_LISTED_WINDOWS = 40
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


def window_table(solution: MultiSequence) -> str:
    """What hovering tells, for paper and screen readers; the worst only, when there are many."""
    instance, overloads = solution.instance, solution.overloads
    excess = overloads.sum(axis=0, dtype=np.int64).T
    places, note = np.argwhere(excess), ""
    if len(places) > _MOST_LISTED_WINDOWS:
        worst = np.argsort(-excess[excess > 0], kind="stable")[:_MOST_LISTED_WINDOWS]
        note = (
            f'<p class="note">The worst {len(worst)} of the {len(places):,} places on the map.</p>'
        )
        places = places[np.sort(worst)]
    rows = []
    for cycle, index in places.tolist():
        option, beyond = instance.options[index], overloads[:, index, cycle]
        counts = sorted({option.p + int(beyond[beyond > 0].min()), option.p + int(beyond.max())})
        rows.append(
            [
                f"{cycle + 2 - option.q} to {cycle + 1}",
                text(option.name),
                f"{' to '.join(map(str, counts))} in {option.q}, for a limit of {option.p}",
                text(_plans([instance.plans[at] for at in np.flatnonzero(beyond)], len(beyond))),
            ]
        )
    titles = ["Cycles", "Option", "Cars that need it", "In plans"]
    columns = 4 if len(instance.plans) > 1 else 3
    kinds = ["tight", "name", "tight", "name"]
    listed = table(titles[:columns], (row[:columns] for row in rows), kinds[:columns])
    return f'<div class="rows" tabindex="0">{listed}</div>{note}'


def _plans(names: list[str], total: int) -> str:
    if len(names) == total:
        return "all"
    rest = len(names) - _MOST_PLANS_NAMED
    return ", ".join(names[:_MOST_PLANS_NAMED]) + (f" and {rest} more" if rest > 0 else "")
