"""A shift as the page shows it: its file, its rules, its plan and its run."""

import time
from typing import Any

from rcsp_sat.formats.instances.catalogue import names_in
from rcsp_sat.formats.instances.sheet.preview import preview_columns
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.result import Result
from rcsp_sat.report.view.changes import ChangesView
from rcsp_sat.report.view.loads import InstanceView, load_text
from rcsp_sat.web.plan_view import changes_view, plan_view, standing
from rcsp_sat.web.requests import Settings
from rcsp_sat.web.runs import Runs
from rcsp_sat.web.shift import Shift
from rcsp_sat.web.wording import ROLES, for_page, rule_text

_EXPLAINED = ("value", "lower_bound", "noise", "causes", "words", "notices")


def status_view(shift: Shift, runs: Runs) -> dict[str, Any]:
    """It needs no lock. The run is asked for first, so that one that has ended has its revision."""
    run, failure = runs.at_work(shift), runs.failure(shift)
    status = {"revision": shift.history.index.revision, "failure": failure and for_page(failure)}
    if run is None:
        return status | {"run": None}
    progress, began = run.progress, run.began
    best = progress and progress.best
    return status | {
        "run": {
            "kind": run.request.kind,
            "state": "stopping" if run.stop.is_set() else "running" if began else "waiting",
            "seconds": time.monotonic() - began if began else 0,
            "limit": run.request.seconds,
            "best": standing(best) if isinstance(best, Result) else None,
            "is_compiling": bool(progress and progress.compiling),
        }
    }


def shift_view(shift: Shift, runs: Runs) -> dict[str, Any]:
    index, step, status = shift.history.index, shift.step, status_view(shift, runs)
    try:
        instance, error = shift.files.instance(step.orders), None
    except InputError as fault:
        instance, error = None, for_page(str(fault))
    result = step.plan and shift.files.result(step.plan)
    return status | {
        "id": shift.history.folder.name,
        "title": index.title,
        "undo": step.action if index.at else None,
        "redo": next((it.action for it in index.steps[index.at + 1 :]), None),
        "file": step.orders.name,
        "error": error,
        "orders": instance and _orders(instance),
        "rules": [it.model_dump() | {"text": rule_text(it)} for it in step.rules],
        "previous": step.previous and step.previous.model_dump(exclude={"file"}),
        "built": step.built,
        "demand": step.demand,
        "plan": result and plan_view(result),
        "fault": step.fault,
        "notices": list(map(for_page, step.notices)),
        "was_interrupted": step.is_unfinished and not (status["run"] or status["failure"]),
        "published": result and _published(shift, result),
        "trade_off": [{"moves": it.moves, "value": it.value} for it in step.trade_off],
        "explanation": step.explanation and _explanation(shift.files.document(step.explanation)),
    }


def reading_view(shift: Shift) -> dict[str, Any]:
    """What there is to settle, and how it is settled now."""
    orders = shift.step.orders
    path, plant = shift.history.path(orders.file), shift.files.plant(orders)
    try:
        reading = shift.files.instance(orders).reading
        meanings, is_sheet = (reading.columns, bool(reading.columns)) if reading else ((), False)
    except InputError:
        meanings, is_sheet = (), True
    settings = {key: it for key, it in plant.keywords.items() if key in Settings.model_fields}
    return {
        "settings": Settings(**settings).model_dump(mode="json"),
        "names": names_in(path, plant.hints),
        "roles": ROLES,
        "columns": [
            vars(column)
            | {"read_as": [for_page(it.role) for it in meanings if it.header == column.header]}
            for column in (preview_columns(path, plant.hints) if is_sheet else ())
        ],
    }


def _orders(instance: Instance) -> dict[str, Any]:
    view, fleets = InstanceView(instance), [it for it in instance.types if it.is_fleet]
    advice = instance.reading.advice if instance.reading else ()
    return {
        "dimensions": view.dimensions,
        "layout": instance.reading and instance.reading.layout,
        "has_paint": bool(instance.paint),
        "has_room": not any(it.impossible_plans for it in view.stations),
        "notices": list(map(for_page, (*instance.notices, *advice))),
        "warnings": list(map(for_page, instance.warnings)),
        "stations": [
            {
                "name": it.option,
                "p": it.p,
                "q": it.q,
                "cars": (cars := max(it.demand.values())),
                "capacity": it.capacity,
                "load": load_text(cars, it.capacity),
            }
            for it in view.stations
        ],
        "plans": instance.plans,
        "fleets": [
            {"name": it.name, "demand": instance.demand[:, instance.type_numbers[it.name]].tolist()}
            for it in fleets
        ],
    }


def _published(shift: Shift, draft: Result) -> dict[str, Any] | None:
    """`changes` are those that it was published with."""
    step = shift.step
    if step.published is None:
        return None
    result = shift.files.result(step.published)
    is_same = (result.sequences, result.orders) == (draft.sequences, draft.orders)
    return {
        "is_present": is_same,
        "cars": result.instance.cars,
        "plans": step.published.plans,
        "changes": result.instance.published and changes_view(ChangesView(result)),
    }


def _explanation(document: dict[str, Any]) -> dict[str, Any]:
    shown = {key: document[key] for key in _EXPLAINED}
    return shown | {"notices": list(map(for_page, shown["notices"]))}
