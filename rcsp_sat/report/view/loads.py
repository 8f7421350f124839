"""An instance as the user sees it: its size, its conditions, and the load on each station."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from rcsp_sat.model.instance import Instance
from rcsp_sat.report.view import wording
from rcsp_sat.text import counted


@dataclass(frozen=True)
class Verdict:
    """A headline and the clause after it.

    `tone` is `robust`, `doubtful`, `overloaded`, or `impossible` where no sequence can be robust.
    """

    tone: str
    headline: str
    reason: str


@dataclass(frozen=True)
class StationLoad:
    """`capacity` is the most cars with the option that fit in a shift with no overload.

    By plan, `load` is `demand / capacity`, or None where cars meet a capacity of 0. The
    `impossible_plans` ask for more than the capacity, so every sequence overloads the station.
    """

    option: str
    p: int
    q: int
    capacity: int
    demand: dict[str, int]
    load: dict[str, float | None]
    impossible_plans: list[str]


class InstanceView:
    """`conditions` is a line to follow `dimensions`, and is empty for an isolated shift."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.name, self.plans = instance.name, instance.plans
        self.reading, self.warnings = instance.reading, instance.warnings
        self.dimensions = wording.dimensions(instance)
        said = instance.conditions.replace(filled=instance.added.filled).describe()
        self.conditions = said and f"With {said}"

    @property
    def fingerprint(self) -> str:
        return self._instance.fingerprint

    @cached_property
    def types(self) -> list[tuple[str, str, str]]:
        """Each type's name, its cars, and its options."""
        by_type = zip(self._instance.types, self._instance.demand.T.tolist(), strict=True)
        return [
            (it.name, wording.span(cars) + " (fleet)" * it.is_fleet, ", ".join(it.options))
            for it, cars in by_type
        ]

    @cached_property
    def stations(self) -> list[StationLoad]:
        instance, stations = self._instance, []
        capacities, demands = instance.capacity.tolist(), instance.option_demand.T.tolist()
        for option, capacity, by_plan in zip(instance.options, capacities, demands, strict=True):
            demand = dict(zip(instance.plans, by_plan, strict=True))
            load = {plan: _load(cars, capacity) for plan, cars in demand.items()}
            impossible = [plan for plan, cars in demand.items() if cars > capacity]
            p, q = int(option.p), int(option.q)
            stations.append(StationLoad(option.name, p, q, capacity, demand, load, impossible))
        return stations

    @property
    def verdict(self) -> Verdict:
        """What the loads alone show."""
        if impossible := sum(bool(station.impossible_plans) for station in self.stations):
            reason = f"demand exceeds capacity (!) at {counted(impossible, 'station')}"
            return Verdict("impossible", "No sequence is strongly robust", reason)
        reason = "each is taken alone, and together they may still force overloads; solve to see"
        return self.good_news("Every station has room in every plan", reason)

    def good_news(self, headline: str, reason: str) -> Verdict:
        """It is only as good as the input, about which there may be warnings."""
        if self.warnings:
            return Verdict("doubtful", f"{headline}, but check the input", reason)
        return Verdict("robust", headline, reason)


def station_loads(instance: Instance) -> list[dict[str, Any]]:
    """The stations as `check --json` lists them."""
    return [asdict(station) for station in InstanceView(instance).stations]


def load_text(cars: int, capacity: int) -> str:
    """A load in whole percent that is on the same side of 100% as the exact one."""
    if capacity == 0:
        return "no room" if cars else "0%"
    rounded = round(100 * cars / capacity)
    if rounded == 100 and cars != capacity:
        rounded += 1 if cars > capacity else -1
    return f"{rounded}%"


def _load(cars: int, capacity: int) -> float | None:
    if capacity == 0:
        return None if cars else 0.0
    return cars / capacity
