"""The annealer: rounds of cooling, each longer than the last, so that answers come early.

A round *reheats* the best sequence so far and cools it again. A reheat of 1 starts at the highest
temperature, and one of 0 only descends. Where costs lie far apart, a round has a stage for each
tier of them, costliest first.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from rcsp_sat.model.certificate import PAINT, LowerBound
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES, Caps, Objective, respects
from rcsp_sat.model.tiers import narrowed
from rcsp_sat.search.anneal.chain import Budget, chain_for
from rcsp_sat.search.anneal.cooling import STEPS, temperatures
from rcsp_sat.search.anneal.energy import choose_clean, design_energy, gives_up_groups, search_tiers

_ANY_COUNT = 1e300
_OFFER_SECONDS = 0.05  # between two offers

# A round for a worst group or for the cycles first lowers all violations, and then reheats.
_TOTAL_SHARE, _REHEAT, _CYCLES_REHEAT = 0.55, 0.5, 0.8

# Even a cool chain drifts away from its best, so a round for a total restarts there now and then.
_FIRST_RESTART, _RESTARTS, _RESTART_CARS_A_SECOND = 0.2, 8, 500  # the last: in rounds long enough
_LAST_ROUND, _MOST_LAST_ROUND = 0.85, 0.95  # its share of the task's time, and of this core's
_REHEAT_SHARE = 0.3  # of the last round, for a good start
# By the number of tiers, fitted by trial. One of a costlier tier outweighs all the later stages.
_STAGE_SHARES = {2: (0.6, 0.4), 3: (0.25, 0.5, 0.25), 4: (0.2, 0.3, 0.3, 0.2)}
_STALLED = 0.5  # what is left of a stage's share of the time, after it has gained nothing
_VIOLATIONS = OBJECTIVES["violations"]


@dataclass(frozen=True)
class Peers:
    """The searches on other cores, for a task that had `seconds` in all.

    Their last rounds for a total keep in step by the clock. They `send` each other their best of
    that round, so that all restart from the same. One that `follows` joins it however late it is.
    """

    seconds: float
    send: Callable[[Assignment], None]
    follows: bool


@dataclass
class Stage:
    """`lower_bound` is on the count in its instance, and `share` that of the round's time."""

    instance: Instance
    lower_bound: int
    share: float


