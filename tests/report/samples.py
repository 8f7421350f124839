"""Results for the views to show."""

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from rcsp_sat.model.parts import Option, VehicleType
from rcsp_sat.model.result import Level, Result
from tests.support import random_solution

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
