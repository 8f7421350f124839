import random
from types import SimpleNamespace

import pytest

from rcsp_sat import Instance, Option, VehicleType
from rcsp_sat.bounds.implied import lower_bounds
from rcsp_sat.engines.protocol import Task
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.engines.relaxed_rc2 import Relaxation, RelaxedRc2Engine, relaxations
from rcsp_sat.maxsat.encoding.recipe import load_recipe
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES
from tests.brute_force.problems import drawn_shift, some_conditions
from tests.support import all_solutions, seeds

RC2 = Rc2Engine(load_recipe("cumulative"), guided=True)


@pytest.mark.parametrize("seed", seeds(36))
def test_its_bound_lies_between_the_least_on_its_windows_and_the_optimum(seed):
    shift, witness = drawn_shift(seed, some_conditions(seed), plans=3, options=3)
    instance, draw = shift.instance(), random.Random(seed)
    total = OBJECTIVES[("violations", "cost", "excess")[seed % 3]]
    plans, options = (tuple(sorted(draw.sample(range(3), draw.randint(1, 2)))) for _ in range(2))
    start = MultiSequence.from_names(instance, witness)
    counted = tuple(lower_bounds(instance, total, []))
    task, heard = Task(instance, total, {}, 60, None, 0, start.assignment, 0, counted), []
    RelaxedRc2Engine(RC2, Relaxation(plans, options)).run(task, SimpleNamespace(send=heard.append))

    def within(solution):
        lanes = ((plan, option) for plan in plans for option in options)
        return sum(total.total(instance, solution.overloads[at], at) for at in lanes)

    solutions = list(all_solutions(instance))
    bound = max(message.count for message in heard)
    assert bound <= min(map(total.count, solutions))
    if not instance.paint and instance.max_drift is None:  # which the relaxation leaves out
        assert bound >= min(map(within, solutions))


def test_relaxations_grow_from_the_worst_plans_and_options():
    options = [Option(name, 1, 2) for name in ("roof", "siren", "hook")]
    types = [
        VehicleType("open", ["roof"], 2),
        VehicleType("patrol", ["siren"], (0, 5)),
        VehicleType("van", [], (5, 0)),
    ]
    rows = [[0, 0, *[2] * 5], [0, 0, *[1] * 5]]
    solution = MultiSequence(Instance(options, ["calm", "busy"], types), rows)
    found = relaxations(solution, OBJECTIVES["violations"])
    assert found == [((1,), (0, 1)), ((0, 1), (0, 1))]
    solution = MultiSequence(solution.instance, [[*row[1:], 0] for row in rows])
    assert relaxations(solution, OBJECTIVES["violations"]) == [((1,), (1,)), ((0, 1), (1,))]
