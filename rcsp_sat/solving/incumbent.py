"""The one place that validates and rescores what engines offer, and decides what is proved."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rcsp_sat.bounds.implied import implied_count, lower_bounds
from rcsp_sat.bounds.packing import Evidence
from rcsp_sat.model.certificate import LowerBound, Part, certificate_of
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import Assignment, MultiSequence
from rcsp_sat.model.objectives import MOVES, OBJECTIVES, Caps, Objective
from rcsp_sat.model.result import CERTIFICATE, TRIVIAL, Level
from rcsp_sat.verify.certificate.lines import CertificateError
from rcsp_sat.verify.certificate.parts import verify


@dataclass(frozen=True, eq=False)
class Entry:
    """A rescored multi-sequence. `engine` first reached its counts; `tie_breaker` refined it."""

    solution: MultiSequence
    counts: dict[Objective, int]
    engine: str
    tie_breaker: str | None = None

    def key(self, objectives: Iterable[Objective]) -> tuple[int, ...]:
        return tuple(self.counts[objective] for objective in objectives)

    def excess_over(self, caps: Caps) -> float:
        """0 within the caps; else how far beyond them, relatively."""
        return sum(max(0, self.counts[it] - cap) / (cap + 1) for it, cap in caps.items())


@dataclass(frozen=True)
class _ClaimedBound:
    """On an engine's word, nothing within the caps has a lower count; infinite if nothing is."""

    objective: Objective
    caps: Caps
    count: float
    engine: str


