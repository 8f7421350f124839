"""Results for the views to show."""

import random
from dataclasses import replace

from rcsp_sat.model.entities import ColumnRole, Option, PreviousCar, Reading, VehicleType
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.result import Level, Result
from tests.support import on_random_line, random_instance, random_solution

ODD_NAMES = [
    "<b>",
    "[/red]",
    "=1+1",
    "Furgón",
    "a\nb",
    ":car:",
    "\x1b[2J",
    "$x^$",
    "</script><img src=x>",
    "\"'&amp;",
    "救急車",
    "<script>alert(1)</script>",
    '" onclick="alert(1)',
    "{{ 7*7 }}{% raw %}",
    "\u202egnp",
]

SHIFT = Instance(
    [Option("sunroof", 1, 3), Option("siren", 1, 2)],
    ["quiet", "busy"],
    [
        VehicleType("sedan", ["sunroof"], 2),
        VehicleType("van", [], 2),
        VehicleType("ambulance", ["siren"], [1, 2]),
        VehicleType("forestry", [], [1, 0]),
    ],
    name="shift",
)
# sunroof is overloaded in cycles 1 to 3 of both plans, and siren in cycles 5 to 6 of `busy`.
OVERLOADED = MultiSequence(SHIFT, [[0, 1, 0, 1, 3, 2], [0, 1, 0, 1, 2, 2]])
ROBUST = MultiSequence(SHIFT, [[0, 2, 1, 0, 3, 1], [0, 2, 1, 0, 2, 1]])


def level(name, *proof):
    return Level(OBJECTIVES[name], *proof)


def result_of(solution, *levels, **details):
    return Result(solution, levels or (level("violations"),), details=details)


def random_result(instance, seed=0):
    return result_of(random_solution(instance, seed))


def odd_result():
    """Every name is awkward, and every station is overloaded in every plan."""
    options = [Option(name, 0, 2) for name in ODD_NAMES]
    types = [
        VehicleType(name, [name], [2] * len(ODD_NAMES) if at % 2 else 2)
        for at, name in enumerate(ODD_NAMES)
    ]
    instance = Instance(options, ODD_NAMES, types, name="".join(ODD_NAMES), notices=ODD_NAMES)
    return result_of(random_solution(instance), level("violations", 1, "<b>"), engine="<b>")


def odd_order_result():
    """`odd_result`, with awkward text also wherever an order list or a real line brings some."""
    instance = odd_result().instance
    types = [
        it if it.is_fleet else replace(it, orders=(f"1{it.name}", f"2{it.name}"), cycles=(1, 99))
        for it in instance.types
    ]
    orders = [order for it in types for order in it.orders]
    columns = tuple(ColumnRole(f"at {it}", f"header {it}", f"role {it}") for it in ODD_NAMES)
    return random_result(
        replace(
            instance,
            types=types,
            previous=[PreviousCar([], "<script>old</script>")],
            carried={f"header {it}": dict.fromkeys(orders, f"text {it}") for it in ODD_NAMES},
            reading=Reading("<i>list</i>", columns, tuple(f"doubt {it}" for it in ODD_NAMES)),
        )
    )


def order_list(cars, seed=0):
    """A row per vehicle, with types that are named by their options."""
    rng, alike = random.Random(seed), {}
    options = [Option(f"long option name {at}", 1 + at % 2, 3 + at) for at in range(8)]
    orders = [f"WO{number:05}" for number in range(cars)]
    for order in orders:
        needs = tuple(it.name for it in options if rng.random() < it.p / it.q)
        alike.setdefault(needs, []).append(order)
    types = [
        VehicleType("+".join(needs) or "plain", needs, len(names), orders=names)
        for needs, names in alike.items()
    ]
    carried = {"dealer": {it: f"00{it[2:]}" for it in orders[::2]}, "note": {orders[0]: "=1+1"}}
    return Instance(options, ["plan"], types, name="orders", carried=carried)


def with_orders(solution):
    """The same sequences of `SHIFT`, where the sedans are S1 and S2, and the vans V1 and V2."""
    types = [
        it if it.is_fleet else replace(it, orders=[f"{it.name[0].upper()}{n}" for n in (1, 2)])
        for it in SHIFT.types
    ]
    return MultiSequence(replace(SHIFT, types=types), solution.assignment)


def doubted(solution):
    """The same sequences, of an instance about which the reader has a warning."""
    reading = Reading("a table", doubts=("the ratios may be reversed",))
    return MultiSequence(replace(solution.instance, reading=reading), solution.assignment)


def edge_case_solution(seed):
    """Small, with several plans or one, and on a real line for odd seeds."""
    instance = random_instance(seed, cars=[None, 30, 90][seed % 3])
    return random_solution(on_random_line(instance, seed) if seed % 2 else instance, seed)
