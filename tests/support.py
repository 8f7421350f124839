"""What tests share: the enumerated cases, random instances, brute force and the command line."""

import itertools
import json
import os
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from rcsp_sat.model.entities import CostRule, Option, Paint, Pin, PreviousCar, VehicleType
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.runtime.native.cache import every_kernel
from rcsp_sat.runtime.native.kernel import object_codes
from rcsp_sat.search.construct.repair import repaired

ROOT = Path(__file__).parents[1]
ANSWERS = ROOT / "tests/cases/answers.json"
CASES, LINE_CASES, PAINT_CASES = (
    sorted(set((ROOT / "tests/cases" / folder).glob("*.json")) - {ANSWERS})
    for folder in ("", "line", "paint")
)
WITHOUT_MOVES = {name: it for name, it in OBJECTIVES.items() if name != "moves"}
WITHOUT_PAINT = {name: it for name, it in WITHOUT_MOVES.items() if name != "colour_changes"}
PLUGINS = ROOT / "tests/inputs/plugins"
COMMAND = [sys.executable, "-m", "rcsp_sat"]
EVERY_CASE = os.environ.get("RCSP_SAT_EVERY_CASE")


def seeds(count):
    """Of a long random test. CI has time for the first half."""
    return range(count if EVERY_CASE else count // 2)


def answers(case):
    """The optima, fronts and sample of a case, from full enumeration."""
    return json.loads(ANSWERS.read_text())[case.stem]


def optima(case):
    """The exact values of each objective and order of a case, by their names."""
    known = answers(case)
    orders = {name: [value] for name, value in known["optimum"].items()}
    return {it: fractions(v) for it, v in (orders | known.get("lexicographic", {})).items()}


def exact(result, names):
    return tuple(result.metrics.exact[name] for name in names.split(","))


def public_data(relative):
    """A path under the third-party data kept beside the checkout; skips when it is absent."""
    path = ROOT.parent / "shared/data" / relative
    if not path.exists():
        pytest.skip(f"third-party data {relative} is not beside this checkout")
    return path


def compile_kernels():
    for kernel in every_kernel():
        object_codes([kernel])


def run_cli(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, **options)


def random_instance(seed, cars=None, plans=None, options=None, longest=5):
    """A seeded instance with every edge case likely; by default small enough to enumerate."""
    rng = random.Random(seed)
    cars = cars or rng.randint(3, 7)
    plan_names = [f"plan{at}" for at in range(plans or rng.randint(1, 3))]
    stations = []
    for at in range(options or rng.randint(1, 3)):
        q = rng.choice([*range(2, longest + 1), rng.choice([1, cars, cars + 2])])
        p = rng.choice([1, 1, max(1, q // 2), rng.randint(0, q)])
        stations.append(Option(f"o{at}", p, q))

    def split(total, parts):
        drawn = rng.choices(range(parts), k=total)
        return [drawn.count(part) for part in range(parts)]

    def needs():
        return [option.name for option in stations if rng.random() < 0.55]

    slots = rng.randint(0, min(cars, max(3, cars // 3)))
    kinds = 3 if cars < 10 else 8
    types = [VehicleType(f"R{at}", needs(), n) for at, n in enumerate(split(cars - slots, kinds))]
    if slots:
        fleets = rng.randint(2, 3)
        demands = zip(*(split(slots, fleets) for _ in plan_names), strict=True)
        types += [VehicleType(f"F{at}", needs(), demand) for at, demand in enumerate(demands)]
    rng.shuffle(types)
    rules = []
    for _ in range(rng.choice([0, 1, 2, 3])):
        first = rng.randint(1, cars)
        rules.append(
            CostRule(
                rng.choice(["0", "0.1", "2.5", "3", "7"]),
                rng.choice([None, rng.choice(stations).name]),
                rng.choice([None, rng.choice(plan_names)]),
                rng.choice([None, (first, rng.randint(first, cars))]),
            )
        )
    return Instance(stations, plan_names, types, rules, f"random-{seed}")


def on_random_line(instance, seed):
    """The instance with a random mix of the line's conditions, which can all be met."""
    rng, cars = random.Random(seed), instance.cars
    witness = random_solution(instance, seed).assignment
    names = [vehicle.name for vehicle in instance.types]
    options = [option.name for option in instance.options]
    previous = [
        PreviousCar([name for name in options if rng.random() < 0.6])
        for _ in range(rng.choice([0, 1, 3, 20]))
    ]
    alike = [at for at in range(cars) if len(set(witness[:, at])) == 1]
    pinned = rng.sample(alike, min(len(alike), rng.choice([0, 0, 1, 2, cars // 3])))
    types = list(instance.types)
    for kind, vehicle in enumerate(types):
        cycles = (np.flatnonzero(witness[0] == kind) + 1).tolist() or [rng.randint(1, cars)]
        if not vehicle.is_fleet and rng.random() < 0.4 * (seed % 3 > 0):
            span = rng.randint(1, cycles[0]), rng.randint(cycles[-1], cars + 1)
            types[kind] = replace(vehicle, cycles=span)
    built = rng.choice([0, 0, rng.randint(1, cars)])
    frozen = {
        plan: [names[kind] for kind in row[:built]]
        for plan, row in zip(instance.plans, witness, strict=True)
    }
    open_end = rng.random() < 0.6
    late = [CostRule(4, cycles=(cars, cars + 2))] * (open_end and bool(instance.costs))
    return replace(
        instance,
        types=types,
        costs=[*instance.costs, *late],
        previous=rng.choice([None, previous, previous]),
        open_end=open_end,
        pins=[Pin(at + 1, names[witness[0, at]]) for at in pinned],
        frozen=frozen,
    )


def with_random_paint(instance, seed, witness=None):
    """The instance with colours, costs for them, and a batch limit that `witness` just keeps."""
    rng = random.Random(seed)
    witness = random_solution(instance, seed).assignment if witness is None else witness
    palette = ["red", "blue", "white", "7"][: rng.randint(2, 4)]
    types = [replace(it, colour=rng.choice(palette)) for it in instance.types]
    previous = instance.previous and [
        replace(car, colour=rng.choice([*palette, "green"])) for car in instance.previous
    ]
    limit = rng.choice([None, *[longest_batch(types, witness)] * 3])
    paint = Paint(limit, rng.choice(["0", "0.5", "1", "4", "1000"]))
    per = rng.choice(["window", "car"])
    return replace(instance, types=types, previous=previous, paint=paint, cost_per=per)


def longest_batch(types, assignment):
    colours = ([types[kind].colour for kind in row] for row in assignment)
    return max(len(list(run)) for row in colours for _, run in itertools.groupby(row))


def random_solution(instance, seed=0):
    rng = np.random.default_rng(seed)
    kinds = np.arange(len(instance.types))
    assignment = np.tile(
        rng.permutation(np.repeat(kinds, instance.demand[0])), (instance.shape[0], 1)
    )
    slots = instance.is_fleet[assignment[0]]
    for row, demand in zip(assignment, instance.demand, strict=True):
        row[slots] = rng.permutation(np.repeat(kinds, demand * instance.is_fleet))
    return MultiSequence(instance, repaired(instance, assignment))


def keeps_domains(instance, assignment):
    """The pins, frozen cycles and ranges, straight from their definitions."""
    for plan, row in zip(instance.plans, assignment, strict=True):
        cars = [instance.types[kind] for kind in row]
        built = dict(instance.frozen).get(plan, ())
        if (
            any(cars[pin.cycle - 1].name != pin.type for pin in instance.pins)
            or tuple(car.name for car in cars[: len(built)]) != built
            or any(
                it.cycles and not it.cycles[0] <= at <= it.cycles[1]
                for at, it in enumerate(cars, 1)
            )
        ):
            return False
    return True


def all_solutions(instance):
    """Every multi-sequence of a tiny instance."""
    kinds = np.arange(len(instance.types))

    def orders(items):
        return sorted(set(itertools.permutations(items.tolist())))

    fillings = [orders(np.repeat(kinds, demand * instance.is_fleet)) for demand in instance.demand]
    for common in orders(np.repeat(np.where(instance.is_fleet, -1, kinds), instance.demand[0])):
        assignment = np.tile(common, (len(instance.plans), 1))
        slots = assignment[0] < 0
        for filling in itertools.product(*fillings):
            assignment[:, slots] = filling
            limit = instance.conditions.batch_limit or instance.cars
            if (
                keeps_domains(instance, assignment)
                and instance.count_limits.are_kept(assignment)
                and longest_batch(instance.types, assignment) <= limit
            ):
                yield MultiSequence(instance, assignment)


def all_counts(instance, objectives):
    """The set of count vectors that the instance's multi-sequences reach."""
    return {tuple(it.count(found) for it in objectives) for found in all_solutions(instance)}


def fractions(texts):
    return tuple(map(Fraction, texts))


def follow_changes(published, changes):
    """What the line makes of the published orders or types by a change list, with no other help."""
    taken = {it.from_cycle: it.order or it.type for it in changes if it.from_cycle}
    assert all(published[cycle - 1] == car for cycle, car in taken.items())
    cars = [car for cycle, car in enumerate(published, 1) if cycle not in taken]
    for it in (it for it in changes if it.to_cycle):
        assert cars[: it.to_cycle - 1][-1:] == [it.follows or it.follows_type][: it.to_cycle - 1]
        cars.insert(it.to_cycle - 1, it.order or it.type)
    return cars
