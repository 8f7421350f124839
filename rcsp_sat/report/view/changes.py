"""What a re-plan changes, and what more moves would buy."""

from collections import Counter
from fractions import Fraction

from rcsp_sat.model.change_list import Change
from rcsp_sat.model.objectives import MOVES
from rcsp_sat.model.result import Result
from rcsp_sat.report.view import wording
from rcsp_sat.text import counted

FOLLOWS = "now follows"
_SLOT = "fleet slot"
_DONE = {"new": "new", "cancel": "cancelled", "pull": "pulled"}
_SLOTS = {"new": "added", "cancel": "taken out"}
_MOST_POINTS = 8


class ChangesView:
    """`rows` is the change list under `headers`, and `steps` says how to follow it.

    `published` and `now` have a label for each car, and `built` of the published ones are built.
    `summary` is such as `3 moves, 1 new`.
    """

    def __init__(self, result: Result) -> None:
        assert result.instance.published is not None
        cars, self.built = result.instance.published.cars, result.instance.published.built
        self.changes, self.moves = result.change_list, result.moves or 0
        self.published = [car.order or car.type or _SLOT for car in cars]
        is_pooled = len(result.instance.plans) > 1
        types = next(iter(result.sequences.values()))
        now = zip(result.orders, types, result.solution.fleet_slots & is_pooled, strict=True)
        self.now = [order or (_SLOT if is_slot else name) for order, name, is_slot in now]
        actions = Counter[str](it.action for it in self.changes if it.type or it.order)
        slots = Counter[str](it.action for it in self.changes) - actions
        others = [f"{actions[it]:,} {done}" for it, done in _DONE.items() if actions[it]]
        others += [
            f"{counted(slots[it], _SLOT)} {done}" for it, done in _SLOTS.items() if slots[it]
        ]
        self.summary = ", ".join([counted(self.moves, "move"), *others])
        self.has_orders = any(change.order for change in self.changes)
        self.headers = ["change", *["order"] * self.has_orders, "type", "from cycle", "to cycle"]
        self.headers.append(FOLLOWS)
        self.rows = [self._row(change) for change in self.changes]
        self.steps = (
            "Take out each car that has a cycle under “from”. Then put in each that has one under "
            "“to”, from the top down."
        )
        self.remark = ""
        if is_pooled and result.instance.is_fleet.any():
            self.remark = "A plan may fill its fleet slots in a new way. That is no move."
        self.trade_off = _trade_off(result)

    def _row(self, change: Change) -> list[str | int]:
        follows = change.follows or change.follows_type or f"a {_SLOT}"
        follows = {None: "", 1: "no car"}.get(change.to_cycle, follows)
        car = [change.order or ""] * self.has_orders + [change.type or _SLOT]
        return [change.action, *car, change.from_cycle or "", change.to_cycle or "", follows]


def _trade_off(result: Result) -> list[tuple[str, str, str]]:
    """The moves, what they reach, and the flag that takes them; nothing if no more would help."""
    points, instance = result.trade_off, result.instance
    goal = next((it.objective for it in result.levels if it.objective != MOVES), None)
    if len(points) < 2 or goal is None:
        return []
    shown = {round(nth * (len(points) - 1) / (_MOST_POINTS - 1)) for nth in range(_MOST_POINTS)}
    rows = []
    for point in (points[at] for at in sorted(shown)):
        count = round(Fraction(str(point["value"])) / (goal.unit(instance) or 1))
        reached = "a cost of " * (goal.measure == "cost") + wording.in_counts(goal, count, instance)
        flag = "this plan" if point["moves"] == result.moves else f"--max-moves {point['moves']}"
        rows.append((counted(point["moves"], "move"), reached, flag))
    return rows
