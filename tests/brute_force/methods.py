"""Each way to answer a question, and what its answer must satisfy.

A method takes one in every so many questions, so that the slow ones stay affordable. It has that
number for each group of problems, and 0 is for none.
With RCSP_SAT_EVERY_CASE set, as after a new release of a solver, any other number counts as 1.
"""

import operator
import subprocess
import sys
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache

import pytest

import rcsp_sat
from rcsp_sat import InputError
from rcsp_sat.engines import hermax_command
from rcsp_sat.engines.milp import MilpEngine
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.maxsat.encoding.recipe import load_recipe, recipe_names
from tests.brute_force.problems import DESCRIBED, Question
from tests.sat.solvers import Heard, run_solver, solve_file, solver_command

RECIPES = recipe_names()
# One process serves all formulas, since starting Python takes longer than solving one.
SERVE_HERMAX = """
import contextlib, runpy, sys
main = runpy.run_path(sys.argv[1])["main"]
for line in sys.stdin:
    name, formula, output = line.rstrip("\\n").split("\\t")
    with open(output, "w") as file, contextlib.redirect_stdout(file):
        main(name, formula)
    print("\\nanswered", flush=True)
"""


def values(problem, result, names):
    """The result's metrics, once its sequences are valid and score the same by the definitions."""
    assert problem.rules.is_valid(result.sequences)
    defined = problem.rules.score(result.sequences)
    assert all(result.metrics.exact[name] == defined[name] for name in names)
    return tuple(defined[name] for name in names)


def assert_proved(problem, question, result):
    names, (best,) = question.names, problem.answer(question)
    assert (result.status, values(problem, result, names)) == ("optimal", best), result.notices
    assert result.lower_bound == result.value == float(best[0])
    assert rcsp_sat.check(problem.instance, result).ok


@dataclass(frozen=True)
class Method:
    _: KW_ONLY
    isolated_cases: int = 3
    line_cases: int = 2
    paint_cases: int = 2
    alone: int = 1
    mixtures: int = 7

    kinds = ("optimum", "order")

    def takes(self, question):
        return question.kind in self.kinds


@dataclass(frozen=True)
class Exact(Method):
    """`solve` and `pareto`."""

    engine: str
    varies_recipe: bool = False

    kinds = ("optimum", "order", "front")

    def check(self, problem, question, draw, folder):
        instance, names = problem.instance, question.names
        options = {"engine": self.engine, "threads": problem.threads}
        if self.varies_recipe:
            options["encoding"] = draw.choice(RECIPES)
        if question.kind == "front":
            front = rcsp_sat.pareto(instance, names, **options)
            points = [values(problem, point, names) for point in front.points]
            assert (front.complete, points) == (True, problem.answer(question))
            assert rcsp_sat.check(instance, front).ok
        else:
            result = rcsp_sat.solve(instance, names, tie_break=problem.tie_break, **options)
            assert_proved(problem, question, result)
            assert result.notices == ()


@dataclass(frozen=True)
class Search(Method):
    """It proves little, but a few moves are enough to find the best of so few sequences."""

    def check(self, problem, question, draw, folder):
        result = searched(problem.instance, question.names, 60_000, engine="search")
        (best,) = problem.answer(question)
        assert values(problem, result, question.names)[0] == best[0]
        assert result.lower_bound <= float(best[0])
        assert rcsp_sat.check(problem.instance, result).ok


@dataclass(frozen=True)
class Direct(Method):
    """An engine with no portfolio, which could hide a wrong offer or settle the task without it."""

    kinds = ("optimum", "capped")

    def check(self, problem, question, draw, folder):
        instance, (name,) = problem.instance, question.names
        capped = draw.sample(problem.described, draw.randint(0, 2) * (question.kind == "capped"))
        objective, *others = chosen = [DESCRIBED[it] for it in (name, *capped)]
        units = [it.unit(instance) for it in chosen]
        reached = problem.reachable((name, *capped)) if capped else problem.answer(question)
        points = sorted([*map(operator.floordiv, point, units)] for point in reached)
        limits = [self.cap(count, draw) for count in draw.choice(points)[1:]]
        within = [first for first, *rest in points if all(map(operator.le, rest, limits))]
        caps, start = dict(zip(others, limits, strict=True)), None
        if question.kind == "capped" and draw.random() < 0.5:
            start = problem.start
        heard = Heard(self.engine(draw), instance, objective, caps, start=start)
        counts = [objective.count(found) for found in heard.solutions]
        assert all(it.count(found) <= caps[it] for it in caps for found in heard.solutions)
        assert all(problem.rules.is_valid(found.names()) for found in heard.solutions)
        if within:
            assert counts[-1] == max(heard.bounds, default=0) == min(within), caps
            assert objective.value(heard.solutions[-1]) == min(within) * units[0]
        else:
            assert (counts, heard.bounds[-1]) == ([], None), caps
        self.check_messages(counts, heard.bounds)


@dataclass(frozen=True)
class DirectRc2(Direct):
    """With no recipe, it draws one for each question, and switches its options at random."""

    recipe: str | None = None

    def takes(self, question):
        return question.kind == ("optimum" if self.recipe else "capped")

    def cap(self, count, draw):
        return count - (draw.random() < 0.2)

    def engine(self, draw):
        if self.recipe:
            return Rc2Engine(load_recipe(self.recipe))
        switches = {"option_counters": draw.random() < 0.5, "counters_from_load": 0}
        switches["symmetry_breaking"] = draw.random() < 0.7
        return Rc2Engine(replace(load_recipe(draw.choice(RECIPES)), **switches))

    def check_messages(self, counts, bounds):
        assert bounds[-1] == (counts[-1] if counts else None)


