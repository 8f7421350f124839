"""One run from start to finish: its engines started, and its result or front assembled."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rcsp_sat.engines.lns import LnsEngine
from rcsp_sat.engines.plugin_check import check_plugins
from rcsp_sat.engines.protocol import Engine
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.engines.search import SearchEngine
from rcsp_sat.formats.output import make_folder
from rcsp_sat.maxsat.encoding.recipe import load_recipe
from rcsp_sat.maxsat.encoding.registry import load_plugins
from rcsp_sat.maxsat.encoding.size import require_within_limit
from rcsp_sat.model.conditions import Flags
from rcsp_sat.model.errors import InputError, SolverError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import DRIFT, MOVES, OBJECTIVES, Objective, parse_objectives
from rcsp_sat.model.result import Front, Progress, Result, StopReason
from rcsp_sat.runtime.processes.cache_folders import (
    VARIABLE,
    find_cache_folders,
    worker_environment,
)
from rcsp_sat.runtime.processes.workers import TICK, WorkerPool
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.solving.incumbent import Entry, Incumbent
from rcsp_sat.solving.initial_solution import offer_constructed, offer_feasible
from rcsp_sat.solving.lexicographic import open_levels, solve_lexicographic
from rcsp_sat.solving.maxsat_schedule import MaxsatSchedule
from rcsp_sat.solving.options import ReplanOptions, RunOptions
from rcsp_sat.solving.pareto import open_zones, solve_pareto
from rcsp_sat.solving.portfolio import Faults, Portfolio
from rcsp_sat.solving.proofs import Prover
from rcsp_sat.solving.replan import solve_near_first, solve_replan, trade_off
from rcsp_sat.solving.schedule import Schedule
from rcsp_sat.solving.start import Start, starting_point
from rcsp_sat.text import listing

STOPPED = "stopped early on request; this is the best found until then"
Strategy = Callable[[Portfolio, Schedule, float], bool]
"""Sets the tasks of a run, up to a deadline. It returns whether the time ran out."""


def solve(
    instance: Instance,
    flags: Flags,
    objectives: str | Sequence[str] | None,
    options: RunOptions,
    *,
    front: bool = False,
    replan: ReplanOptions | None = None,
) -> Any:
    """The `Result` for a lexicographic order of the objectives, or their `Front`."""
    stop = Stop(options.stop)
    with stop.set_by_ctrl_c():
        start = starting_point(instance, flags, options, replan)
        chosen = parse_objectives(objectives, start.instance)
        if front and len(chosen) not in (2, 3):
            raise InputError(f"a front needs two or three objectives, not {len(chosen)}")
        if replan and MOVES in chosen:
            raise InputError("replan minimises the moves anyway; name only the other objective")
        if replan:
            chosen = (MOVES, *chosen) if replan.max_moves is None else (*chosen, MOVES)
        return Run(start, chosen, options, stop, front=front, replans=bool(replan)).run()


class Run:
    def __init__(
        self,
        start: Start,
        objectives: tuple[Objective, ...],
        options: RunOptions,
        stop: Stop,
        *,
        front: bool = False,
        replans: bool = False,
    ) -> None:
        self._began = self._reported_at = time.monotonic()
        self._start, self._options, self._stop, self._front = start, options, stop, front
        load_plugins(options.plugins)
        self._rc2 = Rc2Engine(load_recipe(options.encoding), options.sat_solver)
        self._only = self._chosen_engine()
        if self._only is not None and self._only.name in ("rc2", "external"):
            require_within_limit(start.instance, objectives[:1], {}, self._rc2.recipe)
        if options.proof is not None:
            make_folder(options.proof)
        ties = _ties(start, objectives) if options.tie_break else ()
        caps = {} if start.named.max_moves is None else {MOVES: start.named.max_moves}
        self._incumbent = Incumbent(
            start.instance, objectives, ties, caps=caps, front=front, gap=options.gap_share
        )
        self._replans, self._keeps_code = replans, False
        self._named: dict[Entry, MultiSequence] = {}
        self._portfolio: Portfolio | None = None
        self._reported: tuple[int, Result | Front] | None = None

    def run(self, strategy: Strategy | None = None) -> Result | Front:
        incumbent, options, stop = self._incumbent, self._options, self._stop
        seed, deadline = int(options.seed), self._began + options.seconds
        in_time = deadline if options.iterations else self._began + max(0.5, options.seconds / 3)
        offer_constructed(incumbent, self._start, seed, in_time, stop)
        with WorkerPool() as pool:
            pool.environment |= worker_environment(pool.scratch)
            self._check_plugins(pool)
            if not incumbent.entries:
                offer_feasible(incumbent, pool, deadline, stop)
            schedule = self._schedule(pool)
            report = partial(self._report, schedule)
            portfolio = Portfolio(incumbent, schedule.faults, pool, seed, stop, report)
            self._portfolio, ran_out_of_time = portfolio, False
            try:
                report(())
                ran_out_of_time = (strategy or self._strategy())(portfolio, schedule, deadline)
                if options.proof is not None and not stop.is_set():
                    proving = partial(report, ("proof",))
                    prover = Prover(incumbent, pool, self._rc2.recipe, deadline, stop, proving)
                    write = prover.write_front if self._front else prover.write_order
                    write(Path(options.proof))
            except KeyboardInterrupt:  # from a callback, or from a handler that is not ours
                stop.set()
            if portfolio.cut_compiling and not stop.is_set() and self._keeps_code:
                pool.release_compiling()
        reason = self._stop_reason(ran_out_of_time)
        if reason == "stopped":
            incumbent.note(STOPPED)
        self._require_chosen_engine_ran(portfolio)
        self._note_silent_solver(portfolio)
        is_searched = schedule.searches and options.seconds > 0
        self._note_missed_search(portfolio, reason == "time_limit" and is_searched)
        return self._outcome({"stop_reason": reason})

    def _check_plugins(self, pool: WorkerPool) -> None:
        """A slow one must leave the search some time."""
        incumbent, seconds = self._incumbent, self._options.seconds
        problem = incumbent.instance, incumbent.objectives
        ends = self._began + min(seconds, max(2.0, seconds / 3))
        for notice in check_plugins(self._rc2.recipe, [problem], pool, ends, self._stop):
            incumbent.note(notice)

    def _strategy(self) -> Strategy:
        if self._front:
            return solve_pareto
        if self._replans or self._incumbent.caps:
            return solve_replan
        return solve_near_first if MOVES in self._incumbent.ties else solve_lexicographic

    def _schedule(self, pool: WorkerPool) -> Schedule:
        incumbent, options = self._incumbent, self._options
        certificate = self._start.certificate if options.engine == "maxsat" else None
        maxsat = MaxsatSchedule(incumbent, replace(self._rc2, guided=True), certificate)
        cache = find_cache_folders(pool.scratch)
        self._keeps_code = cache.writable != pool.scratch
        schedule = Schedule(
            incumbent, Faults(), maxsat, self._only, options.cores(), options.iterations, cache
        )
        if schedule.searches:
            for refusal in cache.refusals:
                incumbent.note(refusal)
            if not (self._keeps_code or schedule.is_compiled):
                incumbent.note(f"no folder can keep compiled code; set {VARIABLE} to save time")
        return schedule

    def _stop_reason(self, ran_out_of_time: bool) -> StopReason:
        if self._stop.is_set():
            return "stopped"
        left_open = open_zones if self._front else open_levels
        if not left_open(self._incumbent, exactly=True):
            return "completed"
        if not left_open(self._incumbent):
            return "gap"
        if ran_out_of_time:
            return "time_limit"
        return "iterations" if self._options.iterations else "exhausted"

    def _chosen_engine(self) -> Engine | None:
        options = self._options
        if options.solver is not None:
            from rcsp_sat.engines.external import ExternalEngine

            return ExternalEngine(options.solver, self._rc2.recipe, options.solver_format)
        if options.engine == "milp":
            from rcsp_sat.engines.milp import MilpEngine

            return MilpEngine()
        engines: list[Engine] = [self._rc2, LnsEngine(self._rc2.recipe), SearchEngine()]
        return next((engine for engine in engines if engine.name == options.engine), None)

    def _require_chosen_engine_ran(self, portfolio: Portfolio) -> None:
        """No other engine stands in for the user's choice, so its failure is the run's."""
        name = SearchEngine.name if self._options.iterations else self._only and self._only.name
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

    def _note_missed_search(self, portfolio: Portfolio, was_due: bool) -> None:
        """The search `was_due` where the objectives ran out of time, even if it got no turn."""
        if self._stop.is_set() or portfolio.faults.has_failed(SearchEngine.name):
            return
        missed = [it.name for it, has_run in portfolio.searched.items() if not has_run]
        if was_due and not any(portfolio.searched.values()):
            what = "the search never ran, so this answer may be far from the best"
        elif missed and portfolio.cut_compiling:
            what = f"the search for {listing(missed)} never ran"
        else:
            return  # at most a tie's turn was too short, which is no loss to speak of
        when = "while it was being compiled" if portfolio.cut_compiling else "before it had loaded"
        cure = "Give the run more time"
        if portfolio.cut_compiling and self._keeps_code:
            cure = "That is needed only once, and ends in the background; run again in some seconds"
        self._incumbent.note(f"{what}: the time ran out {when}. {cure}")

    def _report(self, schedule: Schedule, engines: tuple[str, ...]) -> None:
        now, callback = time.monotonic(), self._options.on_progress
        if callback is None or (self._reported and now < self._reported_at + TICK):
            return
        if self._incumbent.entries[0].excess_over(self._incumbent.caps):
            return  # there is no valid result yet
        if self._reported is None or self._reported[0] != self._incumbent.revision:
            self._reported = (self._incumbent.revision, self._outcome({}))
        self._reported_at = now
        compiling = "search" in engines and not schedule.is_compiled
        if callback(Progress(now - self._began, self._reported[1], engines, compiling)) is True:
            self._stop.set()

    def _outcome(self, ending: dict[str, Any]) -> Result | Front:
        incumbent = self._incumbent
        details: dict[str, Any] = {}
        if self._portfolio and self._portfolio.engines_used & {"rc2", "maxsat", "external"}:
            details["encoding"] = self._rc2.recipe.name
        details |= {
            "seed": int(self._options.seed),
            "seconds": round(time.monotonic() - self._began, 2),
            **ending,
        }

        traded = trade_off(incumbent) if self._replans else []
        if traded:
            details["trade_off"] = [point for _, point in traded]
        alternatives = [entry for entry, _ in traded if ending]
        anonymised, known = self._start.anonymised, self._named
        self._named = {
            it: known.get(it) or anonymised.solution(it.solution.assignment)
            for it in dict.fromkeys(
                [*incumbent.entries[: None if self._front else 1], *alternatives]
            )
        }
        if certificate := incumbent.certificate():
            certificate["parts"] = [anonymised.part(part) for part in certificate["parts"]]

        def result(entry: Entry, notices: tuple[str, ...]) -> Result:
            solution = self._named[entry]
            origin: dict[str, Any] = {"engine": entry.engine}
            if self._start.cells is not None:
                origin["moved"] = int((solution.assignment != self._start.cells).sum())
            if entry.tie_breaker:
                origin["ties_broken_by"] = entry.tie_breaker
            return Result(solution, incumbent.levels(entry), certificate, origin | details, notices)

        if not self._front:
            best = result(incumbent.entries[0], tuple(incumbent.notices))
            return replace(best, alternatives=tuple(result(it, ()) for it in alternatives))
        names = tuple(objective.name for objective in incumbent.objectives)
        points = tuple(result(entry, ()) for entry in incumbent.entries)
        return Front(
            names,
            points,
            not open_zones(incumbent, exactly=True),
            details,
            tuple(incumbent.notices),
        )


def _ties(start: Start, objectives: tuple[Objective, ...]) -> tuple[Objective, ...]:
    """What decides between equal answers, leaving out what the objectives already settle."""
    wanted = [OBJECTIVES["violations"], *[OBJECTIVES["changes"]] * (len(start.instance.plans) > 1)]
    if start.instance.paint and not any(it.costs(start.instance).change for it in objectives):
        wanted.insert(1, OBJECTIVES["colour_changes"])
    if start.instance.published:
        wanted.insert(0, MOVES)
    asked = {(it.measure, it.combine) for it in objectives}
    if not start.instance.is_priced and ("cost", "sum") in asked:
        asked.add(("violations", "sum"))
    return tuple(it for it in (*wanted, DRIFT) if (it.measure, it.combine) not in asked)
