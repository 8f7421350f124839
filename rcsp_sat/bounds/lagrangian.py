"""The Lagrangian bound of a group, with multipliers found by column generation.

A sequence is a path through the group's automaton that meets every demand row. With those relaxed,
the cheapest path plus the multipliers times the demand is a lower bound, for any multipliers. The
cheapest path does not depend on the demand, so plans with the same costs learn from every path.
"""

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.bounds.automaton import Automaton
from rcsp_sat.bounds.group import Alphabet, Group
from rcsp_sat.bounds.master import MasterSolution, RestrictedMaster
from rcsp_sat.bounds.pricing import Pricer
from rcsp_sat.bounds.records import FORBIDDEN_INT, SHORTLIST, Shortlists
from rcsp_sat.model.certificate import Part
from rcsp_sat.runtime.native.arguments import BATCH
from rcsp_sat.runtime.native.kernel import Kernel

_SHARES = np.geomspace(0.05, 1, BATCH)  # of the way from the best multipliers to the LP's duals
_PERTURBATION = 0.3
_RENEWALS = (9, 24, 150)  # the layers of a run in which the shortlists are made
_make_shortlists = Kernel("bounds.kernels.paths.make_shortlists")
_cheapest_ways = Kernel("bounds.kernels.paths.cheapest_ways")


class ColumnGeneration:
    """The search for multipliers, for some demands, [demand, demand row], on one graph.

    It is stabilised by a box of some `radius` around each demand's best multipliers, its `centres`.
    `lower` and `upper` enclose each demand's best bound on that graph, in floats.
    """

    def __init__(
        self,
        alphabet: Alphabet,
        demands: NDArray[np.int64],
        centres: NDArray[np.float64],
        radius: float,
        rng: np.random.Generator,
    ) -> None:
        self.centres = centres.copy()
        self.radius = np.full(len(demands), radius)
        self.lower, self.upper = np.full(len(demands), -np.inf), np.full(len(demands), np.inf)
        self.paths: list[NDArray[np.int16]] = []  # the master's
        self._alphabet, self._demands, self._rng = alphabet, demands, rng
        self._master = RestrictedMaster(demands.shape[1])

    def add(self, paths: NDArray[np.int16], costs: NDArray[np.float64]) -> None:
        self.paths += list(paths[self._master.add(counts_of(self._alphabet, paths), costs)])

    def solve_master(self, demand: int) -> MasterSolution:
        box = self.centres[demand], self.radius[demand]
        master = self._master.solve(self._demands[demand], *box)
        if not master.is_boxed:
            self.upper[demand] = min(self.upper[demand], master.value)
        return master

    def step(self, pricer: Pricer, duals: dict[int, NDArray[np.float64]]) -> None:
        """Price at points on the way from some demands' best multipliers to their duals."""
        owners = np.resize(list(duals), BATCH)
        directions = np.resize(list(duals.values()), (BATCH, self.centres.shape[1]))
        steps = (directions - self.centres[owners]) * self._rng.permutation(_SHARES)[:, None]
        # Where the batch has room, further points lie beside the way, and give more varied paths.
        further = steps[len(duals) :]
        noise = _PERTURBATION * self._rng.normal(size=further.shape)
        further += noise * np.abs(further).mean(axis=1)[:, None]
        is_untried = self.lower[list(duals)] == -np.inf
        steps[: len(duals)][is_untried] = 0
        proposals = self.centres[owners] + steps

        paths, costs = pricer.paths(proposals)
        if not (is_path := costs < np.inf).any():
            return
        paths, costs, proposals = paths[is_path], costs[is_path], proposals[is_path]
        counts = counts_of(self._alphabet, paths)
        bounds = costs - (counts * proposals).sum(axis=1) + self._demands @ proposals.T
        is_better = bounds.max(axis=1) > self.lower + 1e-7
        self.lower[is_better] = bounds.max(axis=1)[is_better]
        self.centres[is_better] = proposals[bounds.argmax(axis=1)][is_better]
        self.paths += list(paths[self._master.add(counts, costs)])


def counts_of(alphabet: Alphabet, paths: NDArray[np.int16]) -> NDArray[np.float64]:
    """[path, demand row]: how often each path counts towards each."""
    cells = paths + alphabet.width * np.arange(len(paths))[:, None]
    symbols = np.bincount(cells.ravel(), minlength=alphabet.width * len(paths))
    return symbols.reshape(len(paths), -1) @ alphabet.uses


def _cheapest(automaton: Automaton, group: Group, charges: NDArray[np.int64]) -> int:
    """Backwards, by runs of like positions. `charges` is [position, width]."""
    later, values, others = np.zeros((3, automaton.states), dtype=np.int64)
    shape, arcs = (automaton.states, SHORTLIST), automaton.arcs(group, slice(0))
    working = np.empty((2, SHORTLIST + 2), dtype=np.int64)
    short = Shortlists(np.empty(shape, np.int64), np.empty(shape, np.int32), others, *working)
    row = None
    for run in reversed(group.runs):
        if row != group.row[run[0]]:
            row = group.row[run[0]]
            costs = automaton.exact_costs(group.prices[row, None])
        ways, then = (arcs, costs, charges[run[0]]), None
        may_list = group.allowed[run[0]].sum() > 2 * SHORTLIST
        for layer in range(len(run)):
            if may_list and layer in _RENEWALS and len(run) > 2 * layer:
                _make_shortlists(*ways, then := later.copy(), short)
            change = -FORBIDDEN_INT if then is None else (later - then).min()
            _cheapest_ways(*ways, later, short, change, values)
            later, values = values, later
    return int(later[automaton.start])


def certificate_part(
    automaton: Automaton, group: Group, plans: tuple[int, ...], multipliers: NDArray[np.float64]
) -> Part:
    """A certificate part, without its states: whole multipliers, and a bound with no float in it.

    `plans` are the group's, or others with the same costs and pins.
    """
    instance, alphabet = group.instance, group.alphabet
    whole = np.rint(multipliers * group.unit).clip(-(2**36), 2**36).astype(np.int64)
    charges = np.where(group.allowed, -alphabet.uses.astype(np.int64) @ whole, FORBIDDEN_INT)
    cheapest = _cheapest(automaton, group, charges)
    names, by_type = [instance.plans[plan] for plan in plans], alphabet.by_type(whole).tolist()
    is_plain = automaton.is_complete and len(plans) == 1  # the first format can hold it
    return {
        "measure": group.objective.measure,
        **({"plan": names[0]} if is_plain else {"plans": names}),
        "options": [instance.options[option].name for option in alphabet.options],
        "scale": str(group.scale / group.objective.costs(instance).unit),
        "multipliers": by_type[0] if is_plain else by_type,
        "total": cheapest + int(whole @ alphabet.demand(instance.demand[list(plans)])),
    }
