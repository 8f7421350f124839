"""The changes that turn the published plan into a re-plan's sequence."""

from collections import defaultdict, deque
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal

from rcsp_sat.model.multisequence import MultiSequence


@dataclass(frozen=True)
class Change:
    """One car that leaves the published `from_cycle`, comes to stand at `to_cycle`, or both.

    `type` is None for a fleet slot that each plan fills in its own way. The car comes right behind
    the order `follows`, of the type `follows_type`; at cycle 1, both are None.
    """

    action: Literal["pull", "cancel", "move", "new"]
    order: str | None
    type: str | None
    from_cycle: int | None = None
    to_cycle: int | None = None
    follows: str | None = None
    follows_type: str | None = None


def change_list(solution: MultiSequence) -> tuple[Change, ...]:
    """First the cars that go, and then the others by their new cycle.

    So the car that one is to follow is always in its place already.
    """
    instance, kinds, orders = solution.instance, solution.assignment[0], solution.orders
    published, order, frozen = instance.published, instance.published_order, instance.domains.frozen
    assert published is not None
    old, new = order.compared(kinds, orders)
    kept = dict(order.kept(kinds, orders))
    lifted: dict[Hashable, deque[int]] = defaultdict(deque)
    for nth, symbol in enumerate(old):
        lifted[symbol] += [int(order.positions[nth])] * (nth not in kept)
    types = [
        None if order.symbol_of[kind] == order.slot else instance.types[kind].name
        for kind in kinds.tolist()
    ]
    placed, staying = [], {int(order.positions[nth]) for nth in kept}
    for at in sorted({*range(frozen, len(kinds))} - {*kept.values()}):
        before = (orders[at - 1], types[at - 1]) if at else (None, None)
        if waiting := lifted[new[at - frozen]]:
            staying.add(was_at := waiting.popleft())
            placed.append(Change("move", orders[at], types[at], was_at + 1, at + 1, *before))
        else:
            placed.append(Change("new", orders[at], types[at], None, at + 1, *before))
    pulled = instance.added.pulled
    gone = [
        Change("pull" if car.order in pulled else "cancel", car.order, car.type, at + 1)
        for at, car in enumerate(published.cars)
        if car.order in pulled or (at >= published.built and at not in staying)
    ]
    return (*gone, *placed)
