"""A campaign's rows, and what they add up to."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean

from rcsp_sat.compare.anytime import Known, best_counts, score
from rcsp_sat.compare.rows import Row
from rcsp_sat.model.result import StopReason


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


@dataclass(frozen=True, repr=False)
class Campaign:
    """The finished rows of the `total` runs that were asked for."""

    rows: tuple[Row, ...]
    total: int
    time_limit: float
    notices: tuple[str, ...] = ()
    known: Mapping[str, Known] = field(default_factory=dict, hash=False)
    stop_reason: StopReason | None = None  # None while it goes on

    @cached_property
    def best(self) -> dict[str, int]:
        """By instance, the least count of any run or known solution."""
        return best_counts(self.rows, self.known)

    @cached_property
    def standings(self) -> tuple[Standing, ...]:
        """One for each encoding and solver, the best PAR-2 first, and then the best score."""
        groups = defaultdict(list)
        for row in self.rows:
            groups[row.encoding, row.solver].append(row)
        standings = map(self._standing, groups.values())
        return tuple(
            sorted(standings, key=lambda it: (it.par2, -it.solved, -it.score, -it.lower_bound))
        )

    @cached_property
    def disagreements(self) -> tuple[str, ...]:
        """For each instance on which one run's bound is above another's solution, both runs.

        And each run that contradicts a known solution.
        """
        groups = defaultdict(list)
        for row in self.rows:
            groups[row.instance].append(row)
        found = []
        for instance, rows in groups.items():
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

    def _standing(self, rows: list[Row]) -> Standing:
        statuses = Counter(row.status for row in rows)
        return Standing(
            rows[0].encoding,
            rows[0].solver,
            len(rows),
            statuses["optimal"],
            statuses["error"] + statuses["memory"],
            fmean(row.seconds if row.status == "optimal" else 2 * self.time_limit for row in rows),
            fmean(row.lower_bound for row in rows),
            _mean(row.variables for row in rows),
            _mean(row.clauses for row in rows),
            _mean(row.encode_seconds for row in rows),
            fmean(score(self.best.get(row.instance, 0), row.count) for row in rows),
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
    return f"{row.encoding} with {row.solver} (seed {row.seed})"
