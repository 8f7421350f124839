"""Re-plans of a day that has changed at random, against enumeration.

The definitions see each order as a type of its own. The package gets like orders as one type.
"""

import itertools
import random
from dataclasses import replace

import pytest

import rcsp_sat
from rcsp_sat import InputError, Option, Paint, Pin, Quota, VehicleType
from tests.brute_force.conditions import ONLY_IN_REPLAN, moves_between
from tests.brute_force.definitions import Rules, Shift, non_dominated
from tests.support import follow_changes, seeds

OPTIONS = Option("a", 1, 2), Option("b", 1, 3)


class Day:
    """`old` are the published orders, `line` those that are built, and `ahead` those to build."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.paint = draw.choice([None, None, Paint(draw.choice([2, 3]), 1)])
        self.old = [f"A{at}" for at in range(draw.randint(5, 8))]
        new = ["N1", "N2"][: draw.choice([0, 0, 1, 2])]
        self.cars = {order: self._car(order) for order in self.old + new}
        self.built = max(0, len(self.cars) - draw.randint(5, 6))
        pulled = draw.sample(self.old, draw.choice([0, 0, 1]))
        cancelled = draw.sample(self.old[self.built :], draw.choice([0, 0, 1]))
        self.line = [it for it in self.old[: self.built] if it not in pulled]
        rest = self.old[self.built :] + new
        self.ahead = [it for it in rest if it not in pulled + cancelled] or rest[-1:]
        pulled = [it for it in pulled if it not in self.ahead]
        dropped = self.line[: draw.choice([0, 0, 1, 3])]
        self.listed = [it for it in self.line + self.ahead + pulled if it not in dropped]
        draw.shuffle(self.listed)
        self.keywords = {"built": self.built, "pull": pulled, **self._conditions()}
        self.events = {"unlisted": dropped, "pulled": pulled, "max_moves": seed % 3 == 0}

    def _car(self, order):
        needs = [it.name for it in OPTIONS if self.draw.random() < 0.5]
        return VehicleType(order, needs, 1, colour=self.paint and self.draw.choice(["red", "blue"]))

    def _conditions(self):
        """Those that a shuffled sequence just keeps, or now and then one that it may not."""
        draw, first = self.draw, len(self.line) + 1
        shuffled = dict(enumerate(draw.sample(self.ahead, len(self.ahead)), first))
        subjects = [{"option": "a"}, {"option": "b"}, {"order": draw.choice(self.ahead)}]
        quotas = []
        for subject in draw.sample(subjects, draw.randint(1, 3)):
            cycles = draw.choice([first, draw.choice([*shuffled])]), draw.choice([*shuffled])
            inside = [self.cars[shuffled[at]] for at in range(min(cycles), max(cycles) + 1)]
            held = sum(bool({*subject.values()} & {it.name, *it.options}) for it in inside)
            held = draw.randint(0, 1) if draw.random() < 0.1 else held
            quotas.append(Quota(tuple(sorted(cycles)), **subject, least=held, most=held))
        pins = dict(draw.sample([*shuffled.items()], min(len(shuffled), draw.choice([0, 0, 1, 2]))))
        return {"quotas": quotas, "pins": pins, "max_advance": draw.choice([None, None, 1, 2, 3])}

    def instance(self, orders, paint):
        types = {}
        for car in map(self.cars.get, orders):
            name = " ".join(["type", *car.options, car.colour or ""]).strip()
            like = (*(types[name].orders if name in types else ()), car.name)
            types[name] = replace(car, name=name, demand=len(like), orders=like)
        return rcsp_sat.Instance(OPTIONS, ["day"], list(types.values()), paint=paint)

    def published(self):
        instance = self.instance(self.old, self.paint and Paint())
        sequence = [instance.order_types[order] for order in self.old]
        return rcsp_sat.check(instance, {"day": sequence}).results[0]

    def points(self):
        """The moves and the cost of each valid sequence of orders."""
        cars = [self.cars[order] for order in self.line + self.ahead]
        shift = Shift(rcsp_sat.Instance(OPTIONS, ["day"], cars, paint=self.paint and Paint()))
        shift.paint, most = self.paint, self.keywords["max_advance"]
        shift.pins = [Pin(*it) for it in self.keywords["pins"].items()]
        shift.quotas = [replace(it, type=it.order, order=None) for it in self.keywords["quotas"]]
        rules, was, points = Rules(shift), self.old.index, {}
        for rest in itertools.permutations(self.ahead):
            orders = (*self.line, *rest)
            early = [was(it) - orders.index(it) for it in rest if it in self.old]
            if rules.allows("day", orders) and (most is None or max(early, default=0) <= most):
                moves = moves_between(self.old[self.built :], rest)
                points[orders] = moves, rules.score({"day": orders})["cost"]
        return points


def test_the_days_have_every_event_and_outcome():
    days = [Day(seed) for seed in range(30)]
    assert {min(day.points().values(), default=[None])[0] for day in days} >= {None, 0, 1, 2}
    assert all(sum(bool(day.events[name]) for day in days) > 3 for name in ONLY_IN_REPLAN)


@pytest.mark.parametrize(
    "seed", [pytest.param(it, marks=[pytest.mark.slow] * (it > 11)) for it in seeds(120)]
)
def test_a_replan_is_the_best_of_all_or_refused(api, short_searches, tmp_path, seed):
    day = Day(seed)
    points, engine = day.points(), ("auto", "rc2", "maxsat", "milp")[seed % 4]
    cap = day.draw.randint(0, 2) if day.events["max_moves"] else None
    within = [it for it in points.values() if cap is None or it[0] <= cap]
    plan, saved = (tmp_path / f"{it}.{('json', 'csv')[seed % 5 % 2]}" for it in ("old", "new"))
    api.write(day.published(), plan)
    today = day.instance(day.listed, day.paint and Paint())
    keywords = {"engine": engine, "max_moves": cap, "time_limit": 60, **day.keywords}
    if day.paint:
        keywords |= {"batch_limit": day.paint.batch_limit, "change_cost": 1}
    if not within:
        with pytest.raises(InputError, match=r"cannot|batch limit"):
            api.replan(today, plan, objective="cost", **keywords)
        return
    result = api.replan(today, plan, objective="cost", **keywords)
    best = min(within, key=lambda it: it[:: 1 if cap is None else -1])
    assert (result.status, points[tuple(result.orders)]) == ("optimal", best)
    assert (result.moves, result.metrics["cost"]) == best
    if cap is None:
        assert [(it["moves"], it["value"]) for it in result.trade_off] == non_dominated({*within})
    assert follow_changes(day.old, result.change_list) == result.orders

    api.write(result, saved)
    report = api.check(today, saved)
    assert report.ok
    assert (report.results[0].orders, report.results[0].moves) == (result.orders, result.moves)
    again = api.replan(today, saved, engine="rc2", objective="cost")
    assert (again.orders, again.change_list) == (result.orders, ())
