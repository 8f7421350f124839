"""One run from start to finish: its settings checked, its engines started, its result assembled."""

import math
import os
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from rcsp_sat.engines.lns import LnsEngine
from rcsp_sat.engines.protocol import Engine
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.engines.search import SearchEngine
from rcsp_sat.formats.output import make_folder
from rcsp_sat.maxsat.encoding.recipe import load_recipe
from rcsp_sat.maxsat.encoding.size import require_within_limit
from rcsp_sat.model.errors import InputError, SolverError
from rcsp_sat.model.objectives import OBJECTIVES, Objective
from rcsp_sat.model.result import Front, Progress, Result
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.processes.cache_folders import SPARE_VARIABLE, VARIABLE, find_cache_folders
from rcsp_sat.runtime.processes.workers import WorkerPool
from rcsp_sat.solving.faults import Faults
from rcsp_sat.solving.incumbent import Entry, Incumbent
from rcsp_sat.solving.initial_solution import Start, offer_any, offer_quick_ones
from rcsp_sat.solving.maxsat_schedule import MaxsatSchedule
from rcsp_sat.solving.pareto import open_zones
from rcsp_sat.solving.portfolio import Portfolio
from rcsp_sat.solving.proofs import Prover
from rcsp_sat.solving.schedule import Schedule

