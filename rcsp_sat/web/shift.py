"""What a planner does to a shift. Each action adds a step to its history.

The day's rules are kept here and given to every call, so no plan hands its own on to the next.
"""

import threading
from pathlib import Path
from typing import Any

from rcsp_sat.api.checking import rescore
from rcsp_sat.api.editing import as_planned, move_car, restated, with_order_book
from rcsp_sat.api.line import with_plant_settings
from rcsp_sat.formats.instances.catalogue import names_in
from rcsp_sat.formats.instances.sheet.preview import preview_columns
from rcsp_sat.formats.named_cars import meanings
from rcsp_sat.formats.solutions.stored import read_solution
from rcsp_sat.formats.source import read_bytes
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Result
from rcsp_sat.text import counted
from rcsp_sat.web.files import Files
from rcsp_sat.web.history import History
from rcsp_sat.web.requests import Move, Settings
from rcsp_sat.web.steps import Orders, Previous, Rule, Step
from rcsp_sat.web.wording import for_page, rule_text


class Shift:
    """Whoever uses one holds its `lock`."""

    def __init__(self, history: History) -> None:
        self.history, self.files, self.lock = history, Files(history), threading.RLock()

    @property
    def step(self) -> Step:
        return self.history.step

    def instance(self, step: Step) -> Instance:
        return with_order_book(self.files.instance(step.orders), step.demand)

    def keywords(self, step: Step) -> dict[str, Any]:
        """Those of `solve`; once a plan is published, those of `replan`."""
        instance, rules = self.files.instance(step.orders), step.rules

        def cycles(kind: str) -> list[tuple[str, int]]:
            return [(f"{it.subject}:{it.name}", it.cycle) for it in rules if it.kind == kind]

        line: Any = {
            "pins": {cycle: name for name, cycle in cycles("pin") if cycle > step.built},
            "hold": dict(cycles("hold")),
            "due": dict(cycles("due")),
        }
        if step.previous:
            line["previous"] = self.history.path(step.previous.file)
            line["previous_plan"] = step.previous.plan
        keywords = {**with_plant_settings(instance, line), "inherit": False}
        if step.published is None:
            return keywords
        plan = self.history.path(step.published.file)
        pull = [it.name for it in rules if it.kind == "pull"]
        release = [it for it in read_solution(plan, instance).conditions.pulled if it not in pull]
        day = {"built": step.built, "frozen_plan": step.frozen_plan}
        return keywords | day | {"plan": plan, "pull": pull, "release": release}

    def draft(self) -> Result:
        """The present plan, with its moves counted from the published one."""
        step = self.step
        if step.plan is None:
            raise InputError("there is no plan yet; solve first")
        if step.fault:
            raise InputError(f"the plan no longer fits, as {step.fault}; plan again first")
        result = self.files.result(step.plan)
        return self.under(step, result) if step.plan == step.published else result

    def under(self, step: Step, result: Result) -> Result:
        """The result under the orders and conditions of a step."""
        return restated(result, self._as_planned(step))

    def with_plan(self, step: Step, result: Result) -> Step:
        plan = self.files.save_plan(result, step.orders)
        return step.but(plan=plan, fault=None)

    def load_orders(self, name: str, file: str, plant: dict[str, Any]) -> Orders:
        """A file is refused unless it can be read, or has something that the user can settle."""
        orders = self.files.save_orders(name, file, plant)
        try:
            self.files.instance(orders)
        except InputError:
            path, hints = self.history.path(orders.file), self.files.plant(orders).hints
            if not (preview_columns(path, hints) or names_in(path, hints)):
                raise
        return orders

    def load_newer(self, name: str, content: bytes) -> None:
        file = self.files.save_bytes("orders", name, content)
        orders = self.load_orders(name, file, self.files.plant(self.step.orders).keywords)
        self._follow(self.step.after(f"Load {name}", orders=orders), refuses=False)

    def settle(self, settings: Settings) -> None:
        old = self.step.orders
        kept = self.files.plant(old).keywords
        given = {key: it for key, it in settings if it is not None and it is not False and it != {}}
        keywords = {key: it for key, it in kept.items() if key not in Settings.model_fields} | given
        orders = self.files.save_orders(old.name, old.file, keywords)
        self.files.plant(orders)  # what no plant file can say is refused at once
        self._follow(self.step.after("Change the settings", orders=orders), refuses=False)

    def follow_on(self, shift: str | None, plan: Path | None, built_plan: str | None) -> None:
        """The cars of another shift's plan are on the line when this one begins."""
        previous = None
        if shift is not None and plan is not None:
            file = self.files.save_bytes("previous", plan.name, read_bytes(plan))
            previous = Previous(shift=shift, file=file, plan=built_plan)
        self._follow(self.step.after("Choose the shift before", previous=previous))

    def add_rule(self, rule: Rule) -> None:
        if rule.kind == "pull" and not (self.step.published and rule.subject == "order"):
            raise InputError("only an order of a published plan can be taken off the line")
        if rule.kind == "pin" and rule.cycle <= self.step.built:
            raise InputError(f"the car in cycle {rule.cycle} is built already")
        rules = [*(it for it in self.step.rules if not rule.replaces(it)), rule]
        self._follow(self.step.after(rule_text(rule), rules=rules))

    def remove_rule(self, number: int) -> None:
        rules = [it for at, it in enumerate(self.step.rules) if at != number]
        if len(rules) == len(self.step.rules):
            raise InputError(f"there is no rule {number}")
        self._follow(self.step.after("Remove a rule", rules=rules), refuses=False)

    def mark_built(self, cars: int) -> None:
        if self.step.published is None:
            raise InputError("the line builds the published plan; publish one first")
        self._follow(self.step.after(f"Mark {counted(cars, 'car')} as built", built=cars))

    def drop_fleet_orders(self) -> None:
        self._follow(self.step.after("Drop the fleet orders", demand=None, frozen_plan=None))

    def moved(self, move: Move) -> Result:
        return move_car(self.draft(), move.from_cycle, move.to_cycle)

    def move(self, move: Move) -> None:
        action = f"Move cycle {move.from_cycle} to {move.to_cycle}"
        step = self.step.after(action, trade_off=self.step.trade_off)
        self.history.add(self.with_plan(step, self.moved(move)))

    def publish(self) -> None:
        """A car that was pulled has left the cycles that are built."""
        step, built = self.step, self.draft().instance.domains.frozen
        published = step.after("Publish", published=step.plan, built=built, frozen_plan=None)
        self.history.add(self._without_lapsed_rules(published))

    def choose(self, moves: int | None) -> None:
        step = self.step
        if moves is None and step.explanation:
            better = rescore(self.instance(step), self.history.path(step.explanation), None)
            taken = step.after("Take the better plan")
            self.history.add(self.with_plan(taken, self.under(step, better)))
            return
        if not (points := [it for it in step.trade_off if it.moves == moves]):
            raise InputError("there is no such plan to choose")
        action, kept = f"Choose {counted(points[0].moves, 'move')}", step.trade_off
        self.history.add(step.after(action, plan=points[0].plan, trade_off=kept))

    def _as_planned(self, step: Step) -> Instance:
        return as_planned(self.instance(step), **self.keywords(step))

    def _follow(self, step: Step, *, refuses: bool = True) -> None:
        """Add a step that changes the task. The plan is rescored, or marked as no longer fitting.

        A change that leaves no valid instance is refused, unless further changes may mend it.
        """
        step = step.but(explanation=None, fault=None)
        try:
            step = step if refuses else self._without_lapsed_rules(step)
            instance = self._as_planned(step)
            if step.plan:
                step = self.with_plan(step, restated(self.files.result(step.plan), instance))
        except InputError as error:
            if refuses and not isinstance(error, SequenceError):
                raise
            step = step.but(fault=for_page(str(error)))
        self.history.add(step)

    def _without_lapsed_rules(self, step: Step) -> Step:
        """Those on cars that the list no longer holds. A built car can still be pulled."""
        instance = self.files.instance(step.orders)
        published = step.published and self.files.result(step.published).orders

        def has_lapsed(rule: Rule) -> bool:
            is_on_line = rule.kind == "pull" and rule.name in (published or ())
            return not (is_on_line or meanings(instance, f"{rule.subject}:{rule.name}"))

        lapsed = list(filter(has_lapsed, step.rules))
        notices = [f"“{rule_text(it)}” is dropped: the list has no such car" for it in lapsed]
        rules = [it for it in step.rules if it not in lapsed]
        return step.but(rules=rules, notices=notices)
