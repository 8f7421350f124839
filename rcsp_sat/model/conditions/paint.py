"""The batch limit, and what the cost pays for. `instance.paint_shop` counts the batches."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from rcsp_sat.model.conditions.base import (
    Condition,
    Fields,
    RowKind,
    Rows,
    SheetRow,
    Shift,
    Verbatim,
)
from rcsp_sat.model.entities import PER_CAR, PER_WINDOW, Paint, exact_cost
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.json_values import as_cost, as_whole
from rcsp_sat.model.limits import MAX_RATIO
from rcsp_sat.model.validation import require_whole


class BatchLimit(Condition):
    """The most cars of one colour in a row."""

    name = "batch_limit"
    row_kinds = (RowKind("batch limit", 1, 1, "a number of cars"),)
    json_group = "paint"
    is_reversible = True

    def held_by(self, instance: Shift) -> int | None:
        return instance.paint and instance.paint.batch_limit

    def apply(self, fields: Fields, value: int) -> Fields:
        own = fields["paint"] or Paint()
        self.validate(None, value)
        if own.batch_limit is not None and value > own.batch_limit:
            raise InputError(
                f"the batch limit cannot be raised to {value:,}: the instance has its own, "
                f"{own.batch_limit:,}. To allow longer batches, change it there"
            )
        return {"paint": replace(own, batch_limit=value)}

    def validate(self, instance: Shift, value: int | None) -> None:
        if value is not None:
            require_whole(value, "the batch limit", 1, MAX_RATIO)

    def fault(self, instance: Shift, value: int, assignment: Any) -> str | None:
        return instance.paint_shop.fault(assignment)

    def traits(self, instance: Shift) -> list[Any]:
        return [instance.paint_shop.of_type]

    def phrase(self, value: int) -> str:
        return f"batches of at most {value:,}"

    def from_json(self, entry: Any) -> int:
        return as_whole(entry, "the batch limit")

    def to_rows(self, value: int, instance: Shift, width: int) -> Rows:
        return [["batch limit", int(value)]]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> int:
        return [row.limit(0, "the batch limit") for row in rows][-1]


class _Price(Condition):
    is_reversible = True

    def traits(self, instance: Shift) -> list[Any]:
        return []


class ChangeCost(_Price):
    """What each colour change adds to the cost."""

    name = "change_cost"
    row_kinds = (RowKind("change cost", 1, 1, "the cost of a colour change"),)
    json_group = "paint"

    def held_by(self, instance: Shift) -> Decimal | None:
        return (instance.paint and instance.paint.change_cost) or None

    def from_keyword(self, given: Any) -> Decimal:
        with naming("--change-cost"):
            return exact_cost(given)

    def apply(self, fields: Fields, value: Decimal) -> Fields:
        return {"paint": replace(fields["paint"] or Paint(), change_cost=value)}

    def phrase(self, value: Decimal) -> str:
        return f"a cost of {value:,f} a colour change"

    def to_json(self, value: Decimal) -> int | float | str:
        """In quotes where a reader of floats would lose digits."""
        if value == int(value):
            return int(value)
        return float(value) if Decimal(repr(float(value))) == value else str(value)

    def from_json(self, entry: Any) -> Decimal:
        with naming('"change_cost"'):
            return as_cost(entry)

    def to_rows(self, value: Decimal, instance: Shift, width: int) -> Rows:
        return [["change cost", Verbatim(f"{value:f}")]]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> Decimal:
        return [row.cost(0) for row in rows][-1]


class CostPer(_Price):
    """Whether a window's cost is paid once, or for each car beyond its limit."""

    name = "cost_per"
    row_kinds = (RowKind("cost per", 1, 1, "car or window"),)

    def held_by(self, instance: Shift) -> str | None:
        return PER_CAR if instance.cost_per == PER_CAR else None

    def from_keyword(self, given: Any) -> Any:
        return given or None

    def validate(self, instance: Shift, value: str | None) -> None:
        if (given := instance.cost_per) not in (PER_WINDOW, PER_CAR):
            raise InputError(f"cost_per must be {PER_WINDOW!r} or {PER_CAR!r}, not {given!r:.60}")

    def phrase(self, value: str) -> str:
        return f"costs per {value}"

    def from_json(self, entry: Any) -> Any:
        return entry

    def to_rows(self, value: str, instance: Shift, width: int) -> Rows:
        return [["cost per", Verbatim(value)]]

    def from_rows(self, rows: Sequence[SheetRow], instance: Shift) -> str:
        what = "a cost is per car or per window"
        return [row.choice(0, (PER_CAR, PER_WINDOW), what) for row in rows][-1]
