"""Rounds of annealing, each longer than the last, so that answers come early and keep improving."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from rcsp_sat.model.certificate import LowerBound
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Caps, Objective, respects
from rcsp_sat.search.anneal.budget import Budget
from rcsp_sat.search.anneal.chain import chain_for
from rcsp_sat.search.anneal.cooling import STEPS, temperatures
from rcsp_sat.search.anneal.energy import (
    Energy,
    choose_clean,
    design_energy,
    gives_up_groups,
    pulled,
)
from rcsp_sat.search.anneal.stages import Stage, stages_of
from rcsp_sat.search.construct.batch_repair import repair_batches
from rcsp_sat.search.construct.repair import repaired

_ANY_COUNT = 1e300

# A re-plan's rounds near its start, fitted by trial. A pull is in violations for each car moved.
_FIRST_PULL, _PULL_STEP, _PULLS = 0.3, 1.5, (0.03, 1.0)
_HOMING_SHARE = 0.3  # of the time, when something else is to be minimised
_HOMING_CARS_A_SECOND, _HOMING_GROWTH = 1500, 1.2  # the first round's length, and the next ones'

# A round for a worst group or for the cycles first lowers all violations, and then reheats.
_PLAIN_SHARE, _REHEAT, _CYCLES_REHEAT = 0.55, 0.5, 0.8

# Even a cool line drifts away from its best, so a round for a total goes back to that now and then.
_FIRST_RETURN, _RETURNS, _RETURN_CARS_A_SECOND = 0.4, 12, 500  # the last: in rounds long enough
_LAST_SHARE = 0.25  # of the last round, in which it reheats the best of all rounds and cores
_STALLED = 0.5  # what is left of a stage's share of the time, after it has gained nothing
_VIOLATIONS = OBJECTIVES["violations"]


class Annealer:
    """Minimise one objective within caps. `offers` yields multi-sequences as it finds them.

    It runs until `deadline` on the monotonic clock, or for `moves` if given: then the clock decides
    nothing, and a seed repeats exactly. `stopped` ends the run early in either case.

    `home` counts the cars that a re-plan has moved. With it, the first rounds stay near the start.
    `shared` returns what others have found since its last call; later rounds start from the best.
    `lower_bounds` are the parts of the bound `lower_bound`, at which a stage of a round can end.
    """

    def __init__(
        self,
        start: MultiSequence,
        objective: Objective,
        caps: Caps,
        *,
        home: Objective | None = None,
        lower_bound: int = 0,
        lower_bounds: Sequence[LowerBound] = (),
        seed: int = 0,
        deadline: float = math.inf,
        moves: int | None = None,
        stopped: Callable[[], bool] = lambda: False,
        shared: Callable[[], Iterable[Assignment]] = tuple,
    ) -> None:
        self._instance = start.instance
        self._can_move = self._instance.domains.left[0].sum() > 1
        self._objective, self._caps, self._lower_bound = objective, caps, lower_bound
        self._is_total = objective.combine == "sum" and objective.counts_windows and not caps
        self._lower_bounds = lower_bounds
        self._home = objective if objective.reference is not None else home
        self._best = self._latest = self._plainest = start  # the last has the fewest violations
        self._record = math.inf
        self._consider(start)
        self._rng = np.random.default_rng(seed)
        self._budget = Budget(deadline, moves)
        self._stopped, self._shared = stopped, shared
        self._clean = np.zeros(self._instance.shape[:2], dtype=np.bool_)

    @property
    def moves_tried(self) -> int:
        return self._budget.moves_tried

    def offers(self, patient: bool = False) -> Iterator[Assignment]:
        """Anneal until the budget is spent. A `patient` run leaves out the short rounds."""
        if not self._can_move:
            return
        if self._home is not None and (self._home == self._objective or not patient):
            yield from self._home_in(self._home)
        # Choosing which groups to give up takes many tries, so those rounds grow slowly.
        tries_subsets = any(map(gives_up_groups, (self._objective, *self._caps)))
        growth = 1.3 if tries_subsets else 4.0
        length = max(0.02, min(self._instance.cars / 3000, self._budget.seconds / 20))
        shortest = min(self._budget.seconds, 60) / 2 if patient and not tries_subsets else 0.0
        warmth = 0.0
        stages = stages_of(self._instance, self._objective, self._lower_bounds) * self._is_total
        while not self._is_over():
            self._take_shared()
            record = self._record
            left = self._budget.seconds - self._budget.spent
            if length * (1 + growth / 2) > left:
                length = left
            if self._objective.per and not tries_subsets and not self._caps and warmth:
                yield from self._by_way_of_total(length, patient)
            elif stages:
                yield from self._in_stages(stages, length, warmth)
            elif self._is_total and length == left:
                yield from self._round(length * (1 - _LAST_SHARE), warmth)
                self._take_shared()
                yield from self._round(length * _LAST_SHARE, _REHEAT)
            else:
                yield from self._round(length, warmth)
            if self._record < record and (gives_up_groups(self._objective) or record == math.inf):
                warmth = 0.3
            else:
                length = max(length * growth, shortest)
                warmth = self._rng.choice([0.3, 0.6, 1.0]) if self._caps or tries_subsets else 1.0

    def cool(self, warmth: float) -> Iterator[Assignment]:
        """Spend the whole budget on one round. A `warmth` of 0 keeps the start's structure."""
        if self._can_move and self._budget.seconds > 0:
            yield from self._round(self._budget.seconds, warmth)

    def _take_shared(self) -> None:
        for assignment in self._shared():
            self._consider(MultiSequence(self._instance, assignment))

    def _consider(self, solution: MultiSequence) -> None:
        is_within = respects(solution, self._caps)
        if is_within and (count := self._objective.count(solution)) < self._record:
            self._best, self._record = solution, float(count)
        self._plainest = min(self._plainest, solution, key=_VIOLATIONS.count)

    def _by_way_of_total(self, length: float, patient: bool) -> Iterator[Assignment]:
        """The objective's own energy is too flat to order a molten line, but can improve on one."""
        yield from self._aside(self._plainest, _VIOLATIONS, 0, length * _PLAIN_SHARE, 1.0)
        warmth = _CYCLES_REHEAT if patient and self._objective.combine == "any" else _REHEAT
        yield from self._round(length * (1 - _PLAIN_SHARE), warmth, self._plainest)

    def _in_stages(self, stages: list[Stage], length: float, warmth: float) -> Iterator[Assignment]:
        """A stage that reaches its floor leaves its time to the later ones."""
        ends = self._budget.spent + length
        for at, stage in enumerate(stages):
            start = MultiSequence(stage.instance, self._best.assignment)
            if (count := self._objective.count(start)) <= stage.lower_bound or self._is_over():
                continue
            share = stage.share / sum(it.share for it in stages[at:])
            seconds = max(0.0, ends - self._budget.spent) * share
            yield from self._aside(start, self._objective, stage.lower_bound, seconds, warmth)
            reached = self._objective.count(MultiSequence(stage.instance, self._best.assignment))
            if reached == count and warmth and stage is not stages[-1]:
                stage.share *= _STALLED

    def _aside(
        self,
        start: MultiSequence,
        objective: Objective,
        lower_bound: int,
        seconds: float,
        warmth: float,
    ) -> Iterator[Assignment]:
        """Spend some of the budget on one round for a simpler task."""
        other = Annealer(
            start,
            objective,
            {},
            lower_bound=lower_bound,
            seed=int(self._rng.integers(2**62)),
            deadline=time.monotonic() + seconds,
            moves=self._budget.moves_for(seconds),
            stopped=self._stopped,
        )
        for assignment in other.cool(warmth):
            self._consider(MultiSequence(self._instance, assignment))
            yield assignment
        self._budget.moves_tried += other.moves_tried
        self._take_shared()

    def _home_in(self, moved: Objective) -> Iterator[Assignment]:
        """Anneal from the start of a re-plan, again and again, with a cost on each car moved.

        A strong pull keeps the cars and their violations, and a weak one gives both up. So it
        is raised after a round that ends as good as the best, and lowered after any other.
        """
        assert moved.reference is not None
        nearest = repair_batches(self._instance, repaired(self._instance, moved.reference))
        is_valid = not self._instance.paint_shop.fault(nearest)
        home = MultiSequence(self._instance, nearest) if is_valid else self._best
        is_goal = moved == self._objective
        ends = self._budget.seconds if is_goal else min(self._budget.seconds, 60) * _HOMING_SHARE
        pull, length = _FIRST_PULL, self._instance.cars / _HOMING_CARS_A_SECOND
        while not self._is_over() and (left := ends - self._budget.spent) > 0:
            bend = partial(pulled, moved=moved, pull=pull)
            yield from self._round(min(length, left), 1.0, home, bend)
            targets = self._caps if is_goal else {**self._caps, self._objective: self._record}
            is_as_good = all(it.count(self._latest) <= most for it, most in targets.items())
            pull = float(np.clip(pull * _PULL_STEP ** (1 if is_as_good else -1), *_PULLS))
            length *= _HOMING_GROWTH

    def _round(
        self,
        length: float,
        warmth: float,
        start: MultiSequence | None = None,
        bend: Callable[[Energy], Energy] | None = None,
    ) -> Iterator[Assignment]:
        """Cool from `warmth` (0 is a quench, 1 melts the whole line) for `length` seconds.

        By default it starts from the best so far. `bend` may change the energy.
        """
        objective, lower_bound = self._objective, float(self._lower_bound)
        allowed = {it: cap for it, cap in self._caps.items() if gives_up_groups(it)}
        if gives_up_groups(objective) and warmth > 0 and self._record < math.inf:
            allowed[objective] = int(self._record) - 1
            lower_bound = self._record - 1
        elif self._record == math.inf:
            lower_bound = _ANY_COUNT  # once within the caps, another energy takes over
        guide = self._best if self._record < math.inf and self._caps else self._latest
        self._clean = choose_clean(guide, allowed, self._clean, self._rng)
        start = start or (self._best if self._record < math.inf else self._latest)
        energy = design_energy(start, objective, self._caps, self._record, self._clean)
        energy = bend(energy) if bend else energy
        chain = chain_for(start, energy, self._record, self._rng)
        schedule = temperatures(energy, self._instance.cars, warmth)

        is_long = length > self._instance.cars / _RETURN_CARS_A_SECOND
        may_return = self._is_total and is_long and warmth > 0 and bend is None
        returns = np.linspace(_FIRST_RETURN, 1, _RETURNS * may_return, endpoint=False).tolist()

        began, offered_at = self._budget.spent, 0.0
        while True:
            progress = (self._budget.spent - began) / length
            is_done = progress >= 1 or chain.record <= lower_bound or self._is_over()
            is_return = bool(returns) and progress >= returns[0]
            is_due = is_done or is_return or time.monotonic() > offered_at + 0.1
            if chain.record < self._record and is_due:
                self._record, self._best = chain.record, MultiSequence(self._instance, chain.best())
                offered_at = time.monotonic()
                yield self._best.assignment
            if is_done:
                break
            if is_return:
                # The first only forgets the start, which the round is meant to leave behind.
                origin = chain.current() if returns.pop(0) == _FIRST_RETURN else chain.best()
                start = MultiSequence(self._instance, origin)
                chain = chain_for(start, energy, math.inf, self._rng)
            self._budget.spend(chain, schedule[int(progress * STEPS)], length / STEPS, lower_bound)
        self._latest = MultiSequence(self._instance, chain.current())

    def _is_over(self) -> bool:
        return (
            self._record <= self._lower_bound
            or self._budget.spent >= self._budget.seconds
            or self._stopped()
        )
