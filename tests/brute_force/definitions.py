"""The problem by its definitions, in plain Python. Nothing here calls the package's own logic."""

import itertools
import operator
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

from rcsp_sat import Instance
from tests.brute_force.conditions import CONDITIONS, drift_of

_ARGUMENTS = ("options", "plans", "types", "costs")
_KEYWORDS = ("previous", "open_end", "pins", "frozen", "paint", "cost_per")
_KEYWORDS += ("quotas", "max_drift", "published", "max_advance")


class Shift(SimpleNamespace):
    """The parts of an instance. Unlike one, it can be changed, and may have no valid sequence."""

    order_book = planned = None  # what `fill` is given

    def __init__(self, instance):
        parts = ("cars", *_ARGUMENTS, *_KEYWORDS)
        super().__init__(**{name: getattr(instance, name) for name in parts})

    def instance(self):
        return Instance(**{name: getattr(self, name) for name in (*_ARGUMENTS, *_KEYWORDS)})


@dataclass(frozen=True)
class Row:
    """One plan's sequence, and the (plan, option, last cycle) of each window that it violates."""

    names: tuple[str, ...]
    violated: list[tuple[str, str, int]]
    excess: int
    colour_changes: int
    cost: Decimal | int
    drift: int


class Rules:
    """Those of an isolated shift, as its conditions change them. `without` leaves one out."""

    def __init__(self, shift, without=None):
        self.shift, self.types = shift, {it.name: it for it in shift.types}
        self.demands = {
            plan: {it.name: it.demand[at] if it.is_fleet else it.demand for it in shift.types}
            for at, plan in enumerate(shift.plans)
        }
        self.before = []
        self.first_end, self.last_end = lambda q: q, lambda q: shift.cars
        self.times_paid, self.change_cost = lambda beyond: 1, 0
        self.moves = lambda names: 0
        self._required = []
        for name, condition in CONDITIONS.items():
            if name != without:
                condition.define(shift, self)
        self.windows = [
            (option, end)
            for option in shift.options
            for end in range(self.first_end(option.q), self.last_end(option.q) + 1)
        ]

    def require(self, holds):
        """`holds` is given a plan's name and its cars."""
        self._required.append(holds)

    def allows(self, plan, names):
        cars = [self.types[name] for name in names]
        return all(holds(plan, cars) for holds in self._required)

    def is_valid(self, sequences):
        return (
            list(sequences) == list(self.demands)
            and len({self._common_part(names) for names in sequences.values()}) == 1
            and all(Counter(it) == Counter(self.demands[plan]) for plan, it in sequences.items())
            and all(self.allows(plan, names) for plan, names in sequences.items())
        )

    def overloads(self, names):
        """{(option, last cycle): cars beyond p}, for every window."""
        line = [*self.before, *map(self.types.get, names)]
        overloads = {}
        for option, end in self.windows:
            stop = len(self.before) + end
            needing = sum(
                option.name in car.options for car in line[max(0, stop - option.q) : stop]
            )
            overloads[option.name, end] = max(0, needing - option.p)
        return overloads

    def score(self, sequences):
        return self._metrics(self._counts([self._row(*it) for it in sequences.items()]))

    def multi_sequences(self):
        """The rows of each valid one."""
        for by_plan in self.fillings_by_plan():
            yield from itertools.product(*by_plan)

    def fillings_by_plan(self):
        """For each order of the regular cars, each plan's valid rows."""
        first = Counter(next(iter(self.demands.values())))
        for common in _orders(self._common_part(first.elements())):
            yield [list(self._fillings(plan, common)) for plan in self.demands]

    def every_score(self):
        """The metrics that valid multi-sequences reach, without repeats."""
        distinct = {tuple(self._counts(rows).items()) for rows in self.multi_sequences()}
        return [self._metrics(dict(counts)) for counts in distinct]

    def _common_part(self, names):
        return tuple("" if self.types[name].is_fleet else name for name in names)

    def _fillings(self, plan, common):
        fleet = [it for it in Counter(self.demands[plan]).elements() if self.types[it].is_fleet]
        for filling in map(iter, _orders(fleet)):
            names = tuple(name or next(filling) for name in common)
            if self.allows(plan, names):
                yield self._row(plan, names)

    def _row(self, plan, names):
        beyond = {window: cars for window, cars in self.overloads(names).items() if cars}
        colours = [car.colour for car in (*self.before[-1:], *map(self.types.get, names))]
        changes = sum(one != other for one, other in itertools.pairwise(colours))
        cost = sum(self._price(plan, *it) * self.times_paid(cars) for it, cars in beyond.items())
        cost = cost + changes * self.change_cost
        violated, drift = [(plan, *it) for it in beyond], drift_of([*map(self.types.get, names)])
        return Row(names, violated, sum(beyond.values()), changes, cost, drift)

    def _price(self, plan, option, end):
        matching = [
            rule.cost
            for rule in self.shift.costs
            if rule.option in (None, option) and rule.plan in (None, plan)
            if rule.cycles is None or rule.cycles[0] <= end <= rule.cycles[1]
        ]
        return matching[-1] if matching else 1

    def _counts(self, rows):
        """Each metric, before it is divided."""
        violated = [window for row in rows for window in row.violated]
        by_plan, by_option, by_cycle = (Counter([it[at] for it in violated]) for at in range(3))
        pairs = itertools.combinations([row.names for row in rows], 2)
        return {
            **dict.fromkeys(("violations", "g4", "g4_hat"), len(violated)),
            "cost": sum(row.cost for row in rows),
            "excess": sum(row.excess for row in rows),
            "changes": sum(sum(map(operator.ne, *pair)) for pair in pairs),
            "colour_changes": sum(row.colour_changes for row in rows),
            "moves": self.moves(rows[0].names),
            "drift": max(row.drift for row in rows),
            "g1": len(by_plan),
            "g2": len(by_option),
            "g3": len(by_cycle),
            "g5": _most(by_plan),
            "g6": _most(by_option),
            "g7": _most(by_cycle),
            # Two that the package does not offer, for the engines that go by a description.
            "stations": len({(plan, option) for plan, option, _ in violated}),
            "peak": _most(Counter([(option, end) for _, option, end in violated])),
        }

    def _metrics(self, counts):
        plans, options, windows = len(self.demands), len(self.shift.options), len(self.windows)
        cycles = self.last_end(max(option.q for option in self.shift.options))
        wholes = {
            "g1": plans,
            "g2": options,
            "g3": cycles,
            "g4_hat": plans * options * cycles,
            "g4": plans * windows,
            "g5": windows,
            "g6": cycles * plans,
            "g7": options * plans,
        }
        return {name: Fraction(count) / (wholes.get(name) or 1) for name, count in counts.items()}


def plain_overloads(instance, names):
    """{(index of the option, last cycle): cars beyond p}, for a sequence of any length."""
    shift, index = Shift(instance), {it.name: at for at, it in enumerate(instance.options)}
    shift.cars = len(names)
    return {(index[it], end): cars for (it, end), cars in Rules(shift).overloads(names).items()}


def non_dominated(points):
    def beats(one, other):
        return one != other and all(a <= b for a, b in zip(one, other, strict=True))

    return sorted(it for it in points if not any(beats(other, it) for other in points))


def _orders(names):
    return sorted(set(itertools.permutations(names)))


def _most(counter):
    return max(counter.values(), default=0)
