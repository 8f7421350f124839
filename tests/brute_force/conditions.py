"""Each condition: how to put it on a tiny shift at random, and what it means.

`put` keeps `witness`, a multi-sequence as type names by plan, valid. `define` changes the `Rules`
of an isolated shift where the shift has the condition. A condition that can rule out every
multi-sequence also has `put_blindly`, and the `refusal` that must then name the cause.
"""

import itertools
import math
import operator
from collections import Counter
from dataclasses import replace

from rcsp_sat import CostRule, Paint, Pin, PreviousCar, Quota
from rcsp_sat.model.entities import Published, PublishedCar

COLOURS = ["red", "blue", "white", "7"]
NAMES_A_PLACE = r"'[RF]\d'.*cycles? \d|cycle \d.*'[RF]\d'"


class Condition:
    objectives = ()  # those that must be asked for, or the condition may go unnoticed
    refusal = None
    only_in_fill = False
    chance = 0.4  # of being in a mixture


class PreviousCars(Condition):
    def put(self, shift, witness, draw):
        shift.previous = [
            PreviousCar([it.name for it in shift.options if draw.random() < 0.6])
            for _ in range(draw.choice([0, 1, 3, 20]))
        ]

    def define(self, shift, rules):
        if shift.previous is not None:
            rules.before, rules.first_end = list(shift.previous), lambda q: 1


class OpenEnd(Condition):
    def put(self, shift, witness, draw):
        shift.open_end = True
        if shift.costs:
            shift.costs = [*shift.costs, CostRule(4, cycles=(shift.cars, shift.cars + 2))]

    def define(self, shift, rules):
        if shift.open_end:
            rules.last_end = lambda q: shift.cars + q - 1


