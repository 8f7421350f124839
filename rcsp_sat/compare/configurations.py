"""What a campaign compares: recipes, a grid over their keys, solvers and baselines."""

import itertools
import math
import re
from collections.abc import Mapping
from typing import Any

from rcsp_sat.compare.auto import AutoEngine
from rcsp_sat.compare.rows import BASELINES, MAXSAT, Configuration, Name
from rcsp_sat.engines.cpsat import CpSatEngine
from rcsp_sat.engines.external import ExternalEngine
from rcsp_sat.engines.lns import LnsEngine
from rcsp_sat.engines.milp import MilpEngine
from rcsp_sat.engines.rc2 import SAT_SOLVERS, Rc2Engine
from rcsp_sat.engines.search import SearchEngine
from rcsp_sat.formats.instances.sets import names_in, several
from rcsp_sat.maxsat.encoding.recipe import Recipe, from_text, load_recipe, recipe_names
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.limits import require_at_most

_MOST_RECIPES = 1000
_THREADS = 2  # of auto and cpsat, unless their name says otherwise
_SEARCH_LIBRARIES = ("llvmlite.binding", "rcsp_sat.search.anneal.annealer")


def load_recipes(encodings: Any, grid: Mapping[str, Any] | None) -> dict[str, Recipe]:
    """Each of the `encodings` with each combination of the grid's values."""
    if grid is not None and not isinstance(grid, Mapping):
        raise InputError("a grid gives a list of values for each of some keys of a recipe")
    axes = {key: _values(key, given) for key, given in (grid or {}).items()}
    bases = list(map(load_recipe, names_in(encodings) or ([None] if axes else recipe_names())))
    require_at_most(len(bases) * math.prod(map(len, axes.values())), _MOST_RECIPES, "recipes")
    recipes: dict[str, Recipe] = {}
    for base, *values in itertools.product(bases, *axes.values()):
        with naming("the grid"):
            recipe = base.changed(dict(zip(axes, values, strict=True)))
        if recipes.setdefault(recipe.name, recipe).settings() != recipe.settings():
            raise InputError(f"two encodings are called {recipe.name!r}; rename the file of one")
    return recipes


def _values(key: str, given: Any) -> list[Any]:
    if isinstance(given, str):
        return [from_text(key, text) for text in names_in(given)]
    if not (values := [given] if isinstance(given, int | float) else several(given)):
        raise InputError(f"the grid has no value for {key!r:.60}")
    return values


def configure(
    recipes: dict[str, Recipe], engines: Any, back_ends: Any, commands: Any
) -> dict[Name, Configuration]:
    """Every MaxSAT solver with every recipe, and each baseline once."""
    engines, back_ends, commands = names_in(engines), names_in(back_ends), several(commands)
    engines = engines or (["rc2"] if back_ends or not commands else [])
    if back_ends and not {"rc2", MAXSAT}.intersection(engines):
        raise InputError("SAT back ends are for the engines rc2 and maxsat; add one of those")
    chosen: dict[Name, Configuration] = {}
    for name, recipe in recipes.items():
        for back_end in back_ends or [None]:
            if "rc2" in engines:
                alone = Configuration((Rc2Engine(recipe, back_end),))
                chosen[name, back_end or SAT_SOLVERS[0]] = alone
            if MAXSAT in engines:
                pair = Rc2Engine(recipe, back_end, guided=True), LnsEngine(recipe, back_end)
                solver = f"{MAXSAT}+{back_end}" if back_end else MAXSAT
                chosen[name, solver] = Configuration(pair, cores=2, needs_start=True)
        for command in commands:
            chosen[name, command] = Configuration((ExternalEngine(command, recipe),))
    return chosen | {("", it): _baseline(it) for it in engines if it not in ("rc2", MAXSAT)}


def _baseline(name: object) -> Configuration:
    if name == "search":
        return Configuration((SearchEngine(),), libraries=_SEARCH_LIBRARIES, needs_start=True)
    if name == "milp":
        return Configuration((MilpEngine(),), libraries=("highspy",))
    if not (match := re.fullmatch("(auto|cpsat)(?::([1-9][0-9]?))?", str(name))):
        raise InputError(
            f"a campaign's engine is rc2 or maxsat, or a baseline: {', '.join(BASELINES)}; "
            f"not {name!r:.60}. auto:4 and cpsat:4 take four cores"
        )
    cores = int(match[2] or _THREADS)
    if match[1] == "auto":
        return Configuration((AutoEngine(cores),), cores, ("llvmlite.binding",))
    return Configuration((CpSatEngine(cores),), cores, ("ortools.sat.python.cp_model",))
