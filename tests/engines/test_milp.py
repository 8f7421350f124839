import math
import random
from dataclasses import replace
from types import SimpleNamespace

import psutil
import pytest

from rcsp_sat.engines.milp import MilpEngine
from rcsp_sat.engines.protocol import Bounded, Found, Task
from rcsp_sat.model.entities import CostRule
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from tests.support import all_counts, random_instance, random_solution

VIOLATIONS, COST = OBJECTIVES["violations"], OBJECTIVES["cost"]


def outcome(instance, objective, caps=None, seconds=math.inf, stop_after=math.inf, **more):
    """The counts of the solutions offered, in order, and the bounds."""
    sent = []
    link = SimpleNamespace(send=sent.append, stopped=lambda: len(sent) >= stop_after)
    MilpEngine().run(Task(instance, objective, caps or {}, seconds, None, **more), link)
    found = [MultiSequence(instance, it.assignment) for it in sent if isinstance(it, Found)]
    assert all(it.count(solution) <= cap for it, cap in (caps or {}).items() for solution in found)
    bounds = [message.count for message in sent if isinstance(message, Bounded)]
    return [objective.count(solution) for solution in found], bounds


def test_an_objective_is_read_from_its_description():
    stations = Objective("new", "overloaded stations", combine="any", per=("plan", "option"))
    instance = random_instance(20, cars=5)
    [best] = min(all_counts(instance, [stations]))
    counts, bounds = outcome(instance, stations)
    assert counts[-1] == bounds[-1] == best > 0


@pytest.mark.parametrize("seed", range(12))
def test_huge_weights_never_give_a_false_bound(seed):
    rng = random.Random(seed)
    costs = [f"{rng.randrange(10 ** rng.randint(1, 20))}.{rng.randrange(10**9)}" for _ in range(5)]
    rules = [CostRule(cost, cycles=(at, at)) for at, cost in enumerate(costs, 1)]
    instance = replace(random_instance(seed, cars=5), costs=rules)
    best, violations = min(all_counts(instance, [COST, VIOLATIONS]))
    counts, bounds = outcome(instance, COST)
    assert max(bounds, default=0) <= best <= counts[-1]
    _, bounds = outcome(instance, VIOLATIONS, {COST: best})
    assert all(bound <= violations for bound in bounds)


@pytest.mark.parametrize("ending", [{"seconds": 0.2}, {"stop_after": 2}, {"lower_bound": 10_000}])
def test_a_hard_task_ends_when_it_is_told_to(ending):
    instance = random_instance(1, cars=60, plans=3, options=6)
    start = random_solution(instance)
    counts, bounds = outcome(instance, VIOLATIONS, start=start.assignment, **ending)
    assert max(bounds, default=0) < counts[-1] <= VIOLATIONS.count(start)


def test_a_model_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=10**9))
    with pytest.raises(InputError, match=r"too large.*1\.0 GB are free"):
        outcome(random_instance(0, cars=5_000, plans=20, options=10), VIOLATIONS)