class Incumbent:
    """Keeps the best solution of an order, or the non-dominated ones of a front, and the bounds.

    `ties` decide between solutions that are equal on `objectives`. An objective is settled once
    no more than the share `gap` of its count lies above its bound. Solutions beyond the `caps` are
    kept only until there is one within them. A re-plan also keeps those that trade moves for value.
    """

    def __init__(
        self,
        instance: Instance,
        objectives: tuple[Objective, ...],
        ties: tuple[Objective, ...] = (),
        *,
        caps: Caps | None = None,
        front: bool = False,
        gap: Fraction = Fraction(0),
    ) -> None:
        self.instance, self.objectives, self.ties = instance, objectives, ties
        self.caps = caps or {}
        self.entries: list[Entry] = []
        self.least_violating: MultiSequence | None = None  # the offer with the fewest violations
        self.notices: list[str] = []
        self.revision = 0  # rises with every change
        self._front, self.gap = front, gap
        self._claims: list[_ClaimedBound] = []
        self._distrusted: set[str] = set()
        self._evidence: dict[str, Evidence] = {}  # by measure
        self._parts: dict[str, list[Part]] = {}  # those of the evidence that the certificate needs
        self._lower_bounds: dict[Objective, list[LowerBound]] = {}
        self._checked: list[Part] = []

    @property
    def long_ties(self) -> list[Objective]:
        """Those that matter enough to a planner to be worth a wait."""
        return [it for it in self.ties if it.measure in ("moves", "colour_changes")]

    def note(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)
            self.revision += 1

    def offer(self, assignment: Assignment, engine: str) -> bool:
        """Whether the solution is better, and so kept. An invalid one raises `SequenceError`."""
        solution = MultiSequence(self.instance, assignment)
        self.least_violating = min(
            self.least_violating or solution, solution, key=OBJECTIVES["violations"].count
        )
        counts = {it: it.count(solution) for it in (*self.objectives, *self.ties, *self.caps)}
        entry = Entry(solution, counts, engine)
        self._test_claims(entry)
        key = entry.key(self.objectives)
        for kept in self.entries:
            if kept.key(self.objectives) == key and entry.key(self.ties) < kept.key(self.ties):
                entry = Entry(solution, counts, kept.engine, tie_breaker=engine)
            elif self._is_as_good(kept, entry):
                return self.least_violating is solution
        others = (it for it in self.entries if not self._is_as_good(entry, it))
        self.entries = sorted([*others, entry], key=lambda it: it.key(self.objectives))
        self.revision += 1
        return True

    def claim(self, objective: Objective, caps: Caps, count: int | None, engine: str) -> None:
        """Take a bound on an engine's word. A `count` of None says that the caps cannot be met."""
        new = _ClaimedBound(objective, caps, math.inf if count is None else count, engine)
        if engine not in self._distrusted and new.count > self.bound(objective, caps)[0]:
            self._claims.append(new)
            self.revision += 1
            for entry in self.entries:
                self._test_claims(entry)

    def certify(self, objective: Objective, parts: list[Part]) -> None:
        """Add parts to those known for the objective's measure, and keep those that prove most."""
        measure = objective.measure
        if measure not in self._evidence:
            self._evidence[measure] = Evidence(self.instance, objective)
        self._evidence[measure].add(parts)
        served = [it for it in self.objectives if it.measure == measure] or [objective]
        parts = self._evidence[measure].parts(served)
        gains = [implied_count(self.instance, it, parts) - self.certified(it) for it in served]
        if min(gains) >= 0 and max(gains) > 0:
            self._parts[measure] = parts
            self._lower_bounds.clear()
            self.revision += 1
            for entry in self.entries:
                self._test_claims(entry)

    def certificate(self) -> dict[str, Any] | None:
        """The parts behind the objectives' bounds; None where every such bound is 0."""
        measures = dict.fromkeys(it.measure for it in self.objectives if self.certified(it))
        parts = [part for measure in measures for part in self._parts.get(measure, [])]
        return certificate_of(parts) if measures else None

    def bound(self, objective: Objective, caps: Caps) -> tuple[float, str]:
        """The best bound on the objective's count within the caps, and what proves it."""
        certified = self.certified(objective)
        best: tuple[float, str] = (certified, CERTIFICATE if certified else TRIVIAL)
        for claim in self._claims:
            applies = all(caps.get(it, math.inf) <= cap for it, cap in claim.caps.items())
            if applies and claim.objective == objective and claim.count > best[0]:
                best = (claim.count, claim.engine)
        return best

    def lower_bounds(self, objective: Objective) -> list[LowerBound]:
        """The certified bound, for an engine to start from."""
        if objective not in self._lower_bounds:
            parts = self._parts.get(objective.measure, [])
            self._lower_bounds[objective] = lower_bounds(self.instance, objective, parts)
        return self._lower_bounds[objective]

    def best(self, objective: Objective, caps: Caps) -> Entry:
        """The best entry within the caps, or else the one closest to them."""
        return min(self.entries, key=lambda it: (it.excess_over(caps), it.counts[objective]))

    def is_settled(self, objective: Objective, caps: Caps, *, exactly: bool = False) -> bool:
        """Whether the best count within the caps is proved up to the gap, or that there is none."""
        best = self.best(objective, caps)
        reached = math.inf if best.excess_over(caps) else best.counts[objective]
        gap = self.gap if objective in self.objectives and not exactly else 0
        return self.bound(objective, caps)[0] >= reached * (1 - gap)

    def caps_on_level(self, entry: Entry, level: int) -> Caps:
        """Those under which an objective of the order is minimised."""
        caps = self.caps | {it: entry.counts[it] for it in self.objectives[:level]}
        return {it: cap for it, cap in caps.items() if it != self.objectives[level]}

    def levels(self, entry: Entry) -> tuple[Level, ...]:
        """Each objective's bound among the solutions no worse than the entry on earlier ones."""
        levels = []
        for at, objective in enumerate(self.objectives):
            count, proof = self.bound(objective, self.caps_on_level(entry, at))
            levels.append(Level(objective, int(count), proof, tuple(self.lower_bounds(objective))))
        return tuple(levels)

    def certified(self, objective: Objective) -> int:
        """The bound that rests on no solver's word."""
        return sum(lower_bound.amount for lower_bound in self.lower_bounds(objective))

    def _is_as_good(self, one: Entry, other: Entry) -> bool:
        if (beyond := one.excess_over(self.caps)) != other.excess_over(self.caps):
            return beyond < other.excess_over(self.caps)
        if self._front:
            return all(one.counts[it] <= other.counts[it] for it in self.objectives)
        rest = [it for it in self.objectives if it != MOVES]
        is_as_near = one.counts.get(MOVES, 0) <= other.counts.get(MOVES, 0)
        return is_as_near and one.key(rest) <= other.key(rest)

    def _test_claims(self, entry: Entry) -> None:
        """A solution below a bound refutes it, and nothing else from that source is believed."""
        for claim in self._claims:
            if not entry.excess_over(claim.caps) and entry.counts[claim.objective] < claim.count:
                self._distrusted.add(claim.engine)
                self.note(
                    f"the {claim.engine} engine claimed a false bound; its bounds are ignored"
                )
        for objective, count in entry.counts.items():
            if count < self.certified(objective) or not self._survives_check(objective, count):
                self._parts.pop(objective.measure, None)
                self._evidence.pop(objective.measure, None)
                self._lower_bounds.clear()
                self._distrusted.add("rc2")  # it starts from the certified bound
                self.note("the bound engine gave a false certificate; it is ignored")
        self._claims = [claim for claim in self._claims if claim.engine not in self._distrusted]

    def _survives_check(self, objective: Objective, count: int) -> bool:
        """A certificate is checked as soon as it may help to prove a count optimal."""
        claimed = (claim.count for claim in self._claims if claim.objective == objective)
        if count > max([self.certified(objective), *claimed]):
            return True
        parts = [it for it in self._parts.get(objective.measure, []) if it not in self._checked]
        if parts:
            try:
                self._checked += verify(self.instance, certificate_of(parts))
            except CertificateError:
                return False
        return True
