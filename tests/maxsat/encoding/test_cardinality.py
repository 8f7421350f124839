import itertools
import random
from collections import Counter

import cloudpickle
import numpy as np
import pytest
from pysat.solvers import Solver

import rcsp_sat
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.maxsat.encoding import weighted
from rcsp_sat.maxsat.encoding.cardinality import SHIPPED
from rcsp_sat.maxsat.encoding.cardinality.template import at_most
from rcsp_sat.maxsat.encoding.recipe import load_recipe, recipe_names
from rcsp_sat.maxsat.encoding.registry import ENCODERS
from rcsp_sat.maxsat.encoding.shared_windows import limit_windows
from rcsp_sat.maxsat.encoding.sink import FALSE, Sink
from rcsp_sat.maxsat.encoding.unary import count_up
from rcsp_sat.model.entities import Option
from rcsp_sat.model.objectives import OBJECTIVES
from tests.sat.solvers import Heard
from tests.support import CASES, answers


def loaded(sink):
    return Solver("minisat22", [clause for block in sink.blocks for clause in block.tolist()])


def setting(literals, true):
    return [literal if literal in true else -literal for literal in literals.ravel().tolist()]


@pytest.mark.parametrize("name", [it.name for it in SHIPPED])
def test_an_encoder_allows_exactly_the_inputs_within_its_bound_or_waived(name):
    rng = random.Random(0)
    for size in [*range(1, 10), 21]:
        for bound in range(size + 1):
            sink = Sink()
            rows, waivers = sink.new(2, size), sink.new(2)
            rows[:, ::2] *= -1
            at_most(sink, ENCODERS[name], rows, bound, waivers)
            if size == 21 and 0 < bound < size - 1:
                assert 1 / 3 < ENCODERS[name].clauses(size, bound) / (sink.clauses / 2) < 3
            with loaded(sink) as solver:
                for count in [*range(size + 1), *[bound, min(size, bound + 1)] * 5]:
                    inputs = setting(rows[1], rng.sample(rows[1].tolist(), count))
                    assert solver.solve([*inputs, *(-waivers).tolist()]) == (count <= bound)
                    assert solver.solve([*inputs, -int(waivers[0])])


@pytest.mark.parametrize("seed", range(15))
def test_unary_counters_are_forced_up_to_the_count_and_no_further(seed):
    rng = random.Random(seed)
    size, limit = rng.randint(1, 150), rng.randint(1, 160)
    sink = Sink()
    variables = sink.new(size)
    rows = np.array([rng.choices([*variables, *[FALSE] * 30 * row], k=size) for row in range(3)])
    counts = count_up(sink, rows.astype(np.int32), limit)
    with loaded(sink) as solver:
        for _ in range(10):
            true = rng.sample(variables.tolist(), rng.randint(0, size))
            inputs = setting(variables, true)
            for row, outputs in zip(rows, counts.tolist(), strict=True):
                count = min(limit, np.isin(row, true).sum())
                assert solver.solve([*inputs, *(-output for output in outputs[count:])])
                assert count == 0 or not solver.solve([*inputs, -outputs[count - 1]])


@pytest.mark.parametrize("largest", [1, 5, 10**22])
@pytest.mark.parametrize("budget", [0, weighted.UNARY_BUDGET])
def test_a_weighted_limit_is_exact_by_counter_and_by_adders(largest, budget, monkeypatch):
    monkeypatch.setattr(weighted, "UNARY_BUDGET", budget)
    rng = random.Random(largest)
    for size in (1, 2, 3, 4, 9, 20):
        weights = [rng.randint(1, largest) for _ in range(size)]
        true = rng.sample(range(size), rng.randint(1, size))
        total = sum(weights[at] for at in true)
        for cap in (total - 1, total, rng.randint(0, sum(weights))):
            sink = Sink()
            literals = sink.new(size)
            weighted.limit_sum(
                sink, Counter(dict(zip(literals.tolist(), weights, strict=True))), cap
            )
            with loaded(sink) as solver:
                assert solver.solve(setting(literals, literals[true])) == (total <= cap)


def test_shared_counters_catch_each_overfull_window_and_no_other():
    rng = random.Random(0)
    for p, q in itertools.combinations(range(8), 2):
        for cars in (q, q + 1, 2 * q, 3 * q - 1, 23):
            sink = Sink()
            has, violated = sink.new(1, cars), sink.new(1, cars - q + 1)
            limit_windows(sink, has, Option("o", p, q), violated)
            true = np.array([rng.random() < (p + 0.5) / q for _ in range(cars)])
            over = np.convolve(true, np.ones(q), "valid") > p
            inputs, ends = setting(has, has[0, true]), violated[0]
            with loaded(sink) as solver:
                assert solver.solve([*inputs, *(-ends[~over]).tolist()])
                assert not any(solver.solve([*inputs, -end]) for end in ends[over].tolist())


def test_a_registered_encoder_is_an_encoding_and_travels_with_its_recipe(registry, tmp_path):
    calls = []

    def gates(literals, bound, new_variable):
        calls.append(len(literals))
        for group in itertools.combinations(literals, bound + 1):
            gate = new_variable()
            yield from ([-gate, *(-literal for literal in group)], [gate])

    rcsp_sat.register_cardinality_encoder("gates", gates)
    (tmp_path / "mine.toml").write_text('windows = "gates"\ndemand = "gates"\n')
    assert "gates" in recipe_names()
    calls.clear()
    pickles = [cloudpickle.dumps(load_recipe(it)) for it in ("gates", tmp_path / "mine.toml")]
    rcsp_sat.encode(
        rcsp_sat.read(CASES[-1]), objective="violations", encoding=tmp_path / "mine.toml"
    )
    assert 8 in calls or 7 in calls
    del ENCODERS["gates"]
    for recipe in map(cloudpickle.loads, pickles):
        heard = Heard(Rc2Engine(recipe), rcsp_sat.read(CASES[-1]), OBJECTIVES["violations"])
        assert heard.bounds[-1] == int(answers(CASES[-1])["optimum"]["violations"])


@pytest.mark.parametrize(
    ("name", "encoder", "cause"),
    [
        ("lax", lambda literals, bound, new: [], "allows 2 true"),
        ("strict", lambda literals, bound, new: [[-literals[0]]], "forbids 1 true"),
        ("stray", lambda literals, bound, new: [[999]], "not given"),
        ("flat", lambda literals, bound, new: literals, "lists of integers"),
        ("silent", lambda literals, bound, new: None, "lists of integers"),
        ("totalizer", print, "built-in"),
        ("pairs", print, "built-in"),
        ("raising", lambda literals, bound, new: 1 / 0, "raised ZeroDivisionError"),
        ("a,b", print, "letters"),
    ],
)
def test_a_wrong_encoder_is_refused(registry, name, encoder, cause):
    with pytest.raises(rcsp_sat.InputError, match=cause):
        rcsp_sat.register_cardinality_encoder(name, encoder)