class Pins(Condition):
    refusal = NAMES_A_PLACE

    def put(self, shift, witness, draw):
        cycles = enumerate(zip(*witness.values(), strict=True), 1)
        alike = [Pin(cycle, names[0]) for cycle, names in cycles if len(set(names)) == 1]
        shift.pins = draw.sample(alike, min(len(alike), draw.choice([1, 2, shift.cars // 3])))

    def put_blindly(self, shift, draw):
        shift.pins = [
            Pin(draw.randint(1, shift.cars), draw.choice(shift.types).name)
            for _ in range(draw.randint(1, 2))
        ]

    def define(self, shift, rules):
        rules.require(
            lambda plan, cars: all(cars[pin.cycle - 1].name == pin.type for pin in shift.pins)
        )


class Frozen(Condition):
    chance = 0.25
    refusal = NAMES_A_PLACE

    def put(self, shift, witness, draw):
        built = draw.choice([1, 2, draw.randint(1, shift.cars)])
        shift.frozen = {plan: names[:built] for plan, names in witness.items()}

    def put_blindly(self, shift, draw):
        built = [it.name for it in draw.choices(shift.types, k=draw.randint(1, 2))]
        shift.frozen = dict.fromkeys(shift.plans, built)

    def define(self, shift, rules):
        def begins_as_built(plan, cars):
            # An order book goes on from the first plan, which the harness names as followed.
            built = frozen.get(plan, frozen[shift.plans[0]])
            return [car.name for car in cars[: len(built)]] == list(built)

        if frozen := dict(shift.frozen):
            rules.require(begins_as_built)


class Ranges(Condition):
    refusal = NAMES_A_PLACE

    def put(self, shift, witness, draw):
        def around_its_cars(name):
            cycles = [at for at, it in enumerate(witness[shift.plans[0]], 1) if it == name]
            cycles = cycles or [draw.randint(1, shift.cars)]
            return draw.randint(1, cycles[0]), draw.randint(cycles[-1], shift.cars + 1)

        self._confine(shift, draw, around_its_cars)

    def put_blindly(self, shift, draw):
        self._confine(shift, draw, lambda _: sorted(draw.choices(range(1, shift.cars + 1), k=2)))

    def _confine(self, shift, draw, cycles):
        shift.types = [
            it if it.is_fleet or draw.random() < 0.5 else replace(it, cycles=cycles(it.name))
            for it in shift.types
        ]

    def define(self, shift, rules):
        rules.require(
            lambda plan, cars: all(
                car.cycles[0] <= cycle <= car.cycles[1]
                for cycle, car in enumerate(cars, 1)
                if car.cycles
            )
        )


class BatchLimit(Condition):
    objectives = ("cost", "colour_changes")
    refusal = f"colour '({'|'.join(COLOURS)})'|drop or ease one:\n  the batch limit"

    def put(self, shift, witness, draw):
        _paint(shift, draw)
        types = {it.name: it for it in shift.types}
        limit = max(_longest_batch(map(types.get, names)) for names in witness.values())
        shift.paint = replace(shift.paint, batch_limit=limit)

    def put_blindly(self, shift, draw):
        _paint(shift, draw)
        shift.paint = replace(shift.paint, batch_limit=draw.choice([1, 1, 2]))

    def define(self, shift, rules):
        if shift.paint and shift.paint.batch_limit:
            rules.require(lambda plan, cars: _longest_batch(cars) <= shift.paint.batch_limit)


class ChangeCost(Condition):
    objectives = ("cost", "colour_changes")

    def put(self, shift, witness, draw):
        _paint(shift, draw)
        shift.paint = replace(shift.paint, change_cost=draw.choice(["0", "0.5", "1", "4", "1000"]))

    def define(self, shift, rules):
        if shift.paint:
            rules.change_cost = shift.paint.change_cost


class CostPerCar(Condition):
    objectives = ("cost",)

    def put(self, shift, witness, draw):
        shift.cost_per = "car"

    def define(self, shift, rules):
        if shift.cost_per == "car":
            rules.times_paid = lambda beyond: beyond


class Quotas(Condition):
    refusal = r"cars? (with option|of type|of colour) '"

    def put(self, shift, witness, draw):
        types = {it.name: it for it in shift.types}
        for quota in self._drawn(shift, draw):
            held = [_held(quota, map(types.get, names)) for names in witness.values()]
            least, most = draw.choice(
                [(min(held), None), (None, max(held)), (min(held), max(held))]
            )
            shift.quotas = [*shift.quotas, replace(quota, least=least, most=most)]

    def put_blindly(self, shift, draw):
        sides = {"most": 0}, {"most": 1}, {"least": 1}, {"least": 1, "most": 2}
        shift.quotas = [replace(it, **draw.choice(sides)) for it in self._drawn(shift, draw)]

    def _drawn(self, shift, draw):
        subjects = [{"type": it.name} for it in shift.types]
        subjects += [{"option": it.name} for it in shift.options] * 2
        subjects += [{"colour": it.colour} for it in shift.types if it.colour]
        return [
            Quota(tuple(sorted(draw.choices(range(1, shift.cars + 1), k=2))), **subject)
            for subject in draw.choices(subjects, k=draw.randint(1, 3))
        ]

    def define(self, shift, rules):
        rules.require(
            lambda plan, cars: all(
                (it.least or 0) <= _held(it, cars) <= (len(cars) if it.most is None else it.most)
                for it in shift.quotas
            )
        )


class MaxDrift(Condition):
    chance = 0.25
    refusal = "--max-drift"

    def put(self, shift, witness, draw):
        types = {it.name: it for it in shift.types}
        shift.max_drift = max(drift_of([*map(types.get, names)]) for names in witness.values())

    def put_blindly(self, shift, draw):
        shift.max_drift = draw.choice([0, 0, 1])

    def define(self, shift, rules):
        if shift.max_drift is not None:
            rules.require(lambda plan, cars: drift_of(cars) <= shift.max_drift)


class PublishedPlan(Condition):
    """The witness in another order, perhaps with a car more or less."""

    objectives = ("moves",)
    chance = 0.25

    def put(self, shift, witness, draw):
        if shift.published is None:
            built, names = _built(shift), witness[shift.plans[0]]
            rest = names[built:] + [draw.choice(shift.types).name] * draw.randint(0, 1)
            rest = draw.sample(rest, max(0, len(rest) - draw.randint(0, 1)))
            cars = (PublishedCar(_symbol(shift, name)) for name in names[:built] + rest)
            shift.published = Published(tuple(cars), built)

    def define(self, shift, rules):
        if shift.published:
            rules.moves = lambda names: moves_between(*map(dict.values, _compared(shift, names)))


class MaxAdvance(PublishedPlan):
    chance = 0.15

    def put(self, shift, witness, draw):
        super().put(shift, witness, draw)
        shift.max_advance = max(0, _advance(shift, witness[shift.plans[0]]))

    def define(self, shift, rules):
        if (most := shift.max_advance) is not None:
            rules.require(lambda plan, cars: _advance(shift, [it.name for it in cars]) <= most)


class OrderBook(Condition):
    only_in_fill = True

    def put(self, shift, witness, draw):
        fleets = [it.name for it in shift.types if it.is_fleet]
        held = {*range(1, _built(shift) + 1), *(pin.cycle for pin in shift.pins)}
        cars = [
            name if cycle in held else draw.choice(fleets)
            for cycle, name in enumerate(witness[shift.plans[0]], 1)
            if name in fleets
        ]
        shift.order_book = {name: cars.count(name) for name in fleets}

    def define(self, shift, rules):
        if shift.order_book:
            rules.demands = {"actual": rules.demands[shift.plans[0]] | shift.order_book}


class Filled(Condition):
    only_in_fill = True

    def put(self, shift, witness, draw):
        shift.planned = witness

    def define(self, shift, rules):
        def keeps_the_regular_cars(plan, cars):
            pairs = zip(cars, shift.planned[shift.plans[0]], strict=True)
            return all(car.is_fleet or car.name == name for car, name in pairs)

        if shift.planned:
            rules.require(keeps_the_regular_cars)


# In the order in which they are put: the previous cars must be there before they get colours.
CONDITIONS = {
    "previous": PreviousCars(),
    "open_end": OpenEnd(),
    "pins": Pins(),
    "frozen": Frozen(),
    "ranges": Ranges(),
    "batch_limit": BatchLimit(),
    "change_cost": ChangeCost(),
    "cost_per": CostPerCar(),
    "quotas": Quotas(),
    "max_drift": MaxDrift(),
    "published": PublishedPlan(),
    "max_advance": MaxAdvance(),
    "demand": OrderBook(),
    "filled": Filled(),
}


ONLY_IN_REPLAN = ("unlisted", "pulled", "max_moves")  # `test_replans.py` draws these


def moves_between(old, new):
    """The cars that both have, less the most that stand in the same order in both."""

    def is_within(part, whole):
        rest = iter(whole)
        return all(car in rest for car in part)

    common = (Counter(old) & Counter(new)).total()
    parts = (it for size in range(common, -1, -1) for it in itertools.combinations(old, size))
    return common - next(len(it) for it in parts if is_within(it, new))


def drift_of(cars):
    """The furthest that the cars with an option, among the first t, lie outside t/T of them."""
    worst = 0
    for option in {name for car in cars for name in car.options}:
        counts = list(itertools.accumulate(int(option in car.options) for car in cars))
        for cycle, count in enumerate(counts, 1):
            share = cycle * counts[-1] / len(cars)
            worst = max(worst, count - math.ceil(share), math.floor(share) - count)
    return worst


def _built(shift):
    return len(dict(shift.frozen).get(shift.plans[0], ()))


def _symbol(shift, name):
    is_fleet = any(it.is_fleet for it in shift.types if it.name == name)
    return None if is_fleet and len(shift.plans) > 1 else name


def _compared(shift, names):
    """The symbols that are not built, by cycle: in the published plan, and in the new one."""
    old = list(enumerate(car.type for car in shift.published.cars))[shift.published.built :]
    return dict(old), dict(list(enumerate(_symbol(shift, it) for it in names))[_built(shift) :])


def _advance(shift, names):
    """The most cycles that a car comes early, with like cars paired in the best way."""
    old, new = _compared(shift, names)
    worst = 0
    for symbol in set(old.values()) & set(new.values()):
        was, now = ([at for at in cars if cars[at] == symbol] for cars in (old, new))
        pairs = min(len(was), len(now))
        pairings = itertools.product(*(itertools.combinations(it, pairs) for it in (was, now)))
        worst = max(worst, min(max(map(operator.sub, *it)) for it in pairings))
    return worst


def _held(quota, cars):
    inside = list(cars)[quota.cycles[0] - 1 : quota.cycles[1]]
    return sum(
        quota.type == car.name or quota.option in car.options or quota.colour == (car.colour or "")
        for car in inside
    )


def _paint(shift, draw):
    if shift.paint is None:
        palette, shift.paint = COLOURS[: draw.randint(2, 4)], Paint()
        shift.types = [replace(it, colour=draw.choice(palette)) for it in shift.types]
        shift.previous = shift.previous and [
            replace(car, colour=draw.choice([*palette, "green"])) for car in shift.previous
        ]


def _longest_batch(cars):
    return max(len(list(batch)) for _, batch in itertools.groupby(car.colour for car in cars))
