"""What `shift.json` holds: the steps of a shift's history. Files are named within `history/`."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from rcsp_sat.model.limits import MAX_CARS

FileName = Annotated[str, StringConstraints(pattern=r"^[0-9]+-[a-z0-9-]+(\.[a-z0-9]+)?$")]
Cycle = Annotated[int, Field(ge=1, le=MAX_CARS + 1)]
Cars = Annotated[int, Field(ge=0, le=MAX_CARS)]


class Strict(BaseModel):
    """Unknown keys are refused, so that a slip is not passed over."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Rule(Strict):
    """One of the day's conditions, as the flag of that name. A pull has no use for its `cycle`."""

    kind: Literal["pin", "hold", "due", "pull"]
    subject: Literal["type", "option", "colour", "order"]
    name: str
    cycle: Cycle = 1

    def replaces(self, other: "Rule") -> bool:
        is_same_cars = (self.subject, self.name) == (other.subject, other.name)
        if self.kind == other.kind == "pin":
            return self.cycle == other.cycle or (is_same_cars and self.subject == "order")
        return is_same_cars and self.kind in (other.kind, "pull")


class Orders(Strict):
    """The user's file, under the `name` that it came with, and the plant file that reads it."""

    name: str
    file: FileName
    plant: FileName


class SavedPlan(Strict):
    """A solution, and the orders that it was made for."""

    file: FileName
    orders: Orders
    plans: list[str]


class Point(Strict):
    """One of a re-plan's trade-off."""

    moves: int
    value: float
    plan: SavedPlan


class Previous(Strict):
    """A copy of the plan of the `shift` before, and which of its plans was built."""

    shift: str
    file: FileName
    plan: str | None = None


class Step(Strict):
    """The state of the shift after an `action`. With a `fault`, the plan no longer fits it."""

    action: str
    orders: Orders
    previous: Previous | None = None
    rules: list[Rule] = []
    demand: dict[str, int] | None = None
    frozen_plan: str | None = None
    built: int = 0
    plan: SavedPlan | None = None
    fault: str | None = None
    notices: list[str] = []
    published: SavedPlan | None = None
    trade_off: list[Point] = []
    explanation: FileName | None = None
    report: FileName | None = None
    is_unfinished: bool = False

    def after(self, action: str, **changes: object) -> "Step":
        """What a run or an action said about the plan does not outlast the next."""
        ended = self.but(notices=[], trade_off=[], report=None, is_unfinished=False)
        return ended.but(action=action, **changes)

    def but(self, **changes: object) -> "Step":
        return self.model_copy(update=changes)

    @property
    def files(self) -> set[str]:
        plans = [*filter(None, [self.plan, self.published]), *(it.plan for it in self.trade_off)]
        orders = [self.orders, *(it.orders for it in plans)]
        others = [self.explanation, self.report, self.previous.file if self.previous else None]
        named = (name for it in orders for name in (it.file, it.plant))
        return {*named, *(it.file for it in plans), *filter(None, others)}


class ShiftFile(Strict):
    """`revision` rises with every change, also with an undo. The present step is `steps[at]`."""

    format: Literal["rcsp-shift/1"] = "rcsp-shift/1"
    title: str
    revision: int
    at: int
    steps: list[Step]
