"""Which engine gets which core, and for how long."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, repeat

from rcsp_sat.engines.beam import BeamEngine
from rcsp_sat.engines.bound import BoundEngine
from rcsp_sat.engines.compiling import CompilingEngine
from rcsp_sat.engines.lns import LnsEngine
from rcsp_sat.engines.protocol import Engine
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.engines.relaxed_rc2 import RelaxedRc2Engine, relaxations
from rcsp_sat.engines.search import SearchEngine
from rcsp_sat.maxsat.encoding.size import Size, estimate
from rcsp_sat.model.objectives import DRIFT, MOVES, Caps, Objective
from rcsp_sat.runtime.native.cache import is_cached
from rcsp_sat.runtime.processes.cache_folders import CacheFolders
from rcsp_sat.search.anneal.kernel_names import kernels_for
from rcsp_sat.solving.incumbent import Incumbent
from rcsp_sat.solving.maxsat_schedule import MaxsatSchedule, memory_for_rc2
from rcsp_sat.solving.portfolio import Faults, Turn

_TINY = 20_000  # clauses that RC2 usually settles before the search has even loaded
_SMALL = 400_000  # clauses up to which RC2 is worth a large share whatever the gap
_NARROW = 6  # the gap, in counts, up to which RC2 gets a try on a larger formula
_LOW = 20  # or the certified bound below which it does: it seldom climbs further by itself
_WIDE = 20  # the gap from which no proof is likely
_LONG_RUN = 20.0  # seconds from which it gets a whole large formula, or a wide gap
_RC2_MEMORY = 1_000_000_000
_BOUND_SHARE, _SLOW_START = 0.2, 2.5
# Seconds. A short run has the easy bounds by then, and too little time left to close a wide gap.
_SHORT_RUN, _FIRST_BOUNDS = 7.0, 2.0
_LONG_LINE = 500  # cars beyond which pairs of plans may need most of a run for their first bound
_PLANS_A_CORE = 3  # the fewest for which one more core works on the bound
_HORIZON = 300.0  # without a time limit, shares are shares of this
_LEVELLING_MOVES = 3000  # for each car
_TRIES = 3  # of the search on one core, should it keep crashing


@dataclass
class Schedule:
    """The turns of every core for a task. Each is chosen as it starts, by how the run stands.

    `only` is the engine that the user chose, or None for all that pay. `iterations` is the search's
    budget in place of the clock.
    """

    incumbent: Incumbent
    faults: Faults
    maxsat: MaxsatSchedule
    only: Engine | None
    threads: int
    iterations: int | None
    cache: CacheFolders

    def __post_init__(self) -> None:
        self._bounded: set[tuple[object, ...]] = set()
        self._task: tuple[Objective, Caps] | None = None
        self._kernels: dict[tuple[Objective, ...], tuple[str, ...]] = {}  # to compile

    @property
    def rc2(self) -> Rc2Engine:
        return self.maxsat.rc2

    @property
    def improves(self) -> bool:
        """Whether some engine makes use of a short time."""
        return self.searches or isinstance(self.only, LnsEngine)

    @property
    def searches(self) -> bool:
        is_wanted = self.only is None or isinstance(self.only, SearchEngine)
        return is_wanted and SearchEngine.name not in self.faults.lost

    @property
    def is_compiled(self) -> bool:
        """Whether the search for the latest task is compiled."""
        return self.is_compiled_for(*self._task or (self.incumbent.objectives[0], {}))

    def is_compiled_for(self, objective: Objective, caps: Caps) -> bool:
        """Once a search is compiled, the cache is not read again."""
        key = objective, *caps
        if key not in self._kernels:
            self._kernels[key] = kernels_for(self.incumbent.instance, objective, caps)
        if self._kernels[key] and is_cached(self.cache, self._kernels[key]):
            self._kernels[key] = ()
        return not self._kernels[key]

    def is_tiny(self, objective: Objective, caps: Caps) -> bool:
        """Whether RC2 has a turn, and is likely to settle the task at once."""
        size = estimate(self.incumbent.instance, objective, caps, self.rc2.recipe)
        return size.clauses <= _TINY and not (
            self.iterations or isinstance(self.only, SearchEngine)
        )

    def turns(self, objective: Objective, caps: Caps, deadline: float) -> list[Iterator[Turn]]:
        self._task, seconds = (objective, caps), deadline - time.monotonic()
        searches = [
            self._search(self.iterations, core > 0, seconds) for core in range(self.threads)
        ]
        if isinstance(self.only, SearchEngine):
            return [searches[0], *(chain(self._help_compiling(), it) for it in searches[1:])]
        maxsat = self.maxsat.turns(objective, caps, self.threads, _horizon(seconds))
        if isinstance(self.only, LnsEngine):
            return maxsat
        if self.only is not None:
            return [iter([Turn(self.only, computes=self.only.name != "external", grace=0.9)])]
        # The bound ignores a cap on the moves, and so stays far below the values of such a task.
        bounds = [] if MOVES in caps else self._bound_turns(objective, caps, _horizon(seconds))
        for core, turn in enumerate(bounds[1:], 1):
            searches[core] = chain([turn], searches[core])
        cores = [*searches[:-1], self._prove_then_search(objective, caps, seconds, bounds[:1])]
        pairs = zip(cores, maxsat, strict=True)
        return [chain(own, self._in_place_of_search(other)) for own, other in pairs]

    def tie_turns(self, objective: Objective, caps: Caps) -> list[Iterator[Turn]]:
        """Ties get so little time that only a quick start pays."""
        self._task = objective, caps
        is_long = objective in self.incumbent.long_ties  # those get more
        moves = self.iterations and max(1, self.iterations // (2 if is_long else 20))
        if isinstance(self.only, SearchEngine) or moves:
            return [self._search(moves) for _ in range(self.threads)]
        if isinstance(self.only, LnsEngine):
            turns = [self.maxsat.improving(objective, caps) for _ in range(self.threads)]
        else:
            may_search = self.only is None or self.is_compiled
            turns = [self._search(None) for _ in range(self.threads * may_search)]
            turns[1:] = (chain(self._help_compiling(), it) for it in turns[1:])
        clauses = estimate(self.incumbent.instance, objective, caps, self.rc2.recipe).clauses
        if clauses <= (_SMALL if objective == MOVES and self.threads > 1 else _TINY):
            return [*turns[: self.threads - 1], iter([Turn(replace(self.rc2, guided=False))])]
        return turns

    def levelling_turns(self, caps: Caps) -> list[Iterator[Turn]]:
        """A bound on the drift is seldom met, so one short search ends by its count of moves."""
        self._task = DRIFT, caps
        may_search = self.searches or (self.is_compiled and not isinstance(self.only, LnsEngine))
        if not may_search or (self.is_tiny(DRIFT, caps) and not self.is_compiled):
            return self.tie_turns(DRIFT, caps)[-1:]
        moves = _LEVELLING_MOVES * self.incumbent.instance.cars
        search = self._search(min(moves, self.iterations or moves))
        return [search, self._help_compiling()][: self.threads]

    def _prove_then_search(
        self, objective: Objective, caps: Caps, seconds: float, bound: list[Turn]
    ) -> Iterator[Turn]:
        """The last core's turns. When it is the only core, it starts with a quick answer."""
        if self.iterations:
            yield from bound
            yield from self._search(self.iterations)
            return
        horizon = _horizon(seconds)
        alone = self.threads == 1
        size = estimate(self.incumbent.instance, objective, caps, self.rc2.recipe)
        if size.clauses <= _TINY:
            if objective.sums_windows and self.is_compiled and horizon > 3:
                # A certificate is a better proof than RC2's word, and nearly as quick.
                yield from (Turn(BoundEngine(), 2.0) for _ in bound)
            yield Turn(self.rc2, min(1.5, horizon / 2))
        if not alone:
            yield from self._help_compiling()
        else:
            quick = horizon / 10 if math.isinf(seconds) else min(3.0, horizon / 4)
            yield Turn(SearchEngine(), quick if self.is_compiled else 15 + quick)
        yield from bound
        if not self.searches:
            return
        if objective.sums_windows and not caps and len(self.incumbent.instance.plans) == 1:
            yield Turn(BeamEngine(), horizon * 0.6)

        yield from self._rc2_turns(objective, caps, seconds)
        yield from self._search(None, True, seconds)

    def _rc2_turns(self, objective: Objective, caps: Caps, seconds: float) -> Iterator[Turn]:
        """A large formula's relaxations go first, as RC2 climbs several times faster on those."""
        incumbent, available, alone = self.incumbent, memory_for_rc2(), self.threads == 1
        size = estimate(incumbent.instance, objective, caps, self.rc2.recipe)
        patience = _horizon(seconds) * (0.2 if alone else 0.4)
        gap = partial(self._gap, objective, caps)

        def may_gain() -> bool:
            is_low = incumbent.certified(objective) < _LOW and not alone
            return gap() <= _NARROW or (is_low and (gap() < _WIDE or seconds >= _LONG_RUN))

        def fits(size: Size) -> bool:
            return size.within_limit and size.memory <= min(available, _RC2_MEMORY)

        if size.clauses > _SMALL and objective.sums_windows and not caps and may_gain():
            for relaxation in relaxations(incumbent.best(objective, caps).solution, objective):
                relaxed = relaxation.of(incumbent.instance)
                if may_gain() and fits(estimate(relaxed, objective, {}, self.rc2.recipe)):
                    share = 0.75 if gap() < _WIDE else 0.25
                    yield Turn(RelaxedRc2Engine(self.rc2, relaxation), patience * share, not alone)
        may_close = seconds >= _LONG_RUN and gap() < _WIDE and may_gain() and fits(size)
        if math.isinf(seconds) and size.within_limit and size.memory <= available:
            yield Turn(self.rc2)
        elif size.clauses <= _SMALL or may_close:
            yield Turn(self.rc2, patience, renewable=not alone)

    def _in_place_of_search(self, turns: Iterator[Turn]) -> Iterator[Turn]:
        """MaxSAT needs no compiled code, so it gets the time of a search that has given out."""
        if not self.iterations and self.faults.has_failed(SearchEngine.name):
            self.incumbent.note(
                "without the search, the time goes to MaxSAT, which is slower to a good answer"
            )
            yield from turns

    def _help_compiling(self) -> Iterator[Turn]:
        if not self.is_compiled:
            yield Turn(CompilingEngine())

    def _bound_turns(self, objective: Objective, caps: Caps, horizon: float) -> list[Turn]:
        """One for each of up to half the cores. A certificate holds for the rest of the run."""
        kind = objective.measure, objective.combine, objective.per
        if not objective.counts_windows or kind in self._bounded:
            return []
        self._bounded.add(kind)
        if self.iterations:
            return [Turn(BoundEngine(repeatable=True))]
        shares = max(1, min(self.threads // 2, len(self.incumbent.instance.plans) // _PLANS_A_CORE))
        patience = max(horizon * _BOUND_SHARE, 3.0 if self.is_compiled else 8.0)
        # Where the objective's bound follows the total's closely, a slow start is worth the wait.
        waits = self.threads > 1 and objective.combine != "any" and "cycle" not in objective.per
        instance = self.incumbent.instance
        is_slow = instance.cars > _LONG_LINE and len(instance.plans) > 1
        seconds = patience if not waits else horizon if is_slow else patience * _SLOW_START
        renewable = self.threads > 1
        if objective.costs(instance).change:
            # The automaton knows no paint, so it will not close the gap: the search needs the core.
            seconds, renewable = patience, False
        engines = [BoundEngine(False, patience, nth, shares) for nth in range(shares)]
        is_short = horizon < _SHORT_RUN and self.is_compiled and objective.sums_windows
        yields_at = time.monotonic() + _FIRST_BOUNDS if is_short else math.inf

        def is_enough() -> bool:
            return time.monotonic() > yields_at and self._gap(objective, caps) >= _WIDE

        return [Turn(it, seconds, renewable, listens=True, is_enough=is_enough) for it in engines]

    def _gap(self, objective: Objective, caps: Caps) -> float:
        reached = self.incumbent.best(objective, caps).counts[objective]
        return reached - self.incumbent.bound(objective, caps)[0]

    def _search(
        self, moves: int | None, patient: bool = False, task_seconds: float | None = None
    ) -> Iterator[Turn]:
        has_peers = self.threads > 1 and not moves
        engine = SearchEngine(moves, patient, task_seconds if has_peers else None)
        # Without a budget of moves, a search returns before its task ends only by failing.
        turn = Turn(engine, listens=not moves)
        return repeat(turn, 1 if moves else _TRIES)


def _horizon(seconds: float) -> float:
    return _HORIZON if math.isinf(seconds) else seconds
