"""An r-CSP instance, and the array views of it that the methods share.

Arrays over windows have the shape (plans, options, cycles) and are indexed by the window's last
position, counted from 0. There are more cycles than cars where the end is open.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model import validation
from rcsp_sat.model.boundary import PaddedLine
from rcsp_sat.model.conditions import CONDITIONS, Conditions
from rcsp_sat.model.conditions.drift import even_shares
from rcsp_sat.model.costs import WindowCosts, window_costs
from rcsp_sat.model.count_limits import CountLimits, RunningLimit
from rcsp_sat.model.display import Displayed
from rcsp_sat.model.domains import FREE, Domains
from rcsp_sat.model.entities import (
    PER_CAR,
    PER_WINDOW,
    CostRule,
    Frozen,
    Option,
    Paint,
    Pin,
    PreviousCar,
    Published,
    Quota,
    Reading,
    VehicleType,
)
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.paint_shop import PaintShop
from rcsp_sat.model.published_order import PublishedOrder
from rcsp_sat.model.validation import idle_warnings, lookalike_warnings

# Saved fingerprints hold these conditions in a form of their own. Any other goes in as its JSON.
_DIGESTED_IN_OLD_FORM = (
    *("previous", "open_end", "frozen", "pins", "ranges"),
    *("batch_limit", "change_cost", "cost_per"),
)


@dataclass(frozen=True, repr=False)
class Instance(Displayed):
    """A valid instance: constructing an invalid one raises `InputError`.

    `notices` holds what a reader wants the user to know, such as data that it left out.

    On a real line, `previous` lists the cars before the shift, oldest first, and `open_end` says
    that another shift follows. `frozen` maps each plan to the types in its first cycles.
    `quotas` limit how many cars of a kind stand in some cycles, and `max_drift` how far an option
    strays from its even share. A re-plan gives the instance of its result
    `published`, `max_moves` and `max_advance`.

    Where the types have colours, `paint` holds the batch limit and the cost of a colour change.
    With a `cost_per` of `car`, a window's cost is paid for each car beyond its limit, and not once.

    `carried` holds the other columns of an order list: under each header, a text by order. Like
    the orders, it labels the cars and does not count when instances are compared.
    """

    options: tuple[Option, ...]
    plans: tuple[str, ...]
    types: tuple[VehicleType, ...]
    costs: tuple[CostRule, ...] = ()
    name: str = "instance"
    notices: tuple[str, ...] = field(default=(), compare=False)
    _: KW_ONLY
    previous: tuple[PreviousCar, ...] | None = None
    open_end: bool = False
    pins: tuple[Pin, ...] = ()
    frozen: Frozen = ()
    paint: Paint | None = None
    cost_per: str = PER_WINDOW
    quotas: tuple[Quota, ...] = ()
    max_drift: int | None = None
    published: Published | None = None
    max_moves: int | None = None
    max_advance: int | None = None
    carried: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)
    reading: Reading | None = field(default=None, compare=False)
    _added: Conditions = field(default_factory=Conditions, compare=False)

    def __post_init__(self) -> None:
        for part in ("options", "plans", "types", "costs", "notices", "pins", "quotas"):
            object.__setattr__(self, part, tuple(getattr(self, part)))
        if self.previous is not None:
            object.__setattr__(self, "previous", tuple(self.previous))
        rows = self.frozen.items() if isinstance(self.frozen, Mapping) else self.frozen
        object.__setattr__(self, "frozen", tuple((plan, tuple(it)) for plan, it in rows if it))
        validation.validate_parts(self.name, self.options, self.plans, self.types)
        validation.validate_orders(self.types, self.carried)
        if not isinstance(self.paint, Paint | None):
            raise InputError(f"paint must be a Paint, not {self.paint!r:.60}")
        for condition in CONDITIONS.values():
            condition.validate(self, condition.held_by(self))
        validation.validate_line(self.line, len(self.plans))
        validation.validate_costs(self.costs, self.line, self.plans)
        validation.validate_colours(self.paint, self.types, self.previous or ())
        if self.paint is None and self.types[0].colour is not None:
            object.__setattr__(self, "paint", Paint())
        self.paint_shop.require_room(self.domains)  # which raise where pins and ranges conflict

    def __repr__(self) -> str:
        return (
            f"Instance(name={self.name!r}, cars={self.cars}, plans={len(self.plans)}, "
            f"options={len(self.options)}, types={len(self.types)})"
        )

    def __getstate__(self) -> dict[str, Any]:
        # The cached views can be far larger than the instance, and are quick to rebuild.
        return {name: self.__dict__[name] for name in self.__dataclass_fields__}

    @cached_property
    def cars(self) -> int:
        """T, the number of vehicles in each sequence."""
        return int(self.demand[0].sum())

    @property
    def shape(self) -> tuple[int, int, int]:
        """(plans, options, cycles), the shape of every array over windows."""
        return len(self.plans), len(self.options), self.line.cycles

    @cached_property
    def line(self) -> PaddedLine:
        """Where the windows lie, and what they hold beyond the shift."""
        return PaddedLine(self.options, self.cars, self.previous, self.open_end)

    @cached_property
    def domains(self) -> Domains:
        """Where the cars may stand."""
        return Domains(self.plans, self.types, self.demand, self.pins, self.frozen)

    @cached_property
    def paint_shop(self) -> PaintShop:
        """The colours and their batches."""
        return PaintShop(self.paint, self.plans, self.types, self.demand, self.previous)

    @cached_property
    def count_limits(self) -> CountLimits:
        """How many cars of some types may stand in some cycles."""
        described = self.conditions.described()
        limits = [limit for it, value in described for limit in it.count_limits(self, value)]
        return CountLimits(limits, self.domains, self.is_fleet)

    @cached_property
    def even_shares(self) -> list[RunningLimit]:
        """[option]: the quotas that a drift of 0 keeps."""
        return even_shares(self)

    @cached_property
    def published_order(self) -> PublishedOrder:
        """In a re-plan, the cars that keep their order unless they move."""
        assert self.published is not None
        built = self.domains.fixed[0, : self.domains.frozen]
        to_build = self.demand[0] - np.bincount(built, minlength=len(self.types))
        return PublishedOrder(self.published, self.types, self.is_fleet, len(self.plans), to_build)

    @property
    def is_priced(self) -> bool:
        """Whether its cost is anything but the number of violations."""
        return bool(self.costs or self.conditions.change_cost or self.conditions.cost_per)

    @cached_property
    def conditions(self) -> Conditions:
        """All that sets it apart from an isolated shift; false where nothing does."""
        return Conditions(**{name: it.held_by(self) for name, it in CONDITIONS.items()})

    @cached_property
    def added(self) -> Conditions:
        """The conditions that were added to the instance as it was read. Solutions record them."""
        return self._added.in_force_in(self.__getstate__())

    def with_conditions(self, added: Conditions, *, as_own: bool = False) -> "Instance":
        """The instance under more conditions. Doing this twice changes nothing.

        With `as_own`, they count as part of the instance's file, and not as added.
        """
        if not added:
            return self
        record = self.added if as_own else self.added.merged(added)
        return replace(self, **added.changes_to(self.__getstate__()), _added=record)

    def fault(self, assignment: NDArray[np.int32]) -> str | None:
        """How the types at [plan, position] break the first hard condition that they break."""
        faults = (it.fault(self, value, assignment) for it, value in self.conditions.described())
        return next(filter(None, faults), None)

    @property
    def is_reversible(self) -> bool:
        """Whether every condition treats a multi-sequence and its reverse alike."""
        return all(condition.is_reversible for condition, _ in self.conditions.described())

    def interchangeable_types(self) -> NDArray[np.intp]:
        """[type]: its group, from 0. Neither the plans nor a hard condition tell a group apart."""
        own = [trait for it, _ in self.conditions.described() for trait in it.traits(self)]
        limits = self.count_limits
        traits = np.column_stack([self.is_fleet, *own, *limits.members])
        if limits:
            traits = np.column_stack([traits, limits.domains.first, limits.domains.last])
        return np.unique(traits, axis=0, return_inverse=True)[1].ravel()

    @property
    def read_with(self) -> dict[str, Any]:
        """The keywords of `read` that had a say. Solutions record them."""
        return self.reading.keywords if self.reading else {}

    @cached_property
    def order_types(self) -> dict[str, str]:
        """The type's name for each order; empty where the cars have no names."""
        return {order: vehicle.name for vehicle in self.types for order in vehicle.orders}

    @cached_property
    def type_numbers(self) -> dict[str, int]:
        """The index of each type, by its name."""
        return {vehicle.name: at for at, vehicle in enumerate(self.types)}

    def orders_along(self, kinds: NDArray[np.int32]) -> list[str | None]:
        """The orders of one plan's types: a type's first car is its first order, and so on."""
        waiting = [iter(vehicle.orders) for vehicle in self.types]
        return [next(waiting[kind], None) for kind in kinds.tolist()]

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Signs that this is not the instance that was meant, though it is a valid one."""
        cars_with = self.option_demand.max(axis=0) + self.line.carried[:, 0]
        idle = idle_warnings(self.options, self.line.windows.tolist(), cars_with.tolist())
        colours = lookalike_warnings("colours", (it.colour or "" for it in self.types))
        return (*(self.reading.doubts if self.reading else ()), *idle, *colours)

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
        # Each q cycles take p. The cycles left over share a window with the previous cars.
        rest = self.cars % self.q
        carried = self.line.carried[np.arange(len(rest)), np.maximum(rest - 1, 0)]
        fitting = self.cars // self.q * self.p + np.clip(self.p - carried, 0, rest)
        return np.where(self._can_bind, fitting, self.cars)

    @cached_property
    def can_overload(self) -> NDArray[np.bool_]:
        """[plan, option]: the plan has the cars to violate a window of the option."""
        return self._can_bind & (self.option_demand + self.line.carried[:, 0] > self.p)

    @property
    def _can_bind(self) -> NDArray[np.bool_]:
        return (self.line.windows > 0) & (self.p < self.q)

    def overloads(self, assignment: NDArray[np.int32]) -> NDArray[np.int16]:
        """The vehicles beyond p in each window, given the type or `FREE` at [plan, position]."""
        overloads, is_built = np.zeros(self.shape, dtype=np.int16), assignment != FREE
        for index, option in enumerate(self.options):
            counts = self.line.counts(index, self.needs[:, index][assignment] & is_built)
            overloads[:, index, self.line.ends(index)] = np.maximum(counts - option.p, 0)
        return overloads

    @cached_property
    def forced_overloads(self) -> NDArray[np.int16]:
        """Those that the cars which cannot move make by themselves."""
        return self.overloads(self.domains.fixed)

    @cached_property
    def windows(self) -> int:
        """W, the number of windows in one plan."""
        return int(self.line.windows.sum())

    @cached_property
    def window_costs(self) -> WindowCosts:
        per_car, change = self.cost_per == PER_CAR, Fraction(self.conditions.change_cost or 0)
        return window_costs(self.costs, self.plans, self.options, self.line.cycles, per_car, change)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all but the instance's name and its orders, the same in every release."""
        content: list[Any] = [
            [[option.name, int(option.p), int(option.q)] for option in self.options],
            self.plans,
            [[vehicle.name, sorted(vehicle.options), vehicle.is_fleet] for vehicle in self.types],
            self.demand.tolist(),
            [
                [str(Fraction(rule.cost)), rule.option, rule.plan, rule.cycles]
                for rule in self.costs
            ],
        ]
        domains = self.domains
        if self.previous is not None or self.open_end or not domains.is_open:
            previous = self.previous and [sorted(car.options) for car in self.previous]
            spans = domains.first.tolist(), domains.last.tolist()
            content.append([previous, self.open_end, domains.fixed.tolist(), *spans])
        if paint := self.paint:
            colours = [it.colour for it in self.types], [it.colour for it in self.previous or ()]
            content.append([colours, paint.batch_limit, str(Fraction(paint.change_cost))])
        if self.cost_per == PER_CAR:
            content.append(PER_CAR)
        if named := sorted((int(pin.cycle), pin.order) for pin in self.pins if pin.order):
            content.append(named)
        if others := self.conditions.replace(**dict.fromkeys(_DIGESTED_IN_OLD_FORM)):
            content.append(others.to_json())
        return hashlib.sha256(json.dumps(content, default=int).encode()).hexdigest()[:32]
