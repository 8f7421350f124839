"""A group: some options in some plans, seen as one line with a *lane* for each pair of them."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective
from rcsp_sat.runtime.native.arguments import BATCH

MOST_LANES = 62  # the bits of a mask
_RESOLUTION = 1 << 24  # what the heaviest window costs in the exact pass, roughly
_REPEATED = 6  # how many of a shortened run's first layers lend their choices to the rest


def loads(instance: Instance) -> NDArray[np.float64]:
    """[plan, option]: the demand as a share of the capacity."""
    return instance.option_demand / np.maximum(instance.capacity, 0.5)


class Alphabet:
    """What can be built in one cycle, as far as some options in some plans can tell.

    Types that look alike form a *kind*. With several plans, a symbol is a regular kind, or one
    fleet kind for each plan. Behind an open end comes the last symbol, a car with no option.

    The master problem has a *demand row* for each regular kind, and for each plan and fleet kind.
    Single plans all have the same alphabet, so that they can share an automaton.
    """

    def __init__(self, instance: Instance, options: Sequence[int], plans: Sequence[int]) -> None:
        self.options, self.together = tuple(options), len(plans)
        is_built = instance.demand.any(axis=0)
        keys = np.column_stack([instance.is_fleet & (len(plans) > 1), instance.needs[:, options]])
        kinds, inverse = np.unique(keys[is_built], axis=0, return_inverse=True)
        self.kind_of = np.zeros(len(instance.types), dtype=np.intp)  # [type]
        self.kind_of[is_built] = inverse.ravel()
        self._kind_needs, self._open_end = kinds[:, 1:], instance.open_end
        self._shared = np.flatnonzero(~kinds[:, 0]).tolist()
        self._fleets = [
            np.unique(self.kind_of[kinds[self.kind_of, 0] & (demand > 0)]).tolist()
            for demand in instance.demand[list(plans)]
        ]
        self._rows = [(0, kind) for kind in self._shared]  # the demand rows: nth plan, and kind
        self._rows += [(nth, kind) for nth, own in enumerate(self._fleets) for kind in own]
        self.size = len(self._shared) + math.prod(map(len, self._fleets)) + instance.open_end
        self.width = -(-self.size // BATCH) * BATCH

    @cached_property
    def kinds(self) -> NDArray[np.intp]:
        """[symbol, nth plan], without the symbol for an open end."""
        alike = [(kind,) * self.together for kind in self._shared]
        return np.array([*alike, *itertools.product(*self._fleets)], dtype=np.intp)

    @cached_property
    def needs(self) -> NDArray[np.bool_]:
        """[symbol, lane]. The lanes are the options of the first plan, then of the second."""
        needs = self._kind_needs[self.kinds].reshape(len(self.kinds), -1)
        return np.pad(needs, ((0, int(self._open_end)), (0, 0)))

    @cached_property
    def uses(self) -> NDArray[np.float64]:
        """[width, demand row]: 1 where the symbol counts towards the row."""
        nth, kind = np.array(self._rows).T
        uses = (self.kinds[:, nth] == kind).astype(np.float64)
        return np.pad(uses, ((0, self.width - len(uses)), (0, 0)))

    def demand(self, by_type: NDArray[np.int64]) -> NDArray[np.int64]:
        """[demand row], from [nth plan, type]."""
        return np.array([by_type[nth, self.kind_of == kind].sum() for nth, kind in self._rows])

    def by_type(self, by_row: NDArray[np.generic]) -> NDArray[np.generic]:
        """[nth plan, type], from [demand row]. The first plan has those of the regular types."""
        by_kind = np.zeros((self.together, len(self._kind_needs)), dtype=by_row.dtype)
        by_kind[tuple(np.array(self._rows).T)] = by_row
        return by_kind[:, self.kind_of]


class Group:
    """What each position of the line allows and costs, for the plans of an alphabet.

    Prices are whole numbers: the windows' weights times `scale`, rounded down. Positions with
    the same prices share a row of them.
    """

    def __init__(
        self, instance: Instance, objective: Objective, alphabet: Alphabet, plans: Sequence[int]
    ) -> None:
        self.instance, self.objective = instance, objective
        self.alphabet, self.plans = alphabet, tuple(plans)
        options, costs = list(alphabet.options), objective.costs(instance)
        used, index = np.unique(costs.index[np.ix_(plans, options)], return_inverse=True)
        weights = [costs.weights[at] for at in used]
        self.heaviest = max(1, *weights)
        self.scale = Fraction(2) ** (_RESOLUTION.bit_length() - self.heaviest.bit_length())
        self.unit = float(self.heaviest * self.scale)  # floats count in heaviest windows
        scaled = np.array([math.floor(weight * self.scale) for weight in weights], dtype=np.int64)
        is_window = instance.line.is_window[options]
        prices = scaled[index.reshape(len(plans), *is_window.shape)] * is_window
        rows, row_of = np.unique(
            prices.reshape(-1, is_window.shape[1]).T, axis=0, return_inverse=True
        )
        self.prices = rows.astype(np.float64)  # [row, lane]
        self.row = row_of.ravel().astype(np.int32)  # [position]
        self.allowed = self._allowed()  # [position, width]

    def _allowed(self) -> NDArray[np.uint8]:
        instance, alphabet = self.instance, self.alphabet
        allowed = np.zeros((instance.line.cycles, alphabet.width), dtype=np.uint8)
        by_plan = [
            instance.domains.allowed(plan, alphabet.kind_of)[kinds]
            for plan, kinds in zip(self.plans, alphabet.kinds.T, strict=True)
        ]
        allowed[: instance.cars, : len(alphabet.kinds)] = np.all(by_plan, axis=0).T
        allowed[instance.cars :, alphabet.size - 1] = True
        return allowed

    @cached_property
    def runs(self) -> list[NDArray[np.intp]]:
        """The positions, split wherever the prices or the symbols allowed change."""
        is_like = (np.diff(self.row) == 0) & (self.allowed[1:] == self.allowed[:-1]).all(axis=1)
        return np.split(np.arange(len(self.row)), np.flatnonzero(~is_like) + 1)

    def horizon(self, longest: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """A shorter line, with no run of like positions longer than `longest`.

        Return the position that each of its layers stands for, and for each position the layer
        whose choices suit it. Following those gives nearly the cheapest path, in far less time.
        """
        positions: list[int] = []
        layers: list[int] = []
        for run in self.runs:
            skipped = max(0, len(run) - longest)
            steps = np.arange(-skipped, len(run) - skipped)
            layers += (len(positions) + np.where(steps < 0, steps % _REPEATED, steps)).tolist()
            positions += run[skipped:].tolist()
        return np.array(positions, dtype=np.int32), np.array(layers, dtype=np.int32)
