"""A first valid multi-sequence where the greedy has none, or the colours that rule one out."""

from dataclasses import dataclass

import numpy as np

from rcsp_sat.engines.milp import load_model
from rcsp_sat.engines.protocol import Found, Link
from rcsp_sat.milp.batches import BatchModel
from rcsp_sat.model.errors import SolverError
from rcsp_sat.model.instance import Instance

_BLAMING_SECONDS = 1.0  # to see whether the limit still cannot be met without one colour's


@dataclass(frozen=True)
class FeasibilityJob:
    """A job for a child process, which is killed if it takes too long."""

    instance: Instance

    def __call__(self, link: Link) -> None:
        import highspy

        shop, model = self.instance.paint_shop, BatchModel(self.instance)
        statuses = highspy.HighsModelStatus
        highs = load_model(highspy, model.matrix, np.zeros(model.matrix.width))

        def is_impossible() -> bool:
            highs.run()
            return highs.getModelStatus() in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible)

        def set_limit(colour: int, limit: float) -> None:
            for row in model.limit_rows(colour).tolist():
                highs.changeRowBounds(row, -np.inf, limit)

        if not is_impossible():
            if (status := highs.getModelStatus()) != statuses.kOptimal:
                raise SolverError(f"HiGHS failed: {highs.modelStatusToString(status)}")
            link.send(Found(model.decode(np.array(highs.getSolution().col_value))))
            return

        blamed = []
        for colour in np.flatnonzero(shop.can_overrun.any(axis=0)).tolist():
            highs.setOptionValue("time_limit", highs.getRunTime() + _BLAMING_SECONDS)
            set_limit(colour, np.inf)
            if not is_impossible():
                set_limit(colour, shop.limit)
                blamed.append(colour)
        raise shop.refusal(blamed, "wherever the fleet slots, pins and ranges let the cars stand")
