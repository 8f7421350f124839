"""An r-CSP instance, and the array views of it that the methods share.

Arrays over windows have the shape (plans, options, cars) and are indexed by the window's last
position, counted from 0.
"""

import hashlib
import json
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.costs import WindowCosts, window_costs
from rcsp_sat.model.parts import CostRule, Option, VehicleType
from rcsp_sat.model.validation import validate


@dataclass(frozen=True)
class Instance:
    """A valid instance: constructing an invalid one raises `InputError`.

    `notices` holds what a reader wants the user to know, such as data that it left out.
    """

    options: tuple[Option, ...]
    plans: tuple[str, ...]
    types: tuple[VehicleType, ...]
    costs: tuple[CostRule, ...] = ()
    name: str = "instance"
    notices: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        for part in ("options", "plans", "types", "costs", "notices"):
            object.__setattr__(self, part, tuple(getattr(self, part)))
        validate(self.name, self.options, self.plans, self.types, self.costs)

    def __getstate__(self) -> dict[str, Any]:
        # The cached views can be far larger than the instance, and are quick to rebuild.
        return {name: self.__dict__[name] for name in self.__dataclass_fields__}

    @cached_property
    def cars(self) -> int:
        """T, the number of vehicles in each sequence."""
        return int(self.demand[0].sum())

    @property
    def shape(self) -> tuple[int, int, int]:
        """(plans, options, cars), the shape of every array over windows."""
        return len(self.plans), len(self.options), self.cars

    @cached_property
    def p(self) -> NDArray[np.int64]:
        return np.array([option.p for option in self.options], dtype=np.int64)

    @cached_property
    def q(self) -> NDArray[np.int64]:
        return np.array([option.q for option in self.options], dtype=np.int64)

    @cached_property
    def needs(self) -> NDArray[np.bool_]:
        """[type, option]: the type needs the option."""
        column = {option.name: index for index, option in enumerate(self.options)}
        needs = np.zeros((len(self.types), len(self.options)), dtype=np.bool_)
        for row, vehicle in zip(needs, self.types, strict=True):
            row[[column[name] for name in vehicle.options]] = True
        return needs

    @cached_property
    def is_fleet(self) -> NDArray[np.bool_]:
        """[type]: the type is a fleet."""
        return np.array([vehicle.is_fleet for vehicle in self.types], dtype=np.bool_)

    @cached_property
    def demand(self) -> NDArray[np.int64]:
        """[plan, type]: the vehicles to build."""
        demand = np.empty((len(self.plans), len(self.types)), dtype=np.int64)
        for index, vehicle in enumerate(self.types):
            demand[:, index] = vehicle.demand
        return demand

    @cached_property
    def option_demand(self) -> NDArray[np.int64]:
        """[plan, option]: the vehicles that need the option."""
        return self.demand @ self.needs.astype(np.int64)

    @cached_property
    def capacity(self) -> NDArray[np.int64]:
        """[option]: the most vehicles with the option that fit in a sequence with no violation."""
        fitting = self.cars // self.q * self.p + np.minimum(self.cars % self.q, self.p)
        return np.where((self.q > self.cars) | (self.p >= self.q), self.cars, fitting)

    @cached_property
    def can_overload(self) -> NDArray[np.bool_]:
        """[plan, option]: some sequence of the plan violates a window of the option."""
        return (self.q <= self.cars) & (self.p < self.q) & (self.option_demand > self.p)

    @cached_property
    def windows(self) -> int:
        """W, the number of windows in one plan."""
        return int(np.maximum(0, self.cars + 1 - self.q).sum())

    @cached_property
    def window_costs(self) -> WindowCosts:
        return window_costs(self.costs, self.plans, self.options, self.cars)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything but the instance's name, the same in every release."""
        content = [
            [[option.name, int(option.p), int(option.q)] for option in self.options],
            self.plans,
            [[vehicle.name, sorted(vehicle.options), vehicle.is_fleet] for vehicle in self.types],
            self.demand.tolist(),
            [
                [str(Fraction(rule.cost)), rule.option, rule.plan, rule.cycles]
                for rule in self.costs
            ],
        ]
        return hashlib.sha256(json.dumps(content, default=int).encode()).hexdigest()[:32]
