"""A campaign's tables, as text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from rcsp_sat.compare.campaign import grouped
from rcsp_sat.compare.inference import Comparison, Interval, Measure, interval
from rcsp_sat.compare.reporting.findings import MEASURES
from rcsp_sat.compare.reporting.view import View, shortened
from rcsp_sat.compare.rows import Row

_DIGITS: dict[Measure, int] = {"par2": 2, "score": 3}


@dataclass(frozen=True)
class Table:
    """The first `keys` columns name a row. `align` has an `l` or an `r` for each column."""

    name: str
    title: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    align: str
    keys: int = 1


def every_table(view: View) -> Iterator[Table]:
    pairs = (_pairs(view, measure) for measure in MEASURES)
    tables = summary(view), recipes(view), *pairs, _families(view), _instances(view), _effort(view)
    return (table for table in tables if table.rows and len(table.header) > 1)


def summary(view: View, is_brief: bool = False) -> Table:
    """A brief one has no intervals, and is for the terminal."""
    rows = []
    for name, own in view.rows.items():
        standing = view.campaign.standing(own)
        means = [Interval(standing.par2), Interval(standing.score)]
        if not is_brief:
            means = [interval(view.campaign.sample(own, measure)) for measure in MEASURES]
        sizes = (standing.variables, standing.clauses) if name[0] else (None, None)
        rows.append(
            [
                *(view.labels[name], f"{standing.solved}/{standing.runs}"),
                *map(_estimate, means, MEASURES),
                format(standing.lower_bound, ".2g" if 0 < standing.lower_bound < 0.1 else ",.2f"),
                *(_shown(size, 0) for size in sizes),
            ]
        )
    caption = (
        "Solved means proved optimal. PAR-2 is the mean time, with an unsolved run as twice the "
        "limit. The score is (best known + 1) / (value + 1), and 0 with no solution. The bound is "
        "the mean lower bound reached."
    )
    if len(rows) > len(view.names):
        caption += " The virtual best takes the best run for each instance and seed."
    header = ["configuration", "solved", "PAR-2 (s)", "score", "bound", "variables", "clauses"]
    return Table("summary", "Summary", caption, header, rows, "lrrrrrr")


def recipes(view: View) -> Table:
    settings = {encoding: view.campaign.settings(encoding) for encoding in view.encodings}
    first = next(iter(settings.values()), {})
    values = {key: {own.get(key, "-") for own in settings.values()} - {"-"} for key in first}
    keys = [key for key, seen in values.items() if len(seen) > 1]
    common = [f"{key} = {min(seen)}" for key, seen in values.items() if len(seen) == 1]
    rows = [
        [shortened(view.encoding_label(name)), *(own.get(key, "-") for key in keys)]
        for name, own in settings.items()
    ]
    caption = f"They all have {', '.join(common)}." if common else "They share no setting."
    header = ["encoding", *keys]
    return Table("recipes", "How the recipes differ", caption, header, rows, "l" * len(header))


def _pairs(view: View, measure: Measure) -> Table:
    def cells(it: Comparison) -> list[str]:
        keys = view.campaign.differing(it.first[0], it.second[0])
        changed = "-" if keys is None else str(len(keys) + (it.first[1] != it.second[1]))
        p = "-" if it.p is None else "< 0.001" if it.p < 0.001 else f"{it.p:.3f}"
        verdict = "first is better" if it.is_different else "not different"
        labels = view.labels[it.first], view.labels[it.second]
        gain = _estimate(it.difference, measure)
        return [*labels, changed, gain, f"{it.wins} : {it.losses}", p, verdict]

    caption = (
        f"The gain is how much better the first one's mean {MEASURES[measure]} is. Changes counts "
        "the recipe's keys, and the solver, in which the two differ. Wins are instances, and "
        "p is corrected for all the tests of this report."
    )
    header = ["first", "second", "changes", "gain", "wins", "p", "verdict"]
    rows = [cells(it) for it in view.campaign.comparisons if it.measure == measure]
    title = f"Paired tests of {MEASURES[measure]}"
    return Table(f"tests-{measure}", title, caption, header, rows, "llrrrrl", keys=2)


def _families(view: View) -> Table:
    campaign, rows = view.campaign, []
    families = dict.fromkeys(campaign.families.get(name, "") for name in view.instances)
    split = {
        name: grouped(own, lambda row: campaign.families.get(row.instance, ""))
        for name, own in view.rows.items()
    }
    for family in families if len(families) > 1 else ():
        for name, own in ((name, it[family]) for name, it in split.items() if family in it):
            solved = f"{campaign.standing(own).solved}/{len(own)}"
            means = (_estimate(interval(campaign.sample(own, it)), it) for it in MEASURES)
            rows.append([shortened(family), view.labels[name], solved, *means])
    header = ["family", "configuration", "solved", "PAR-2 (s)", "score"]
    caption = "The summary for each family of instances."
    return Table("families", "By family", caption, header, rows, "llrrr", keys=2)


def _instances(view: View) -> Table:
    split = [grouped(own, lambda row: row.instance) for own in view.rows.values()]
    rows = []
    for instance in view.instances:
        runs = [own.get(instance, []) for own in split]
        values = [row.value for own in runs for row in own if row.value is not None]
        best = f"{min(values):,.10g}" if values else "-"
        rows.append([shortened(instance), best, *map(_outcome, runs)])
    caption = (
        "A time is the mean of runs that all proved the optimum. Otherwise a cell has the least "
        "and most value, any lower bound that all seeds reached in brackets, and any runs solved."
    )
    header = ["instance", "best found", *(view.labels[name] for name in view.rows)]
    return Table("instances", "By instance", caption, header, rows, "l".ljust(len(header), "r"))


def _outcome(rows: list[Row]) -> str:
    if not rows:
        return "-"
    solved = sum(row.status == "optimal" for row in rows)
    if solved == len(rows):
        return f"{fmean(row.seconds for row in rows):,.2f} s"
    if failed := [row.status for row in rows if row.status in ("error", "memory")]:
        return failed[0]
    ordered = sorted(rows, key=lambda row: (row.count is None, row.count))
    ends = ("none" if it.value is None else f"{it.value:,.10g}" for it in (ordered[0], ordered[-1]))
    text, bound = " to ".join(dict.fromkeys(ends)), min(row.lower_bound for row in rows)
    return text + f" [{bound:,.10g}]" * bool(bound) + f" ({solved}/{len(rows)})" * bool(solved)


def _effort(view: View) -> Table:
    counts = list(dict.fromkeys(name for row in view.campaign.rows for name in row.statistics))
    rows = []
    for name in view.names:
        own = view.rows[name]
        columns: list[tuple[Sequence[float | None], int]] = [
            ([row.encode_seconds for row in own], 2),
            ([row.cpu_seconds for row in own], 2),
            ([row.memory_mb for row in own], 0),
            *(([row.statistics.get(count) for row in own], 0) for count in counts),
        ]
        known = (([it for it in values if it is not None], digits) for values, digits in columns)
        rows.append([view.labels[name], *(_shown(fmean(it) if it else None, n) for it, n in known)])
    caption = (
        "Means over the runs that gave a figure. The counts are each solver's own; RC2's are as "
        "at its last core or model."
    )
    header = ["configuration", "encode (s)", "CPU (s)", "memory (MB)", *counts]
    return Table("effort", "Effort", caption, header, rows, "l".ljust(len(header), "r"))


def _estimate(it: Interval, measure: Measure) -> str:
    mean, low, high = (_shown(value, _DIGITS[measure]) for value in it)
    return mean if it.low is None else f"{mean} [{low}, {high}]"


def _shown(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{value:z,.{digits}f}"
