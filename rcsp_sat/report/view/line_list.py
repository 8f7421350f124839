"""One plan as the list that goes to the line: a row per cycle."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rcsp_sat.model.instance import Instance
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.text import unused_name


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
