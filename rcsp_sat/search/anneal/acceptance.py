"""How readily the annealer takes moves."""

from dataclasses import dataclass

from rcsp_sat.runtime.native.arguments import Record


@dataclass(frozen=True, eq=False)
class Heat(Record):
    """Energies are in the units of the lanes' weights. `kernels.moves` explains the stages."""

    temperature: float
    plan_temperature: float  # for moves within one plan
    lane_share: float  # how much the lanes' energy counts in the second stage
    stretch: float  # the first stage passes up to stretch * (old energy + allowance) + slack
    slack: float
    change: float  # a colour change, beside the lanes
