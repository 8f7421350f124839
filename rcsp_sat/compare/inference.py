"""What the runs show beyond chance. The unit of evidence is the instance, never the single run."""

import itertools
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.compare.rows import Name

LEVEL = 0.05
_RESAMPLES = 2000
_TIE_SECONDS, _TIE_SHARE = 0.02, 0.05  # times this near are the machine's noise
Measure = Literal["par2", "score"]
Sample = NDArray[np.float64]
"""[instance]: the mean over the seeds."""


class Interval(NamedTuple):
    """A mean, with its 95% confidence interval unless there is only one instance."""

    mean: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Comparison:
    """Two configurations, each an encoding and a solver, on one measure.

    `first` has the better mean, by `difference`. It is ahead on `wins` instances, and behind on
    `losses`. `p` is adjusted for all the campaign's tests, and None where there was none to make.
    """

    measure: Measure
    first: Name
    second: Name
    difference: Interval
    wins: int
    losses: int
    p: float | None
    is_same: bool  # the same recipe and solver, under two names

    @property
    def is_different(self) -> bool:
        """The test and the interval must agree, so neither a few outliers nor trifles decide."""
        is_significant = self.p is not None and self.p < LEVEL and self.wins > self.losses
        return is_significant and (self.difference.low or 0) > 0


def interval(sample: Sample) -> Interval:
    """By the percentile bootstrap, with a fixed seed so that a report repeats."""
    from scipy.stats import bootstrap

    if len(sample) < 2:
        return Interval(float(sample.mean()))
    options: dict[str, Any] = {"n_resamples": _RESAMPLES, "batch": 500, "method": "percentile"}
    found = bootstrap([sample], np.mean, random_state=np.random.default_rng(0), **options)
    return Interval(float(sample.mean()), *map(float, found.confidence_interval))


def compare_pairs(
    samples: Mapping[Measure, Mapping[Name, Sample]], is_same: Callable[[Name, Name], bool]
) -> tuple[Comparison, ...]:
    """Every pair on every measure, by Wilcoxon's signed-rank test with Holm's correction."""
    found = []
    for measure, own in samples.items():
        ranked = sorted(own, key=lambda name: own[name].mean(), reverse=measure == "score")
        for first, second in itertools.combinations(ranked, 2):
            gains, told = _gains(measure, own[first], own[second])
            same = is_same(first, second)
            counts = int((told > 0).sum()), int((told < 0).sum())
            p = None if same or not len(told) else _signed_rank(told)
            found.append(Comparison(measure, first, second, interval(gains), *counts, p, same))
    tested = sorted((it.p, at) for at, it in enumerate(found) if it.p is not None)
    adjusted = 0.0
    for rank, (p, at) in enumerate(tested):
        adjusted = min(1.0, max(adjusted, p * (len(tested) - rank)))
        found[at] = replace(found[at], p=adjusted)
    return tuple(found)


def fewest_instances(tests: int) -> int:
    """With fewer, not even a win on every one is significant among so many tests."""
    return next(count for count in itertools.count(1) if max(1, tests) * 2 / 2**count < LEVEL)


def _gains(measure: Measure, first: Sample, second: Sample) -> tuple[Sample, Sample]:
    """How much better the first is on each instance; and the same without the ties."""
    if measure == "score":
        gains, noise = first - second, np.full(len(first), 1e-12)
    else:
        gains = second - first
        noise = np.maximum(_TIE_SECONDS, _TIE_SHARE * np.minimum(first, second))
    return gains, gains[np.abs(gains) > noise]


def _signed_rank(gains: Sample) -> float:
    from scipy.stats import wilcoxon

    if len(gains) < 2:
        return 1.0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # older versions warn of equal ranks
        # The exact distribution assumes distinct ranks; with equal ones it errs towards caution.
        return float(wilcoxon(gains, method="exact" if len(gains) <= 50 else "approx").pvalue)
