"""The cars in the rows of a plan's table: their types, and their orders where it has them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from rcsp_sat.formats.solutions.checksums import Checksums
from rcsp_sat.formats.tables import vocabulary as words
from rcsp_sat.formats.tables.conditions import refuse_stray_condition
from rcsp_sat.formats.tables.names import Names, from_cell, says_total
from rcsp_sat.formats.tables.sheet import Date, Row
from rcsp_sat.formats.tables.values import as_flag, as_number
from rcsp_sat.model.errors import SequenceError
from rcsp_sat.model.instance import Instance

REWRITE = "write the plan again with `rcsp-sat report`"

_PLACES = words.CYCLES | {"seq", "sequence"}


@dataclass
class Cars:
    """`is_edited` is false only where the checksums show that the table is as it was written."""

    sequences: dict[str, list[str]]
    orders: list[str | None] | None = None
    needs: dict[str, tuple[str, ...]] = field(default_factory=dict)
    colours: dict[str, str] = field(default_factory=dict)  # of each type's last car
    is_edited: bool = True
    notices: list[str] = field(default_factory=list)


def cycle_column(row: Row, plans: Iterable[int]) -> int | None:
    free = [at for at in row.filled if at not in plans]
    found = (
        at for known in (words.CYCLES, _PLACES) for at in free if words.plain(row[at]) in known
    )
    return next(found, None)


def order_column(row: Row, plans: Iterable[int]) -> int | None:
    free = (at for at in row.filled if at not in plans and not words.split_ratio(row[at]))
    return next((at for at in free if words.says(row[at], words.ORDER)), None)


class CarReader:
    """`columns` gives each plan's column of types, or one past the last where there is none.

    Unless `strict`, the plan may be another shift's or out of date, with other types and orders.
    """

    def __init__(
        self, header: Row, columns: dict[int, str], instance: Instance, strict: bool
    ) -> None:
        self._header, self._columns, self._strict = header, columns, strict
        self._type_of, self._written = instance.order_types, Checksums.find(header)
        self._types = Names(vehicle.name for vehicle in instance.types)
        self._orders = Names(self._type_of)
        self._cycles = cycle_column(header, columns)
        has_orders = self._type_of or (self._written and not strict)
        self._order = order_column(header, columns) if has_orders else None

    def read(self, rows: list[Row]) -> Cars:
        rows = self._car_rows(rows)
        sequences = {
            plan: [self._type(row, at) for row in rows] for at, plan in self._columns.items()
        }
        orders = self._read_orders(rows)
        first = next(iter(sequences.values()))
        now, written = Checksums.of(first, orders), self._written
        cars = Cars(sequences, None if self._order is None else orders)
        cars.is_edited = not written or (now.types, now.orders) != (written.types, written.orders)
        if self._strict or "" in first or (written and written.pairs != now.pairs):
            self._reconcile(cars, rows, orders, now)
        elif self._order is not None:
            # Only a plan's own sheet also marks the options of the cars that have no order.
            is_own, ordered = bool(written and written.plan), zip(first, rows, orders, strict=True)
            row_by_type = {kind: row for kind, row, order in ordered if order or is_own}
            cars.needs, cars.colours = self._needs(row_by_type), self._colours(row_by_type)
        return cars

    def _car_rows(self, rows: list[Row]) -> list[Row]:
        kept, last = [], None
        read = [*self._columns, *[self._order] * (self._order is not None)]
        for row in rows:
            cycle = None if self._cycles is None else as_number(row[self._cycles])
            if cycle is None and not all(self._types.find(row[at]) for at in self._columns):
                refuse_stray_condition(row)
            if not any(row[at or 0] for at in read) or (cycle is None and self._is_not_a_car(row)):
                continue
            if self._cycles is not None and cycle is not None:
                if last is not None and cycle <= last:
                    raise row.fault(
                        self._cycles,
                        f"cycle {cycle} comes after cycle {last}. To keep the order of the rows, "
                        "renumber or clear this column; to keep the numbers, sort the rows by it",
                    )
                last = cycle
            kept.append(row)
        return kept

    def _is_not_a_car(self, row: Row) -> bool:
        """Whether a row with no cycle number is a previous car, a header, a total or a remark."""
        header, columns = self._header, self._columns
        if self._orders.find(self._order_cell(row)):
            return False
        if any(words.plain(row[at]) == words.PREVIOUS for at in row.filled if at not in columns):
            return True
        if row.cells == header.cells and len(header.cells) > len(columns):
            return True
        label = row[row.filled[0]]
        if says_total(label) and not self._types.find(label):
            return True
        if self._order is not None and len(row.filled) > 2 and self._order_cell(row):
            return False
        return len(header.cells) > len(columns) and not any(
            self._types.find(row[at]) for at in columns
        )

    def _order_cell(self, row: Row) -> str:
        return "" if self._order is None else row[self._order]

    def _type(self, row: Row, column: int) -> str:
        """Empty where the row's order is to give the type."""
        cell = row.known(column)
        if name := self._types.find(cell):
            return name
        if isinstance(cell, Date):
            raise row.fault(column, f"the spreadsheet turned this name into the date {cell}")
        # A type made from orders changes its name when the list changes, but the order does not.
        if (cell and not self._strict) or self._order_cell(row):
            return from_cell(cell)
        cause = (
            f"unknown type {cell!r:.60}" if cell else "it is empty, but every cycle builds a car"
        )
        raise SequenceError(f"cell {row.address(column)}: {cause}")

    def _read_orders(self, rows: list[Row]) -> list[str | None]:
        if self._order is None:
            return [None] * len(rows)
        first: dict[str, Row] = {}
        orders: list[str | None] = []
        for row in rows:
            cell = row.known(self._order)
            orders.append(order := self._orders.find(cell) or cell.removeprefix("'") or None)
            if order and first.setdefault(order, row) is not row:
                raise self._fault(row, f"is also in {first[order].address(self._order)}")
        return orders

    def _reconcile(
        self, cars: Cars, rows: list[Row], orders: list[str | None], now: Checksums
    ) -> None:
        """Make the types and the orders agree, by the column that was edited."""
        differing = []
        for at, order in enumerate(orders):
            if order is None:
                continue
            if (kind := self._type_of.get(order)) is None:
                advice = "" if self._strict else f"; {REWRITE}"
                raise self._fault(rows[at], f"is not in the instance{advice}")
            for sequence in cars.sequences.values():
                sequence[at] = sequence[at] or kind
                if sequence[at] != kind:
                    differing.append((at, sequence, kind))
        if not differing:
            return
        written, (at, sequence, kind) = self._written, differing[0]
        is_first = sequence is next(iter(cars.sequences.values()))
        if written and written.types == now.types and is_first:
            for at, sequence, kind in differing:
                sequence[at] = kind
            cars.notices.append(
                f"the order numbers are read, as the types beside them are not theirs; {REWRITE}"
            )
        elif written and written.orders == now.orders:
            cars.notices.append(
                f"the edited types are read, and the order numbers no longer fit; {REWRITE}"
            )
        else:
            raise self._fault(
                rows[at],
                f"is a {kind!r:.60}, but its row says {sequence[at]!r:.60}; "
                "move whole rows, or clear the cell that is wrong",
            )

    def _needs(self, row_by_type: dict[str, Row]) -> dict[str, tuple[str, ...]]:
        ratios = ((at, words.split_ratio(self._header[at])) for at in self._header.filled)
        options = {at: from_cell(ratio[0]) for at, ratio in ratios if ratio}
        return {
            kind: tuple(name for at, name in options.items() if as_flag(row[at]))
            for kind, row in row_by_type.items()
        }

    def _colours(self, row_by_type: dict[str, Row]) -> dict[str, str]:
        headed = (at for at in self._header.filled if words.says_colour(self._header[at]))
        at = next((at for at in headed if at not in self._columns), None)
        if at is None:
            return {}
        return {kind: from_cell(row[at]) for kind, row in row_by_type.items() if row[at]}

    def _fault(self, row: Row, cause: str) -> SequenceError:
        address = row.address(self._order or 0)
        return SequenceError(f"cell {address}: the order {self._order_cell(row)!r:.60} {cause}")
