"""The cars of a multi-sequence: of all plans together, in paint batches, and as one plan's list.

Positions count from 0 at the shift's first car.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rcsp_sat.model.entities import Kept
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.text import column_letters, counted, unused_name

FROZEN, PINNED = "frozen", "pinned"


class SequenceView:
    """`previous` holds the name and colour of each earlier car that a window reaches, oldest first.

    `overloads` goes on past the last car where the end is open.
    """

    def __init__(self, solution: MultiSequence) -> None:
        instance, line = solution.instance, solution.instance.line
        self.plans, self.options, self.types = instance.plans, instance.options, instance.types
        self.cars = instance.cars
        self.needs = instance.needs  # [type, option]
        self.fleet_codes = _fleet_codes(instance)  # a short name for each fleet, by type
        self.built = solution.assignment  # [plan, position]: the type
        self.orders = solution.orders if instance.order_types else []  # [position]
        self.carried = instance.carried  # an order list's texts, by header and order
        self.labels = [  # [position]: the order, or else the type in the first plan
            order or instance.types[kind].name
            for order, kind in zip(solution.orders, self.built[0].tolist(), strict=True)
        ]
        self.marks = _marks(instance)  # [position]: `FROZEN`, `PINNED` or nothing
        self.is_slot = solution.fleet_slots  # [position]
        self.plans_differ = len(self.plans) > 1 and bool(self.is_slot.any())
        self.previous = [
            (it.type or "+".join(it.options) or "no options", it.colour) for it in line.cars_before
        ]
        self.previous_needs = line.before[:, line.lead - len(self.previous) :]  # [option, car]
        # [option]: the first position at which a window ends, and one past the last.
        self.window_ends = [(it.start, it.stop) for it in map(line.ends, range(len(self.options)))]
        self.overloads = solution.overloads  # [plan, option, position]: the cars too many


class PaintView:
    """`before` is the colour of the last previous car, if there is one.

    `summary` is such as `5 colours in 31 batches of up to 10 cars`.
    """

    def __init__(self, solution: MultiSequence) -> None:
        instance, shop = solution.instance, solution.instance.paint_shop
        self.colours, self.limit = shop.names, instance.conditions.batch_limit
        self.before = shop.before if instance.previous else None
        self.batches = [shop.batches(row) for row in solution.assignment]  # [plan]
        self.changes: list[int] = shop.changes(solution.assignment).sum(axis=1).tolist()  # [plan]
        lengths = [len(batch.positions) for row in self.batches for batch in row]
        colours = counted(int(shop.demand.any(axis=0).sum()), "colour")
        count = f"{len(lengths):,} batch{'es' * (len(lengths) != 1)}"
        several = ", over all plans" * (len(self.batches) > 1)
        self.summary = f"{colours} in {count} of up to {counted(max(lengths), 'car')}{several}"


class LineRow(NamedTuple):
    cycle: int
    order: str | None
    type: str
    texts: list[str]  # under `text_headers`
    needs: list[bool]  # [option]
    overloaded: list[int]  # the options whose overloaded window ends here


def text_headers(instance: Instance) -> list[str]:
    """What is told of a car beside its type: its colour, and what an order list carries."""
    return [*["colour"] * bool(instance.paint), *instance.carried]


def line_list(solution: MultiSequence, plan: int) -> list[LineRow]:
    instance, kinds = solution.instance, solution.assignment[plan].tolist()
    needs, overloads = instance.needs.tolist(), solution.overloads[plan].T
    rows = []
    for at, (kind, order) in enumerate(zip(kinds, solution.orders, strict=True)):
        vehicle = instance.types[kind]
        texts = [vehicle.colour] if vehicle.colour else []
        texts += [by_order.get(order or "", "") for by_order in instance.carried.values()]
        overloaded = np.flatnonzero(overloads[at]).tolist()
        rows.append(LineRow(at + 1, order, vehicle.name, texts, needs[kind], overloaded))
    return rows


def beside(headers: Iterable[str], own: Iterable[str]) -> list[str]:
    """Users' headers, numbered where a reader could take them for one of a table's `own`."""
    taken, distinct = {name.casefold() for name in own}, []
    for header in headers:
        suffix = unused_name(header.casefold(), taken)[len(header.casefold()) :]
        distinct.append(header + suffix)
        taken.add(distinct[-1].casefold())
    return distinct


def _marks(instance: Instance) -> list[str]:
    marks = [""] * instance.cars
    for pin in instance.pins:
        if not isinstance(pin, Kept):
            marks[pin.cycle - 1] = PINNED
    marks[: instance.domains.frozen] = [FROZEN] * instance.domains.frozen
    return marks


def _fleet_codes(instance: Instance) -> dict[int, str]:
    """The fleets' own names if all are short, else their initials if those differ, else letters."""
    names = {at: instance.types[at].name for at in np.flatnonzero(instance.is_fleet).tolist()}
    if all(len(name) <= 2 and name.isascii() and name.isalnum() for name in names.values()):
        return names
    initials = {at: name[0].upper() for at, name in names.items()}
    if len({code for code in initials.values() if code.isascii() and code.isalpha()}) == len(names):
        return initials
    return {at: column_letters(number) for number, at in enumerate(names)}
