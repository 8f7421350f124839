"""How good the solutions are, and how soon: the score of the MaxSAT Evaluation's anytime tracks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from rcsp_sat.compare.rows import Row


@dataclass(frozen=True)
class Known:
    """From outside the campaign: a checked solution's count, and a certified bound."""

    count: int
    bound: int


def best_counts(rows: Iterable[Row], known: Mapping[str, Known]) -> dict[str, int]:
    """By instance, the least of any run or known solution."""
    best = {name: it.count for name, it in known.items()}
    for row in rows:
        if row.count is not None:
            best[row.instance] = min(row.count, best.get(row.instance, row.count))
    return best


def score(best: int, count: int | None) -> float:
    """1 for the best known count, and 0 for no solution."""
    return 0.0 if count is None else float(Fraction(best + 1, count + 1))


def mean_scores(rows: Sequence[Row], best: Mapping[str, int]) -> list[tuple[float, float]]:
    """Each time at which the mean score of the runs rises, and that mean."""
    rises = []
    for row in rows:
        before = 0.0
        for seconds, count in row.improvements:
            now = score(best[row.instance], count)
            rises.append((seconds, now - before))
            before = now
    steps, total = [], 0.0
    for seconds, rise in sorted(rises):
        total += rise
        steps.append((seconds, total / len(rows)))
    return steps
