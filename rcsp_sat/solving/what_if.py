"""The strategy of `explain`: solve the shift, and then its variants from the best plan, one a core.

Controls, which are the unchanged shift, take turns among the variants. How far apart they end is
the noise. A variant shares solutions with the shift, but never a bound.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, zip_longest

from rcsp_sat.engines.certificate import CertificateEngine
from rcsp_sat.engines.compiling import CompilingEngine
from rcsp_sat.engines.search import SearchEngine
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.explanation import WhatIf
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.result import Result
from rcsp_sat.model.variants import Variant, transferred, variants
from rcsp_sat.solving.incumbent import Incumbent
from rcsp_sat.solving.initial_solution import offer_any, offer_repaired
from rcsp_sat.solving.lexicographic import SHORTEST_TURN, solve_lexicographic
from rcsp_sat.solving.portfolio import Assigned, Portfolio, Turn, Work
from rcsp_sat.solving.schedule import Schedule
from rcsp_sat.solving.start import Start
from rcsp_sat.text import counted

_SHIFT_SHARE, _SET_UP_SHARE, _FIRST_SHARE = 0.3, 0.3, 0.4  # each of the time that is left
_MOST_OF_A_KIND = 40
_TRIALS_A_CONTROL, _LEAST_CONTROLS = 8, 3
_LONG_TURN = 4.0  # seconds; after the first round, the worse half is left out to come nearer to it
_UNLIMITED = 600.0  # seconds, where there is no time limit
_WITH_NOTHING_TO_GAIN = 3.0  # seconds


@dataclass(eq=False)
class _Trial:
    """A variant and its best so far."""

    variant: Variant
    anonymised: Anonymised
    incumbent: Incumbent
    was_searched: bool = False


class WhatIfStrategy:
    def __init__(self, start: Start, objective: Objective) -> None:
        self._start, self._objective = start, objective
        self._trials: list[_Trial] = []
        self.noise = Fraction(0)

    def __call__(self, portfolio: Portfolio, schedule: Schedule, deadline: float) -> bool:
        self._portfolio, self._schedule, self._shift = portfolio, schedule, portfolio.incumbent
        deadline = time.monotonic() + _UNLIMITED if math.isinf(deadline) else deadline
        self._solve_shift(_after(_SHIFT_SHARE, deadline))
        if not self._value(self._shift):
            deadline = min(deadline, time.monotonic() + _WITH_NOTHING_TO_GAIN)
        began = time.monotonic()
        self._set_up(max(_after(_SET_UP_SHARE, deadline), began + SHORTEST_TURN))
        deadline -= (time.monotonic() - began) * 1.5  # for the last transfers, and the results
        share = _FIRST_SHARE
        while self._open() and self._round(_after(share, deadline), is_first=share < 1):
            share = 1
        if unsearched := [it for it in self._open() if not it.was_searched]:
            self._shift.note(
                f"{counted(len(unsearched), 'change')} had no time for a search, and may gain more"
            )
        return not portfolio.stop.is_set()

    @property
    def is_complete(self) -> bool:
        return not self._open()

    def rows(self, best: Result) -> tuple[WhatIf, ...]:
        """The best gain first. `best` is the result for the unchanged shift."""
        value = self._objective.value(best.solution)
        bound, rows = best.levels[0].bound * self._objective.unit(best.instance), []
        for trial in sorted(self._trials, key=lambda it: self._value(it.incumbent)):
            entry, own = trial.incumbent.entries[0], self._value(trial.incumbent)
            solution = trial.anonymised.solution(entry.solution.assignment)
            result = Result(solution, trial.incumbent.levels(entry))
            gain = value - own if own < bound or value - own > self.noise else Fraction(0)
            (order, *_) = *best.instance.order_types.keys() - solution.orders, None
            kind, name, ratio = trial.variant.kind, trial.variant.name, trial.variant.ratio
            rows.append(WhatIf(kind, name, result, plain_number(gain), own < bound, ratio, order))
        return tuple(rows)

    def _solve_shift(self, deadline: float) -> None:
        if self._start.certificate is not None:
            work = Work(self._shift, self._objective, {}, deadline)
            turns = [Turn(CertificateEngine(self._start.certificate)), Turn(CompilingEngine())]
            queues = [iter([(work, iter([it]))]) for it in turns]
            self._portfolio.run_queues(queues[: self._schedule.threads])
        solve_lexicographic(self._portfolio, self._schedule, deadline)

    def _set_up(self, deadline: float) -> None:
        """The kinds take turns, so that each has its most promising ones should time run out."""
        present, stop = self._best(), self._portfolio.stop
        kinds = variants(present, self._objective)
        chosen = filter(None, chain(*zip_longest(*(it[:_MOST_OF_A_KIND] for it in kinds))))
        untried, impossible = sum(map(len, kinds)), 0
        for variant in chosen:
            if time.monotonic() > deadline or stop.is_set(grace=SHORTEST_TURN):
                break
            try:
                anonymised = Anonymised(variant.make())
                incumbent = Incumbent(anonymised.instance, (self._objective,))
                self._transfer(present, trial := _Trial(variant, anonymised, incumbent))
                if not incumbent.entries:
                    offer_any(incumbent, Start(anonymised), deadline, stop)
            except InputError:
                impossible, untried = impossible + 1, untried - 1
                continue
            if incumbent.entries:
                self._trials.append(trial)
                untried -= 1
        if impossible:
            self._shift.note(
                f"left out {counted(impossible, 'type')} of which no car can go to another day, "
                "as the conditions or the built cars need them all"
            )
        if untried:
            self._shift.note(f"left untried the {counted(untried, 'change')} that promise least")

    def _round(self, deadline: float, is_first: bool) -> bool:
        """Give each open trial, and each control, the same time. Return whether there was any."""
        cores, trials = self._schedule.threads, self._open()
        seconds = deadline - time.monotonic()
        has_controls = not self._shift.is_settled(self._objective, {})
        if not is_first and seconds * cores < _LONG_TURN * len(trials):
            trials = trials[: max(len(trials) // 2, _TRIALS_A_CONTROL)]
        room = int(seconds / SHORTEST_TURN) * cores - _LEAST_CONTROLS * has_controls
        trials = trials[: max(0, room)]
        if not trials or self._portfolio.stop.is_set():
            return is_first and not self._portfolio.stop.is_set()
        wanted = max(_LEAST_CONTROLS, math.ceil(len(trials) / _TRIALS_A_CONTROL))
        controls = [self._control() for _ in range(wanted * has_controls)]
        turns = math.ceil((len(trials) + len(controls)) / cores)

        def queue() -> Iterator[Assigned]:
            for incumbent in (*controls, *(it.incumbent for it in trials)):
                ends = min(deadline, time.monotonic() + seconds / turns)
                yield Work(incumbent, self._objective, {}, ends), self._turns(incumbent, ends)

        self._portfolio.run_queues([queue()] * cores)
        self._exchange(trials, controls)
        return is_first or not self._portfolio.faults.failures

    def _turns(self, incumbent: Incumbent, deadline: float) -> Iterator[Turn]:
        """Proofs get time only where the shift itself has one, or where they are likely quick."""
        schedule = replace(self._schedule, incumbent=incumbent, threads=1)
        trial = next((it for it in self._trials if it.incumbent is incumbent), None)
        is_again = bool(trial and trial.was_searched)
        if trial:
            trial.was_searched = True
        if schedule.is_tiny(self._objective, {}) or not schedule.searches:
            yield Turn(schedule.rc2, (deadline - time.monotonic()) * 0.7)
        elif is_again and self._shift.is_settled(self._objective, {}):
            yield from schedule.turns(self._objective, {}, deadline)[0]
        yield Turn(SearchEngine())

    def _control(self) -> Incumbent:
        control = Incumbent(self._shift.instance, (self._objective,))
        control.offer(self._shift.entries[0].solution.assignment, "start")
        return control

    def _exchange(self, trials: list[_Trial], controls: list[Incumbent]) -> None:
        """A lucky search must not pass for the effect of its change, so all share in its luck."""
        before = self._value(self._shift)
        for control in controls:
            self._shift.offer(control.entries[0].solution.assignment, control.entries[0].engine)
        for trial in (it for it in trials if it.variant.kind in ("ratio", "condition")):
            entry = trial.incumbent.entries[0]
            found = trial.anonymised.solution(entry.solution.assignment)
            types = self._start.anonymised.types_of(found.assignment, found.orders)
            if not self._shift.instance.fault(types):
                self._shift.offer(types, entry.engine)
        if (now := self._value(self._shift)) < before:
            self.noise = max([self.noise, *(self._value(it) - now for it in controls)])
            best = self._best()
            for trial in self._trials:
                self._transfer(best, trial)

    def _transfer(self, solution: MultiSequence, trial: _Trial) -> None:
        moved = transferred(solution, trial.anonymised.named, self._objective)
        types, deadline = trial.anonymised.types_of(*moved), time.monotonic() + SHORTEST_TURN
        offer_repaired(trial.incumbent, types, 0, deadline, self._portfolio.stop)

    def _best(self) -> MultiSequence:
        return self._start.anonymised.solution(self._shift.entries[0].solution.assignment)

    def _open(self) -> list[_Trial]:
        """Those that are not proved, the best first."""
        trials = (it for it in self._trials if not it.incumbent.is_settled(self._objective, {}))
        return sorted(trials, key=lambda it: self._value(it.incumbent))

    def _value(self, incumbent: Incumbent) -> Fraction:
        return incumbent.entries[0].counts[self._objective] * self._objective.unit(
            incumbent.instance
        )


def _after(share: float, deadline: float) -> float:
    now = time.monotonic()
    return now + (deadline - now) * share