@dataclass(frozen=True)
class DirectMilp(Direct):
    kinds = ("capped",)

    def cap(self, count, draw):
        return max(0, count - draw.randint(0, 1))

    def engine(self, draw):
        return MilpEngine()

    def check_messages(self, counts, bounds):
        assert counts == sorted(set(counts), reverse=True)


@dataclass(frozen=True)
class Export(Method):
    """`export`, another program, and `decode`."""

    format: str
    solver: str
    varies_recipe: bool = False

    def check(self, problem, question, draw, folder):
        recipe = draw.choice(RECIPES) if self.varies_recipe else None
        name = "-".join([problem.name, *question.names, self.format, str(recipe)])
        files = folder / f"{name}.{self.format.removesuffix('-legacy')}", folder / "out"
        if not files[0].exists():
            options = {"format": self.format, "objective": question.names, "encoding": recipe}
            rcsp_sat.export(problem.instance, files[0], **options)
        (run_hermax if self.solver in hermax_command.SOLVERS else run_solver)(self.solver, *files)
        assert_proved(problem, question, rcsp_sat.decode(problem.instance, *files))


@dataclass(frozen=True)
class BoundedExport(Method):
    """`export --bound` keeps the optimum, and `decode` says what its proof rests on."""

    def check(self, problem, question, draw, folder):
        instance, files = problem.instance, (folder / "bounded.wcnf", folder / "out")
        source = searched(instance, question.names)
        rcsp_sat.export(instance, files[0], objective=question.names, bound=source)
        solve_file(*files)
        result = rcsp_sat.decode(instance, *files)
        assert_proved(problem, question, result)
        is_certified = source.levels[0].bound == result.levels[0].bound
        assert is_certified == (result.levels[0].proved_by != "external")


@dataclass(frozen=True)
class CnfExport(Method):
    """It is satisfiable exactly where a strongly robust multi-sequence exists."""

    def takes(self, question):
        return question == Question("optimum", ("violations",))

    def check(self, problem, question, draw, folder):
        files = folder / "robust.cnf", folder / "out"
        rcsp_sat.export(problem.instance, files[0])
        run_solver("cadical", *files)
        if problem.answer(question) == [(0,)]:
            assert_proved(problem, question, rcsp_sat.decode(problem.instance, *files))
        else:
            with pytest.raises(InputError, match="no strongly robust multi-sequence exists"):
                rcsp_sat.decode(problem.instance, *files)


def in_all_cases(every):
    return dict.fromkeys(("isolated_cases", "line_cases", "paint_cases"), every)


METHODS = {
    "auto": Exact("auto", **in_all_cases(1)),
    "maxsat": Exact("maxsat"),
    "milp": Exact("milp", isolated_cases=5),
    "rc2": Exact("rc2", varies_recipe=True, **in_all_cases(1)),
    "search": Search(**in_all_cases(17), alone=3, mixtures=17),
    "capped-rc2": DirectRc2(alone=2, mixtures=5),
    "capped-milp": DirectMilp(alone=5, mixtures=29),
    **{f"recipe-{it}": DirectRc2(it, paint_cases=5, alone=5, mixtures=59) for it in RECIPES},
    "bounded-wcnf": BoundedExport(**in_all_cases(7), alone=5, mixtures=59),
    "cnf-cadical": CnfExport(mixtures=1),
    "opb-clasp": Export("opb", "clasp", alone=3, mixtures=0),  # some mixtures take it minutes
    "opb-sat4j": Export("opb", "sat4j-pb", **in_all_cases(17), alone=17, mixtures=0),
    "wcnf-clasp": Export(
        "wcnf-legacy", "clasp", varies_recipe=True, line_cases=5, paint_cases=5, mixtures=29
    ),
    "wcnf-sat4j": Export(
        "wcnf-legacy", "sat4j", varies_recipe=True, **in_all_cases(29), alone=0, mixtures=0
    ),
    # The package may offer only those of hermax's solvers that pass here. Two are slow.
    **{
        f"wcnf-{name}": Export(
            "wcnf", name, isolated_cases=n, line_cases=n, paint_cases=5 * n, alone=17, mixtures=0
        )
        for name in hermax_command.SOLVERS
        for n in [{"evalmaxsat": 11, "wmaxcdcl": 23}.get(name, 5)]
    },
}


def searched(instance, names, moves=20_000, **options):
    """With a budget of moves there is no RC2, so each bound is the certificate's."""
    return rcsp_sat.solve(instance, names, iterations=moves, threads=1, tie_break=False, **options)


@cache
def hermax_process():
    command = [sys.executable, "-c", SERVE_HERMAX, hermax_command.__file__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def run_hermax(name, formula, output):
    solver_command(name)
    print(name, formula, output, sep="\t", file=hermax_process().stdin, flush=True)
    assert "answered\n" in hermax_process().stdout


def end_hermax():
    if hermax_process.cache_info().currsize:
        hermax_process().communicate()
        hermax_process.cache_clear()
