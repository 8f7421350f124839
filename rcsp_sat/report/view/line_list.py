"""The cars of a multi-sequence: of all plans together, in paint batches, and as one plan's list.

Positions count from 0 at the shift's first car.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.entities import Kept, Option, VehicleType
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.paint_shop import Batch
from rcsp_sat.text import counted, unused_name

FROZEN, PINNED = "frozen", "pinned"


@dataclass(frozen=True, eq=False)
class SequenceView:
    """`previous` holds the name and colour of each earlier car that a window reaches, oldest first.

    `overloads` goes on past the last car where the end is open.
    """

    plans: Sequence[str]
    options: Sequence[Option]
    types: Sequence[VehicleType]
    needs: NDArray[np.bool_]  # [type, option]
    fleet_codes: dict[int, str]  # a short name for each fleet, by type
    built: NDArray[np.int32]  # [plan, position]: the type
    orders: list[str | None]  # [position]; empty where no car has an order
    carried: Mapping[str, Mapping[str, str]]  # an order list's texts, by header and order
    labels: list[str]  # [position]: the order, or else the type in the first plan
    marks: list[str]  # [position]: `FROZEN`, `PINNED` or nothing
    is_slot: NDArray[np.bool_]  # [position]
    plans_differ: bool  # there are several plans, and slots for them to fill
    previous: list[tuple[str, str | None]]
    previous_needs: NDArray[np.bool_]  # [option, previous car]
    window_ends: list[tuple[int, int]]  # [option]: the first such position, and one past the last
    overloads: NDArray[np.integer]  # [plan, option, position]: the cars too many

    @property
    def cars(self) -> int:
        return len(self.labels)


@dataclass(frozen=True)
class PaintView:
    """`before` is the colour of the last previous car, if there is one."""

    colours: Sequence[str]
    before: int | None
    limit: int | None
    batches: list[list[Batch]]  # [plan]
    changes: list[int]  # [plan]
    summary: str  # such as `5 colours in 31 batches of up to 10 cars`


class LineRow(NamedTuple):
    cycle: int
    order: str | None
    type: str
    texts: list[str]  # under `text_headers`
    needs: list[bool]  # [option]
    overloaded: list[int]  # the options whose overloaded window ends here


def sequence_view(solution: MultiSequence) -> SequenceView:
    instance, line = solution.instance, solution.instance.line
    before, first_plan = line.cars_before, solution.assignment[0].tolist()
    return SequenceView(
        plans=instance.plans,
        options=instance.options,
        types=instance.types,
        needs=instance.needs,
        fleet_codes=_fleet_codes(instance),
        built=solution.assignment,
        orders=solution.orders if instance.order_types else [],
        carried=instance.carried,
        labels=[
            order or instance.types[kind].name
            for order, kind in zip(solution.orders, first_plan, strict=True)
        ],
        marks=_marks(instance),
        is_slot=solution.fleet_slots,
        plans_differ=len(instance.plans) > 1 and bool(solution.fleet_slots.any()),
        previous=[(it.type or "+".join(it.options) or "no options", it.colour) for it in before],
        previous_needs=line.before[:, line.lead - len(before) :],
        window_ends=[(it.start, it.stop) for it in map(line.ends, range(len(instance.options)))],
        overloads=solution.overloads,
    )


def paint_view(solution: MultiSequence) -> PaintView:
    instance, shop = solution.instance, solution.instance.paint_shop
    batches = [shop.batches(row) for row in solution.assignment]
    lengths = [len(batch.positions) for row in batches for batch in row]
    colours = counted(int(shop.demand.any(axis=0).sum()), "colour")
    count = f"{len(lengths):,} batch{'es' * (len(lengths) != 1)}"
    several = ", over all plans" * (len(batches) > 1)
    return PaintView(
        colours=shop.names,
        before=shop.before if instance.previous else None,
        limit=instance.conditions.batch_limit,
        batches=batches,
        changes=shop.changes(solution.assignment).sum(axis=1).tolist(),
        summary=f"{colours} in {count} of up to {counted(max(lengths), 'car')}{several}",
    )


def text_headers(instance: Instance) -> list[str]:
    """What is told of a car beside its type: its colour, and what an order list carries."""
    return [*["colour"] * bool(instance.paint), *instance.carried]


def line_list(solution: MultiSequence, plan: int) -> list[LineRow]:
    instance, kinds = solution.instance, solution.assignment[plan].tolist()
    needs, overloads = instance.needs.tolist(), solution.overloads[plan].T
    return [
        LineRow(
            at + 1,
            order,
            instance.types[kind].name,
            [
                *filter(None, [instance.types[kind].colour]),
                *(texts.get(order or "", "") for texts in instance.carried.values()),
            ],
            needs[kind],
            np.flatnonzero(overloads[at]).tolist(),
        )
        for at, (kind, order) in enumerate(zip(kinds, solution.orders, strict=True))
    ]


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
    return {at: _letters(number) for number, at in enumerate(names)}


def _letters(number: int) -> str:
    """A, B, ... Z, AA, AB, as a spreadsheet names its columns."""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
