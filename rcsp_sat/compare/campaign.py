"""A campaign's rows, and what they add up to."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean
from typing import TypeVar

import numpy as np

from rcsp_sat.compare.anytime import Known, best_counts, score
from rcsp_sat.compare.inference import Comparison, Measure, Sample, compare_pairs
from rcsp_sat.compare.provenance import Command
from rcsp_sat.compare.rows import Name, Row
from rcsp_sat.model.result import StopReason

VIRTUAL_BEST: Name = ("", "virtual best")
_UNSTATED = {"counters_from_load": "0", "pair_counters": "0"}  # by the first release
_Group = TypeVar("_Group", bound=Hashable)


def grouped(rows: Iterable[Row], key: Callable[[Row], _Group]) -> dict[_Group, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


@dataclass(frozen=True)
class Standing:
    """How one encoding did under one solver. Sizes and times are means over its runs.

    `par2` counts an unsolved run as twice the time limit. `lower_bound` is the mean bound reached.
    `failed` counts crashes and runs out of memory. `score` is the mean anytime score at the end.
    """

    encoding: str
    solver: str
    runs: int
    solved: int
    failed: int
    par2: float
    lower_bound: float
    variables: float | None
    clauses: float | None
    encode_seconds: float | None
    score: float = 0.0

    @property
    def name(self) -> Name:
        return self.encoding, self.solver


@dataclass(frozen=True, repr=False)
class Campaign:
    """The finished rows of the `total` runs that were asked for.

    `recipes` has each encoding's settings as text, and `families` each instance's family.
    """

    rows: tuple[Row, ...]
    total: int
    time_limit: float
    notices: tuple[str, ...] = ()
    known: Mapping[str, Known] = field(default_factory=dict, hash=False)
    stop_reason: StopReason | None = None  # None while it goes on
    memory_limit: float | None = None
    recipes: Mapping[str, Mapping[str, str]] = field(default_factory=dict, hash=False)
    families: Mapping[str, str] = field(default_factory=dict, hash=False)
    commands: tuple[Command, ...] = ()

    @cached_property
    def best(self) -> dict[str, int]:
        """By instance, the least count of any run or known solution."""
        return best_counts(self.rows, self.known)

    @cached_property
    def standings(self) -> tuple[Standing, ...]:
        """One for each encoding and solver, the best PAR-2 first, and then the best score."""
        standings = map(self.standing, grouped(self.rows, lambda row: row.name).values())
        return tuple(
            sorted(standings, key=lambda it: (it.par2, -it.solved, -it.score, -it.lower_bound))
        )

    @cached_property
    def paired_rows(self) -> tuple[Row, ...]:
        """Those of the instances and seeds that every configuration has run."""
        blocks = grouped(self.rows, lambda row: (row.instance, row.seed)).values()
        return tuple(row for rows in blocks if len(rows) == len(self.standings) for row in rows)

    @cached_property
    def virtual_rows(self) -> list[Row]:
        """For each instance and seed, the best run, with the best bound of any."""
        blocks = grouped(self.paired_rows, lambda row: (row.instance, row.seed)).values()
        return [
            replace(
                min(rows, key=lambda row: (self.par2(row), -self.score(row))),
                encoding=VIRTUAL_BEST[0],
                solver=VIRTUAL_BEST[1],
                bound=max(row.bound * (row.status != "error") for row in rows),
            )
            for rows in blocks
        ]

    @cached_property
    def comparisons(self) -> tuple[Comparison, ...]:
        """Every pair of configurations, on PAR-2 and on the score."""
        groups = grouped(self.paired_rows, lambda row: row.name)
        measures: tuple[Measure, ...] = ("par2", "score")
        return compare_pairs(
            {it: {name: self.sample(rows, it) for name, rows in groups.items()} for it in measures},
            lambda one, other: one[1] == other[1] and self.differing(one[0], other[0]) == [],
        )

    def winner(self, measure: Measure = "par2") -> Standing | None:
        """The configuration that is shown to be better than every other, if there is one."""
        wins = Counter(
            it.first for it in self.comparisons if it.measure == measure and it.is_different
        )
        rivals = len(self.standings) - 1
        return next((it for it in self.standings if 0 < wins[it.name] == rivals), None)

    def settings(self, encoding: str) -> dict[str, str]:
        """A recipe's, where one that has no effect is `-`."""
        stated = self.recipes[encoding]
        settings = {**stated, **{key: it for key, it in _UNSTATED.items() if key not in stated}}
        for key in ("option_counters", "symmetry_breaking"):
            settings[key] = settings.get(key, "").lower()
        load = f"{float(settings['counters_from_load']):g}"
        return settings | {
            "counters_from_load": load if settings["option_counters"] == "true" else "-"
        }

    def differing(self, one: str, other: str) -> list[str] | None:
        """The keys in which two encodings differ; None unless both have a recipe."""
        if one not in self.recipes or other not in self.recipes:
            return None
        first, second = self.settings(one), self.settings(other)
        return [key for key, it in first.items() if len({it, second.get(key, it)} - {"-"}) > 1]

    def par2(self, row: Row) -> float:
        return row.seconds if row.status == "optimal" else self._penalty

    @cached_property
    def _penalty(self) -> float:
        """With no limit only a failure is unsolved, and the longest run stands in for the limit."""
        has_limit = math.isfinite(self.time_limit)
        return 2 * (self.time_limit if has_limit else max(row.seconds for row in self.rows))

    def score(self, row: Row) -> float:
        return score(self.best.get(row.instance, 0), row.count)

    def sample(self, rows: Iterable[Row], measure: Measure) -> Sample:
        """By instance, in the order of their names: the mean over the seeds."""
        groups = sorted(grouped(rows, lambda row: row.instance).items())
        return np.array([fmean(map(getattr(self, measure), own)) for _, own in groups])

    @cached_property
    def disagreements(self) -> tuple[str, ...]:
        """For each instance on which one run's bound is above another's solution, both runs.

        And each run that contradicts a known solution.
        """
        found = []
        for instance, rows in grouped(self.rows, lambda row: row.instance).items():
            high = max(rows, key=lambda row: row.bound)
            low = min(rows, key=lambda row: (row.count is None, row.count))
            if low.count is not None and high.bound > low.count:
                found.append(
                    f"{instance}: {_who(high)} claims at least {high.lower_bound}, "
                    f"but {_who(low)} has a checked solution of {low.value}"
                )
            if instance in self.known:
                found += filter(None, (_contradiction(row, self.known[instance]) for row in rows))
        return tuple(found)

    def standing(self, rows: list[Row]) -> Standing:
        """Of some rows of one configuration."""
        statuses = Counter(row.status for row in rows)
        return Standing(
            rows[0].encoding,
            rows[0].solver,
            len(rows),
            statuses["optimal"],
            statuses["error"] + statuses["memory"],
            fmean(map(self.par2, rows)),
            fmean(row.lower_bound for row in rows),
            _mean(row.variables for row in rows),
            _mean(row.clauses for row in rows),
            _mean(row.encode_seconds for row in rows),
            fmean(map(self.score, rows)),
        )

    def __repr__(self) -> str:
        return f"Campaign({len(self.rows)} of {self.total} runs)"


def _contradiction(row: Row, known: Known) -> str | None:
    truth = replace(row, count=known.count, bound=known.bound)
    if row.bound > known.count:
        return (
            f"{row.instance}: {_who(row)} claims at least {row.lower_bound}, "
            f"but a known solution has {truth.value}"
        )
    if row.count is not None and row.count < known.bound:
        return (
            f"{row.instance}: {_who(row)} has a checked solution of {row.value}, "
            f"but a known certificate proves at least {truth.lower_bound}"
        )
    return None


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _who(row: Row) -> str:
    return f"{' with '.join(filter(None, row.name))} (seed {row.seed})"
