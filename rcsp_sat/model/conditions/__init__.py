"""The conditions of a real line: the list of their descriptions, and a set of their values."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from rcsp_sat.model.conditions.base import Condition, Fields, Shift
from rcsp_sat.model.conditions.boundary import OpenEnd, Previous
from rcsp_sat.model.conditions.drift import MaxDrift
from rcsp_sat.model.conditions.filling import ACTUAL, Filled, OrderBook
from rcsp_sat.model.conditions.paint import BatchLimit, ChangeCost, CostPer
from rcsp_sat.model.conditions.positions import FrozenCycles, Pins, Ranges
from rcsp_sat.model.conditions.quotas import Quotas
from rcsp_sat.model.conditions.replanning import (
    MaxAdvance,
    MaxMoves,
    PublishedPlan,
    Pulled,
    Unlisted,
)
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.json_values import as_object
from rcsp_sat.text import joined

__all__ = [
    "ACTUAL",
    "CONDITIONS",
    "NO_PUBLISHED_PLAN",
    "ON_CARS",
    "Conditions",
    "Flags",
    "json_keys",
]

ON_CARS = ("unlisted", "pulled")  # they change which cars there are, which the others may name
# For `replace`: takes off the published plan, and the limits that count from it.
NO_PUBLISHED_PLAN: dict[str, Any] = dict.fromkeys(("published", "max_moves", "max_advance"))

# They are applied, written and described in this order.
CONDITIONS: dict[str, Condition] = {
    condition.name: condition
    for condition in (
        Unlisted(),
        Pulled(),
        Previous(),
        OpenEnd(),
        Pins(),
        Ranges(),
        FrozenCycles(),
        OrderBook(),
        Filled(),
        BatchLimit(),
        ChangeCost(),
        CostPer(),
        Quotas(),
        MaxDrift(),
        MaxMoves(),
        MaxAdvance(),
        PublishedPlan(),
    )
}


def json_keys(conditions: Iterable[Condition]) -> list[str]:
    return list(dict.fromkeys(it.json_group or it.name for it in conditions))


class Conditions(Mapping[str, Any]):
    """The values of the conditions in force, by name. As an attribute, any other is `absent`."""

    def __init__(self, **values: Any) -> None:
        if unknown := values.keys() - CONDITIONS.keys():
            raise TypeError(f"there is no condition {min(unknown)!r}")
        self._values = {
            name: values[name]
            for name, condition in CONDITIONS.items()
            if values.get(name) not in (None, condition.absent)
        }

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __getattr__(self, name: str) -> Any:
        if name not in CONDITIONS:
            raise AttributeError(f"there is no condition {name!r}")
        return self.get(name, CONDITIONS[name].absent)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Conditions({', '.join(f'{name}={value!r}' for name, value in self.items())})"

    def described(self) -> list[tuple[Condition, Any]]:
        """Each value with its description."""
        return [(CONDITIONS[name], value) for name, value in self._values.items()]

    def replace(self, **values: Any) -> "Conditions":
        """With other values; None takes a condition out."""
        return Conditions(**self._values | values)

    def only(self, *names: str) -> "Conditions":
        return Conditions(**{name: self.get(name) for name in names})

    @property
    def version(self) -> int:
        """That of the oldest instance or solution file that can hold them."""
        return max((it.version_for(value) for it, value in self.described()), default=1)

    def merged(self, newer: "Conditions") -> "Conditions":
        """Both; where they speak of the same thing, cycle or type, the newer."""
        pairs = newer.described()
        return self.replace(**{it.name: it.merge(getattr(self, it.name), new) for it, new in pairs})

    def changes_to(self, fields: Fields) -> dict[str, Any]:
        """The fields of an instance that change when these are put in force."""
        changes: dict[str, Any] = {}
        for condition, value in self.described():
            changes |= condition.apply({**fields, **changes}, value)
        return changes

    def in_force_in(self, fields: Fields) -> "Conditions":
        """Those that an instance with these fields has already."""
        kept = {}
        for condition, value in self.described():
            with contextlib.suppress(InputError):
                if all(fields[key] == it for key, it in condition.apply(fields, value).items()):
                    kept[condition.name] = value
        return Conditions(**kept)

    def describe(self) -> str:
        """Such as `9 previous cars, an open end and 2 pins`; empty where there are none."""
        said = [phrase for it, value in self.described() if (phrase := it.phrase(value))]
        return joined(said)

    def to_json(self) -> dict[str, Any]:
        document: dict[str, Any] = {}
        for condition, value in self.described():
            group = condition.json_group
            holder = document.setdefault(group, {}) if group else document
            holder[condition.name] = condition.to_json(value)
        return document

    @classmethod
    def from_json(cls, document: Any) -> "Conditions":
        """A key that is null counts as absent."""
        as_object(document, "the conditions", (), json_keys(CONDITIONS.values()))
        values = {}
        for name, condition in CONDITIONS.items():
            holder = document
            if group := condition.json_group:
                keys = [it.name for it in CONDITIONS.values() if it.json_group == group]
                given = document.get(group)
                holder = as_object({} if given is None else given, f'"{group}"', (), keys)
            if holder.get(name) is not None:
                values[name] = condition.from_json(holder[name])
        return cls(**values)


Flags = Callable[[Shift], Conditions]
"""What a user's flags add to an instance, once it has a plan's built cars: they may name those."""
