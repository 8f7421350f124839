"""The instances that are enumerated, and the questions that are asked of each."""

import itertools
import random
from dataclasses import dataclass
from functools import cached_property

from rcsp_sat import read
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from tests.brute_force.conditions import CONDITIONS
from tests.brute_force.definitions import Rules, Shift, non_dominated
from tests.support import (
    CASES,
    LINE_CASES,
    PAINT_CASES,
    WITHOUT_PAINT,
    answers,
    fractions,
    optima,
    random_instance,
    random_solution,
)

# Engines go by an objective's description, so they must also handle those that they never met.
DESCRIBED = OBJECTIVES | {
    "stations": Objective("stations", "", combine="any", per=("plan", "option")),
    "peak": Objective("peak", "", combine="worst", per=("option", "cycle")),
}
ON_A_SHIFT = [name for name, it in CONDITIONS.items() if not it.only_in_fill]


@dataclass(frozen=True)
class Question:
    """`kind` is `optimum`, `order`, `front`, or `capped`: an optimum under caps on others."""

    kind: str
    names: tuple[str, ...]


def drawn_shift(seed, conditions, blind=None, **sizes):
    """A random shift under the conditions, and a multi-sequence that keeps all but `blind`."""
    plain, draw = random_instance(seed, **sizes), random.Random(f"conditions {seed}")
    shift, witness = Shift(plain), random_solution(plain, seed).names()
    for name, condition in CONDITIONS.items():
        if name == blind:
            condition.put_blindly(shift, draw)
        elif name in conditions:
            condition.put(shift, witness, draw)
    return shift, witness


def replanned(start, seed):
    """The multi-sequence under random limits that it keeps, and with a random published plan."""
    shift, draw = Shift(start.instance), random.Random(seed)
    for name in ["quotas"] * (seed % 3 > 0) + ["max_drift"] * (seed % 5 < 2) + ["published"]:
        CONDITIONS[name].put(shift, start.names(), draw)
    return MultiSequence(shift.instance(), start.assignment)


def some_conditions(seed):
    draw = random.Random(f"mixture {seed}")
    return [name for name in ON_A_SHIFT if draw.random() < CONDITIONS[name].chance]


class Problem:
    """Subclasses give a `name`, a `group`, a `shift` and `questions`."""

    threads, tie_break, described = 2, False, ()

    @cached_property
    def instance(self):
        return self.shift.instance()

    @cached_property
    def rules(self):
        return Rules(self.shift)

    @cached_property
    def scores(self):
        return self.rules.every_score()

    def reachable(self, names):
        """The values that these metrics take together."""
        return {tuple(score[name] for name in names) for score in self.scores}

    def answer(self, question):
        """The points of a front, or the one best point."""
        points = self.reachable(question.names)
        return non_dominated(points) if question.kind == "front" else [min(points)]


class Case(Problem):
    """One whose answers are stored, as some take seconds to enumerate."""

    def __init__(self, path, group):
        self.name, self.path, self.group = path.stem, path, group
        self.best = {
            Question("order" if "," in names else "optimum", (*names.split(","),)): [values]
            for names, values in optima(path).items()
        } | {
            Question("front", (*names.split(","),)): sorted(map(fractions, points))
            for names, points in answers(path).get("fronts", {}).items()
        }
        self.questions = list(self.best)

    @cached_property
    def shift(self):
        return Shift(read(self.path))

    def answer(self, question):
        return self.best[question]


class Mixture(Problem):
    group = "mixtures"

    def __init__(self, seed, conditions):
        self.name, self.seed, self.conditions = "-".join([*conditions, str(seed)]), seed, conditions
        if not conditions:  # with paint, ties would take seconds
            self.name, self.threads, self.tie_break = f"isolated-{seed}", 1 + seed % 3, True
        draw = random.Random(f"objectives {seed}")
        needed = [it for name in conditions for it in CONDITIONS[name].objectives]
        names = [*dict.fromkeys([*needed, *draw.sample(list(WITHOUT_PAINT), 3)])]
        names = names[: draw.choice([2, 3, 3])]
        self.names = tuple(draw.sample(names, len(names)))
        self.described = [it for it in DESCRIBED if it != "moves" or it in needed]
        self.questions = [
            *(Question("optimum", (name,)) for name in self.names),
            *(Question(kind, self.names) for kind in ("order", "front")),
            *(Question("capped", (name,)) for name in self.described),
        ]

    @cached_property
    def drawn(self):
        return drawn_shift(self.seed, self.conditions)

    @property
    def shift(self):
        return self.drawn[0]

    @property
    def start(self):
        return MultiSequence.from_names(self.instance, self.drawn[1]).assignment


class Alone(Mixture):
    """One condition, on a shift where a method that overlooks it gives another answer."""

    group = "alone"

    def __init__(self, seed, condition, plans):
        super().__init__(seed, [condition])
        self.name, self.plans = f"only-{condition}-{plans}-plans", plans

    @cached_property
    def drawn(self):
        def best(rules):
            return min(tuple(it[name] for name in self.names) for it in rules.every_score())

        for seed in range(1000 * self.seed, 1000 * self.seed + 1000):
            shift, witness = drawn_shift(seed, self.conditions, cars=5, plans=self.plans)
            has_fleets = any(it.is_fleet for it in shift.types)
            if has_fleets and best(Rules(shift)) != best(Rules(shift, *self.conditions)):
                return shift, witness
        raise AssertionError(f"{self.name}: the condition never changes the answer")


_CASES = {"isolated_cases": CASES, "line_cases": LINE_CASES, "paint_cases": PAINT_CASES}
ENUMERATED = [Case(path, group) for group, paths in _CASES.items() for path in paths]
PROBLEMS = [
    *ENUMERATED,
    *(Alone(seed, *it) for seed, it in enumerate(itertools.product(ON_A_SHIFT, (1, 3)))),
    *(Mixture(seed, []) for seed in range(100, 124)),
    *(Mixture(seed, some_conditions(seed)) for seed in range(200, 308)),
]
