"""A subproblem of the bound: which plans and options to refine together, and at what priority."""

import bisect
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from rcsp_sat.bounds.group import MOST_LANES, Alphabet, Group, loads
from rcsp_sat.bounds.refining import Refinement
from rcsp_sat.model.certificate import Part
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective

Plans = tuple[int, ...]

_MOST_SYMBOLS = 700
_MOST_CELLS = 10_000_000  # symbols times cycles
_LONGEST_WINDOW = 1000  # that the check takes
_MOST_MATCHED = 64  # a matching takes cubic time

# These were fitted by trial. The first three are the shares of a gap that count as a gain.
_MOST_GAIN, _FIRST_GAIN, _LEAST_GAIN = 0.25, 0.5, 0.03
_SIZE_POWER = 2  # of the plans, by which the last two fall
_DOUBLINGS = 2  # of its time, over which a subproblem is trusted to keep its gain
_SETUP_SECONDS, _SETUP_POWER = 0.0015, 1.5  # seconds until the first estimate, by the symbols
_PROOF_SHARE = 0.25  # of its time, at most, for exact passes

# These keep the memory, the certificate and its check small. The first three are for all plans.
_ALL_STATES, _ALL_ARCS, _ARCS_A_SECOND = 1_500_000, (22_000_000, 60_000_000), 1_500_000
_MOST_STATES, _MOST_ARCS, _MOST_STEPS = 900_000, 12_000_000, 8_000_000_000  # arcs times cycles


def pair_up(instance: Instance, sets: Sequence[Plans]) -> list[Plans]:
    """Sets of plans joined in twos, and one as it is if their number is odd.

    Sharing the regular cars costs most where the stations' loads differ most, so those are matched.
    """
    import networkx

    if len(sets) > _MOST_MATCHED:
        return [*pair_up(instance, sets[:_MOST_MATCHED]), *pair_up(instance, sets[_MOST_MATCHED:])]
    load, differences = loads(instance), networkx.Graph()
    for one, other in itertools.combinations(sets, 2):
        difference = np.abs(load[list(one), None] - load[list(other)]).sum(axis=2).mean()
        differences.add_edge(one, other, weight=round(1000 * difference))
    matching = networkx.max_weight_matching(differences, maxcardinality=True)
    joined = sorted(tuple(sorted(one + other)) for one, other in matching)
    return [*joined, *(it for it in sets if not any(it in pair for pair in matching))]


def share_of_plans(instance: Instance, nth: int, shares: int) -> Plans:
    """The nth of some even shares of the plans. Matched plans stay together."""
    plans = range(len(instance.plans))
    if shares == 1:
        return tuple(plans)
    pairs = pair_up(instance, [(plan,) for plan in plans])[nth::shares]
    return tuple(sorted(plan for pair in pairs for plan in pair))


def fitting_options(instance: Instance, plans: Plans, options: Iterable[int]) -> tuple[int, ...]:
    """Each of the options in turn, if one automaton for the plans can still hold it."""
    taken: list[int] = []
    most_symbols = min(_MOST_SYMBOLS, _MOST_CELLS // instance.line.cycles)
    for option in options:
        if (
            instance.q[option] <= _LONGEST_WINDOW
            and (len(taken) + 1) * len(plans) <= MOST_LANES
            and Alphabet(instance, [*taken, option], plans).size <= most_symbols
        ):
            taken.append(option)
    return tuple(sorted(taken))


class Subproblem:
    """`typical` is the weight of a window that a good sequence violates.

    The more `seconds` the bound has, the larger its automaton may be, and the longer its check.
    With a `delay`, its priority is as low as if it had already run for so many seconds.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        plans: Plans,
        options: tuple[int, ...],
        typical: float,
        seconds: float,
        delay: float = 0.0,
    ) -> None:
        self.plans, self.options, self.typical = plans, options, typical
        self._instance, self._objective = instance, objective
        self._all_arcs = np.clip(_ARCS_A_SECOND * seconds, *_ALL_ARCS)
        self._alphabet = Alphabet(instance, options, plans)
        self._setup_seconds = delay + _SETUP_SECONDS * self._alphabet.size**_SETUP_POWER
        self._times, self._estimates = [0.0], [-math.inf]  # after each round
        self._next_proof = 0.0
        self.is_done = False

    @property
    def seconds(self) -> float:
        return self._times[-1]

    def priority(self, to_beat: float, gap: float) -> float:
        """About what it would add in a second, by what it gained in the second half of its time."""
        latest = self._estimates[-1]
        earlier = self._estimates[bisect.bisect(self._times, self.seconds / 2) - 1]
        prior = gap / len(self.plans) ** _SIZE_POWER
        if earlier == -math.inf:
            gain = _FIRST_GAIN * prior
        else:
            behind = max(0.0, to_beat - latest)
            gain = float(np.clip(latest - earlier - behind / _DOUBLINGS, 0, _MOST_GAIN * gap))
        return (gain + _LEAST_GAIN * prior) / (self.seconds + self._setup_seconds)

    def advance(
        self, to_beat: float, clock: Callable[[], float], stopped: Callable[[], bool]
    ) -> list[Part]:
        """Do a round, and now and then an exact pass, if that should prove more than `to_beat`."""
        began, refinement, parts = clock(), self._refinement, []
        refinement.round(stopped)
        worked = clock() - began
        self.is_done = refinement.is_done
        is_due = self.seconds + worked >= self._next_proof or self.is_done
        if is_due and refinement.estimate > to_beat + 1e-3 and not stopped():
            parts = [refinement.part()]
            self._next_proof = self.seconds + worked + (clock() - began - worked) / _PROOF_SHARE
        self._times.append(self.seconds + clock() - began)
        self._estimates.append(refinement.estimate)
        return parts

    @cached_property
    def _refinement(self) -> Refinement:
        instance, share = self._instance, len(self.plans) / len(self._instance.plans)
        arcs = min(_MOST_ARCS, self._all_arcs * share, _MOST_STEPS / instance.line.cycles)
        states = min(_MOST_STATES, _ALL_STATES * share, arcs / self._alphabet.width)
        group = Group(instance, self._objective, self._alphabet, self.plans)
        return Refinement(group, self.typical, int(states))