class Annealer:
    """Minimise one objective within caps. `offers` yields multi-sequences as it finds them.

    It runs until `deadline` on the monotonic clock, or for `moves` if given: then the clock decides
    nothing, and a seed repeats exactly. `stopped` ends the run early in either case.

    `shared` returns what others have found since its last call; later rounds start from the best.
    `lower_bounds` are the parts of the bound `lower_bound`, at which a stage of a round can end.
    """

    def __init__(
        self,
        start: MultiSequence,
        objective: Objective,
        caps: Caps,
        *,
        lower_bound: int = 0,
        lower_bounds: Sequence[LowerBound] = (),
        seed: int = 0,
        deadline: float = math.inf,
        moves: int | None = None,
        stopped: Callable[[], bool] = lambda: False,
        shared: Callable[[], Iterable[Assignment]] = tuple,
        peers: Peers | None = None,
    ) -> None:
        self._instance = start.instance
        self._can_move = self._instance.domains.left[0].sum() > 1
        self._objective, self._caps, self._lower_bound = objective, caps, lower_bound
        self._is_total = objective.sums_windows and not caps
        self._lower_bounds = lower_bounds
        self._best = self._latest = self._least_violated = start
        self._best_count = math.inf
        self._consider(start)
        self._rng = np.random.default_rng(seed)
        self._budget = Budget(deadline, moves)
        self._stopped, self._shared, self._peers = stopped, shared, peers
        self._clean = np.zeros(self._instance.shape[:2], dtype=np.bool_)

    @property
    def moves_tried(self) -> int:
        return self._budget.moves_tried

    def offers(self, patient: bool = False) -> Iterator[Assignment]:
        """Anneal until the budget is spent. A `patient` run leaves out the short rounds."""
        if not self._can_move:
            return
        # Choosing which groups to give up takes many tries, so those rounds grow slowly.
        tries_subsets = any(map(gives_up_groups, (self._objective, *self._caps)))
        growth = 1.3 if tries_subsets else 4.0
        length = max(0.02, min(self._instance.cars / 3000, self._budget.seconds / 20))
        shortest = min(self._budget.seconds, 60) / 2 if patient and not tries_subsets else 0.0
        reheat, is_start_good = 0.0, not patient
        stages = _stages_of(self._instance, self._objective, self._lower_bounds) * self._is_total
        last_round = self._last_round_seconds() if self._is_total and not stages else 0.0
        while not self._is_over():
            self._take_shared()
            before = self._best_count
            left = self._budget.seconds - self._budget.spent - last_round
            if left <= 0 < last_round:
                yield from self._last_round(last_round, -left, is_start_good)
                break
            if length * (1 + growth / 2) > left:
                length = left
            if self._objective.per and not tries_subsets and not self._caps and reheat:
                yield from self._by_way_of_total(length, patient)
            elif stages:
                yield from self._in_stages(stages, length, reheat)
            else:
                yield from self._round(length, reheat)
            has_gained = self._best_count < before
            is_start_good &= not (has_gained and reheat)
            if has_gained and (gives_up_groups(self._objective) or before == math.inf):
                reheat = 0.3
            else:
                length = max(length * growth, shortest)
                reheat = self._rng.choice([0.3, 0.6, 1.0]) if self._caps or tries_subsets else 1.0

    def cool(self, reheat: float) -> Iterator[Assignment]:
        """Spend the whole budget on one round. A `reheat` of 0 keeps the start's structure."""
        if self._can_move and self._budget.seconds > 0:
            yield from self._round(self._budget.seconds, reheat)

    def _last_round_seconds(self) -> float:
        own, peers = self._budget.seconds, self._peers
        if math.isinf(own):
            return 0.0
        seconds = _LAST_ROUND * (peers.seconds if peers else own)
        return seconds if peers and peers.follows else min(seconds, _MOST_LAST_ROUND * own)

    def _last_round(self, length: float, done: float, is_start_good: bool) -> Iterator[Assignment]:
        """A start that no hot round has beaten may come from a longer run, so it is reheated."""
        if not is_start_good:
            yield from self._round(length, 1.0, done=done)
            return
        yield from self._round((length - done) * (1 - _REHEAT_SHARE), 1.0)
        self._take_shared()
        yield from self._round((length - done) * _REHEAT_SHARE, _REHEAT)

    def _take_shared(self) -> list[MultiSequence]:
        shared = [MultiSequence(self._instance, it) for it in self._shared()]
        for solution in shared:
            self._consider(solution)
        return shared

    def _consider(self, solution: MultiSequence) -> None:
        is_within = respects(solution, self._caps)
        if is_within and (count := self._objective.count(solution)) < self._best_count:
            self._best, self._best_count = solution, float(count)
        self._least_violated = min(self._least_violated, solution, key=_VIOLATIONS.count)

    def _by_way_of_total(self, length: float, patient: bool) -> Iterator[Assignment]:
        """The objective's energy is too flat to order a random line, but can mend a good one."""
        yield from self._round_for(self._least_violated, _VIOLATIONS, 0, length * _TOTAL_SHARE, 1.0)
        reheat = _CYCLES_REHEAT if patient and self._objective.combine == "any" else _REHEAT
        yield from self._round(length * (1 - _TOTAL_SHARE), reheat, self._least_violated)

    def _in_stages(self, stages: list[Stage], length: float, reheat: float) -> Iterator[Assignment]:
        """A stage that reaches its lower bound leaves its time to the later ones."""
        ends = self._budget.spent + length
        for at, stage in enumerate(stages):
            start = MultiSequence(stage.instance, self._best.assignment)
            if (count := self._objective.count(start)) <= stage.lower_bound or self._is_over():
                continue
            share = stage.share / sum(it.share for it in stages[at:])
            seconds = max(0.0, ends - self._budget.spent) * share
            yield from self._round_for(start, self._objective, stage.lower_bound, seconds, reheat)
            reached = self._objective.count(MultiSequence(stage.instance, self._best.assignment))
            if reached == count and reheat and stage is not stages[-1]:
                stage.share *= _STALLED

    def _round_for(
        self,
        start: MultiSequence,
        objective: Objective,
        lower_bound: int,
        seconds: float,
        reheat: float,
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
        for assignment in other.cool(reheat):
            self._consider(MultiSequence(self._instance, assignment))
            yield assignment
        self._budget.moves_tried += other.moves_tried
        self._take_shared()

    def _round(
        self,
        length: float,
        reheat: float,
        start: MultiSequence | None = None,
        done: float | None = None,
    ) -> Iterator[Assignment]:
        """Cool for `length` seconds, by default from the best. The last round has some `done`."""
        objective, lower_bound = self._objective, float(self._lower_bound)
        allowed = {it: cap for it, cap in self._caps.items() if gives_up_groups(it)}
        if gives_up_groups(objective) and reheat > 0 and self._best_count < math.inf:
            allowed[objective] = int(self._best_count) - 1
            lower_bound = self._best_count - 1
        elif self._best_count == math.inf:
            lower_bound = _ANY_COUNT  # once within the caps, another energy takes over
        guide = self._best if self._best_count < math.inf and self._caps else self._latest
        self._clean = choose_clean(guide, allowed, self._clean, self._rng)
        start = start or (self._best if self._best_count < math.inf else self._latest)
        energy = design_energy(start, objective, self._caps, self._best_count, self._clean)
        chain = chain_for(start, energy, self._best_count, self._rng)
        schedule = temperatures(energy, self._instance.cars, reheat)

        is_long = length > self._instance.cars / _RESTART_CARS_A_SECOND
        may_restart = self._is_total and is_long and reheat > 0
        restarts = np.linspace(_FIRST_RESTART, 1, _RESTARTS * may_restart, endpoint=False).tolist()

        began, offered_at = self._budget.spent - (done or 0), 0.0
        restarts = [it for it in restarts if it * length > (done or 0)]
        to_beat, peers = -math.inf, self._peers if done is not None else None
        has_restarted = False
        while True:
            progress = (self._budget.spent - began) / length
            is_done = progress >= 1 or chain.best_count <= lower_bound or self._is_over()
            is_restart = bool(restarts) and progress >= restarts[0]
            is_due = is_done or is_restart or time.monotonic() > offered_at + _OFFER_SECONDS
            if chain.best_count < self._best_count and is_due:
                self._best = MultiSequence(self._instance, chain.best())
                self._best_count = to_beat = chain.best_count
                offered_at = time.monotonic()
                yield self._best.assignment
            elif peers and chain.best_count < to_beat and is_due:
                to_beat, offered_at = chain.best_count, time.monotonic()
                peers.send(chain.best())
            if is_done:
                break
            if is_restart:
                # The first forgets the start, which the round is meant to leave behind.
                own = chain.best() if has_restarted else chain.current()
                origins = [MultiSequence(self._instance, own)]
                origins += self._take_shared() if peers else []
                chain = chain_for(min(origins, key=objective.count), energy, math.inf, self._rng)
                to_beat, has_restarted, restarts = chain.best_count, True, restarts[1:]
            self._budget.spend(chain, schedule[int(progress * STEPS)], length / STEPS, lower_bound)
        self._latest = MultiSequence(self._instance, chain.current())

    def _is_over(self) -> bool:
        return (
            self._best_count <= self._lower_bound
            or self._budget.spent >= self._budget.seconds
            or self._stopped()
        )


def _stages_of(
    instance: Instance, objective: Objective, lower_bounds: Sequence[LowerBound]
) -> list[Stage]:
    """None for a single tier. A stage leaves out the cheaper tiers, which would only slow it."""
    tiers, stages = search_tiers(instance, objective), []
    lanes: set[int] = set()
    for tier, share in zip(tiers, _STAGE_SHARES.get(len(tiers), ()), strict=False):
        lanes |= {*tier.options, *[PAINT] * bool(tier.change)}
        paint = instance.paint
        if paint and PAINT not in lanes:
            paint = replace(paint, change_cost=Decimal(0))
        seen = narrowed(instance, lanes - {PAINT}, paint)
        within = (it for it in lower_bounds if it.lanes and {at for _, at in it.lanes} <= lanes)
        least = sum(it.amount for it in within) * objective.unit(instance) / objective.unit(seen)
        stages.append(Stage(seen, int(least), share))
    return stages
