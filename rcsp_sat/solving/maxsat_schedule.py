"""The turns of MaxSAT alone: RC2 from below and the model-improving search from above."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from rcsp_sat.engines.certificate import CertificateEngine
from rcsp_sat.engines.lns import LnsEngine
from rcsp_sat.engines.rc2 import Rc2Engine
from rcsp_sat.maxsat.encoding.size import estimate
from rcsp_sat.model.objectives import Caps, Objective
from rcsp_sat.runtime.processes import machine
from rcsp_sat.solving.incumbent import Incumbent
from rcsp_sat.solving.portfolio import Turn

_FIRST_TRY, _FIRST_SHARE, _RC2_SHARE = 0.03, 0.5, 0.25  # of the time, where one core does both


@dataclass
class MaxsatSchedule:
    """`certificate` came with the start, and is not yet verified."""

    incumbent: Incumbent
    rc2: Rc2Engine
    certificate: Any = None
    _certified: set[str] = field(default_factory=set)  # the measures that have been given it

    def turns(
        self, objective: Objective, caps: Caps, threads: int, horizon: float
    ) -> list[Iterator[Turn]]:
        improving = [self.improving(objective, caps) for _ in range(threads - 1)]
        return [*improving, self.proving(objective, caps, horizon, alone=threads == 1)]

    def improving(
        self, objective: Objective, caps: Caps, seconds: float = math.inf
    ) -> Iterator[Turn]:
        is_raw = self.incumbent.best(objective, caps).engine == "greedy"
        engine = LnsEngine(self.rc2.recipe, self.rc2.sat_solver, warms_up=is_raw)
        yield Turn(engine, seconds, listens=True)

    def proving(
        self, objective: Objective, caps: Caps, horizon: float, alone: bool
    ) -> Iterator[Turn]:
        if self.certificate is not None and objective.measure not in self._certified:
            self._certified.add(objective.measure)
            yield Turn(CertificateEngine(self.certificate))
        size = estimate(self.incumbent.instance, objective, caps, self.rc2.recipe)
        if not size.within_limit or size.memory > memory_for_rc2():
            self.incumbent.note("the formula is too large for RC2, so MaxSAT only lowers the value")
        elif alone:
            yield Turn(self.rc2, horizon * _FIRST_TRY)
            yield from self.improving(objective, caps, horizon * _FIRST_SHARE)
            yield Turn(self.rc2, horizon * _RC2_SHARE)
        else:
            yield Turn(self.rc2)
        yield from self.improving(objective, caps)


def memory_for_rc2() -> float:
    """Half of what it could take, since its learnt clauses grow beyond any estimate."""
    return machine.memory_for_one() / 2
