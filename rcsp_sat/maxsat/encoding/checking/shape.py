"""What an encoder is asked to say, and inputs on which to try its clauses."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from rcsp_sat.text import listing

Cnf = list[list[int]]
_MOST_ENUMERATED = 5_000
_SAMPLES = 150


@dataclass(frozen=True, order=True)
class Shape:
    """At most `bound` of `size` literals; or, with `windows`, of each run of `size` in a row.

    The inputs are the variables from 1: the literals, and then one for each window, which lifts
    its limit. An input assignment is written as the set of those that are true.
    """

    size: int
    bound: int
    windows: int = 0

    @property
    def length(self) -> int:
        return self.size + max(0, self.windows - 1)

    @property
    def inputs(self) -> int:
        return self.length + self.windows

    @cached_property
    def limits(self) -> list[tuple[range, list[int]]]:
        """The literals of each limit, and the variable that lifts it, if it has one."""
        return [
            (range(first, first + self.size), [self.length + first] * bool(self.windows))
            for first in range(1, max(1, self.windows) + 1)
        ]

    def literals(self, true: set[int]) -> list[int]:
        return [it if it in true else -it for it in range(1, self.inputs + 1)]

    def unlifted(self, true: set[int]) -> list[int]:
        """The limits that are broken, by their first literal."""
        return [
            group[0]
            for group, lifting in self.limits
            if len(true.intersection(group)) > self.bound and true.isdisjoint(lifting)
        ]

    def examples(self) -> tuple[list[set[int]], bool]:
        """Assignments to try, and whether they include every one that is allowed."""
        variables = range(1, self.inputs + 1)
        most = self.inputs if self.windows else self.bound + 1
        totals = itertools.accumulate(math.comb(self.inputs, n) for n in range(most + 1))
        if any(total > _MOST_ENUMERATED for total in totals):
            return list(self._near_the_bound(random.Random(0))), False
        every = (itertools.combinations(variables, count) for count in range(most + 1))
        return [*map(set, itertools.chain(*every))], True

    def _near_the_bound(self, rng: random.Random) -> Iterator[set[int]]:
        literals = range(1, self.length + 1)
        for _ in range(_SAMPLES):
            if self.windows:
                share = rng.uniform(0, min(1, 2 * self.bound / self.size))
                true = {it for it in literals if rng.random() < share}
                needed = [self.length + first for first in self.unlifted(true)]
                yield true | {*needed}
                yield true | {*rng.sample(needed, max(0, len(needed) - 1))}
            else:
                counts = self.bound, self.bound + 1, rng.randrange(self.size + 1)
                yield from ({*rng.sample(literals, count)} for count in counts)

    def subsets(self, group: Sequence[int], count: int) -> list[Sequence[int]]:
        """All those of a limit's literals with `count` members, or else a sample."""
        if math.comb(len(group), count) * len(self.limits) <= _MOST_ENUMERATED:
            return list(itertools.combinations(group, count))
        rng = random.Random(group[0])
        return [rng.sample(group, count) for _ in range(1 + 10 * _SAMPLES // len(self.limits))]

    def describe(self, true: set[int]) -> str:
        """An assignment, to follow "allows" or "forbids"."""
        own = sorted(it for it in true if it <= self.length)
        text = f"{len(own)} true ones" + f" (at {listing(own)})" * bool(own)
        if not self.windows:
            return text
        lifted = sorted(it - self.length for it in true if it > self.length)
        return f"{text} with `violated` true at {listing(lifted) or 'no window'}"

    def __str__(self) -> str:
        if self.windows:
            return f"at most {self.bound} of any {self.size} in a row of {self.length} literals"
        return f"at most {self.bound} of {self.size} literals"