ENGINES = ("auto", "maxsat", "rc2", "search", "milp")
_MOST_THREADS = 256
_DEFAULT_THREADS = 8  # more searches add little
_THREAD_BYTES = 200_000_000  # a little more than a worker takes while it compiles


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `rcsp_sat.solve`, which describes them."""

    engine: str = "auto"
    encoding: str | os.PathLike[str] | None = None
    sat_solver: str | None = None
    solver: str | None = None
    solver_format: str | None = None
    time_limit: float | None = 60
    gap: float | str = 0
    iterations: int | None = None
    threads: int | None = None
    seed: int = 0
    tie_break: bool = True
    proof: str | os.PathLike[str] | None = None
    on_progress: Callable[[Progress], bool | None] | None = None

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise InputError(f"unknown engine {self.engine!r}; choose from {', '.join(ENGINES)}")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and float(limit) >= 0):
            raise InputError(f"the time limit must be 0 or more seconds, or inf, not {limit!r}")
        _share(self.gap)
        for name, least, most in (
            ("threads", 1, _MOST_THREADS),
            ("iterations", 1, 10**15),
            ("seed", 0, 2**62),
        ):
            value = getattr(self, name)
            if (value is not None or name == "seed") and not (
                isinstance(value, Integral) and least <= int(value) <= most
            ):
                raise InputError(
                    f"{name} must be a whole number from {least} to {most:,}, not {value!r}"
                )
        if self.solver is not None and self.engine != "auto":
            raise InputError("an external solver takes the place of the engine; choose one of them")
        if self.solver_format is not None and self.solver is None:
            raise InputError("a solver format needs an external solver")
        if self.iterations and (self.solver is not None or self.engine not in ("auto", "search")):
            raise InputError("an iteration budget counts moves of the search: use auto or search")


class Run:
    """Runs a strategy, `solve_lexicographic` or `solve_pareto`, over a portfolio."""

    def __init__(
        self, start: Start, objectives: tuple[Objective, ...], settings: Settings, front: bool
    ) -> None:
        self._began = self._reported_at = time.monotonic()
        self._start, self._settings, self._front = start, settings, front
        self._rc2 = Rc2Engine(load_recipe(settings.encoding), settings.sat_solver)
        self._only = self._chosen_engine()
        if self._only is not None and self._only.name in ("rc2", "external"):
            require_within_limit(start.instance, objectives[:1], {}, self._rc2.recipe)
        if settings.proof is not None:
            make_folder(settings.proof)
        ties = _ties(start, objectives) if settings.tie_break else ()
        gap = _share(settings.gap)
        self._incumbent = Incumbent(start.instance, objectives, ties, front=front, gap=gap)
        self._portfolio: Portfolio | None = None
        self._reported: tuple[int, Result | Front] | None = None

    def run(self, strategy: Callable[[Portfolio, Schedule, float], None]) -> Any:
        """Return the `Result` or `Front`. Ctrl-C ends the run early with the best so far."""
        incumbent, settings = self._incumbent, self._settings
        limit = math.inf if settings.time_limit is None else settings.time_limit
        in_time = self._began + (limit if settings.iterations else max(0.5, limit / 3))
        offer_quick_ones(incumbent, self._start, int(settings.seed), in_time)
        with WorkerPool() as pool:
            pool.environment |= {SPARE_VARIABLE: str(pool.scratch), "NUMBA_DISABLE_JIT": "0"}
            if not incumbent.entries:
                offer_any(incumbent, pool, self._began + limit)
            cache, faults = find_cache_folders(pool.scratch), Faults()
            threads = settings.threads or _default_threads()
            moves = settings.iterations
            certificate = self._start.certificate if settings.engine == "maxsat" else None
            maxsat = MaxsatSchedule(incumbent, replace(self._rc2, guided=True), certificate)
            schedule = Schedule(incumbent, faults, maxsat, self._only, threads, moves, cache)
            self._note_cache(schedule, is_temporary=cache.writable == pool.scratch)
            watch = partial(self._watch, schedule)
            portfolio = self._portfolio = Portfolio(
                incumbent, faults, pool, int(settings.seed), watch
            )
            try:
                portfolio.interrupted = watch(())
                strategy(portfolio, schedule, self._began + limit)
                if settings.proof is not None and not portfolio.interrupted:
                    proving = partial(watch, ("proof",))
                    prover = Prover(incumbent, pool, self._rc2.recipe, self._began + limit, proving)
                    prover.write(Path(settings.proof))
            except KeyboardInterrupt:
                portfolio.interrupted = True
        if portfolio.interrupted:
            incumbent.note("stopped early on request; this is the best found until then")
        self._require_chosen_engine_ran(portfolio)
        self._note_silent_solver(portfolio)
        return self._outcome()

    @property
    def was_interrupted(self) -> bool:
        return self._portfolio is not None and self._portfolio.interrupted

    def _chosen_engine(self) -> Engine | None:
        settings = self._settings
        if settings.solver is not None:
            from rcsp_sat.engines.external import ExternalEngine

            return ExternalEngine(settings.solver, self._rc2.recipe, settings.solver_format)
        if settings.engine == "milp":
            from rcsp_sat.engines.milp import MilpEngine

            return MilpEngine()
        engines: list[Engine] = [self._rc2, LnsEngine(self._rc2.recipe), SearchEngine()]
        return next((engine for engine in engines if engine.name == settings.engine), None)

    def _note_cache(self, schedule: Schedule, is_temporary: bool) -> None:
        if schedule.searches:
            for refusal in schedule.cache.refusals:
                self._incumbent.note(refusal)
            if is_temporary and not schedule.is_warm:
                self._incumbent.note(
                    f"no folder can keep compiled code; set {VARIABLE} to save time"
                )

    def _require_chosen_engine_ran(self, portfolio: Portfolio) -> None:
        """No other engine stands in for the user's choice, so its failure is the run's."""
        name = SearchEngine.name if self._settings.iterations else self._only and self._only.name
        if name in portfolio.faults.lost:
            raise SolverError(portfolio.faults.lost[name])
        if any(entry.engine == name for entry in self._incumbent.entries):
            return
        for failed, ending in portfolio.faults.failures:
            if failed == name and (ending.kind is InputError or name == "external"):
                raise (InputError if ending.kind is InputError else SolverError)(ending.failure)

    def _note_silent_solver(self, portfolio: Portfolio) -> None:
        if "external" in portfolio.engines_used - portfolio.engines_heard:
            self._incumbent.note(
                "the external solver printed no model in the time that it had, so this answer is "
                "not its own; give it longer, and see whether it needs a flag to print models"
            )

    def _watch(self, schedule: Schedule, engines: tuple[str, ...]) -> bool:
        now, callback = time.monotonic(), self._settings.on_progress
        if callback is None or (self._reported and now < self._reported_at + 0.05):
            return False
        if self._reported is None or self._reported[0] != self._incumbent.revision:
            self._reported = (self._incumbent.revision, self._outcome())
        self._reported_at = now
        compiling = "search" in engines and not schedule.is_warm
        return callback(Progress(now - self._began, self._reported[1], engines, compiling)) is True

    def _outcome(self) -> Result | Front:
        incumbent = self._incumbent
        details: dict[str, Any] = {}
        if self._portfolio and self._portfolio.engines_used & {"rc2", "maxsat", "external"}:
            details["encoding"] = self._rc2.recipe.name
        details |= {
            "seed": int(self._settings.seed),
            "seconds": round(time.monotonic() - self._began, 2),
        }

        def result(entry: Entry, notices: tuple[str, ...]) -> Result:
            origin: dict[str, Any] = {"engine": entry.engine}
            if self._start.moved:
                origin["moved"] = self._start.moved.count(entry.solution)
            if entry.tie_breaker:
                origin["ties_broken_by"] = entry.tie_breaker
            return Result(
                entry.solution,
                incumbent.levels(entry),
                incumbent.certificate(),
                origin | details,
                notices,
            )

        if not self._front:
            return result(incumbent.entries[0], tuple(incumbent.notices))
        names = tuple(objective.name for objective in incumbent.objectives)
        points = tuple(result(entry, ()) for entry in incumbent.entries)
        return Front(names, points, not open_zones(incumbent), details, tuple(incumbent.notices))


def _share(gap: object) -> Fraction:
    """A gap as a percentage, or as a number below 1. A bare 5 could mean 5% or five violations."""
    text = str(gap).strip()
    if written := re.fullmatch(r"([0-9]*\.?[0-9]{1,30}(?:e-[0-9]{1,2})?) ?(%?)", text[:80]):
        share = Fraction(written[1]) / (100 if written[2] else 1)
        if share < 1:
            return share
    raise InputError(
        f"the gap must be a percentage below 100, such as 5%, or a share, such as 0.05, "
        f"not {text!r:.60}"
    )


def _ties(start: Start, objectives: tuple[Objective, ...]) -> tuple[Objective, ...]:
    """What decides between equal answers, leaving out what the objectives already settle."""
    wanted = [OBJECTIVES["violations"], *[OBJECTIVES["changes"]] * (len(start.instance.plans) > 1)]
    if start.instance.paint and not any(it.costs(start.instance).change for it in objectives):
        wanted.insert(1, OBJECTIVES["colour_changes"])
    if start.moved:
        wanted.insert(0, start.moved)
    asked = {(it.measure, it.combine) for it in objectives}
    if not start.instance.is_priced and ("cost", "sum") in asked:
        asked.add(("violations", "sum"))
    return tuple(it for it in wanted if (it.measure, it.combine) not in asked)


def _default_threads() -> int:
    return max(1, min(machine.cores(), machine.free_memory() // _THREAD_BYTES, _DEFAULT_THREADS))
