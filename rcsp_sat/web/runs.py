"""Runs for the page. Each has all the cores, so they wait their turn, and each saves as it goes."""

import logging
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from rcsp_sat.api.editing import with_higher_bound
from rcsp_sat.api.solving import explain, fill, replan, solve
from rcsp_sat.model.errors import InputError, SolverError
from rcsp_sat.model.result import Progress, Result
from rcsp_sat.web.errors import ConflictError
from rcsp_sat.web.requests import RunRequest
from rcsp_sat.web.shift import Shift
from rcsp_sat.web.steps import Point, Step

_ACTIONS = {
    "solve": "Solve",
    "replan": "Re-plan",
    "explain": "Explain",
    "fill": "Enter the fleet orders",
}
_SAVING_INTERVAL = 1.0  # seconds


class Run:
    """Constructing one refuses what can be refused at once. It has no step until it has a plan."""

    def __init__(self, shift: Shift, request: RunRequest) -> None:
        self.request, self.stop = request, threading.Event()
        self.began: float | None = None
        self.progress: Progress | None = None
        self.failure: str | None = None
        self._shift, self._has_step, self._next_save = shift, False, 0.0
        self._saved: object = None
        step, kind = shift.step, request.kind
        if kind in ("solve", "replan") and (kind == "replan") != bool(step.published):
            raise InputError("a published plan is re-planned, and until there is one, solve")
        needs_plan = kind in ("explain", "fill")
        self._draft = shift.draft() if needs_plan or (step.plan and not step.fault) else None
        self._step = step.after(_ACTIONS[kind])
        if kind == "fill":
            self._step = _with_fleet_orders(self._step, request)
        self._instance, self._keywords = shift.instance(self._step), shift.keywords(self._step)
        self._as_read = shift.files.instance(step.orders)

    def __call__(self) -> None:
        self.began = time.monotonic()
        try:
            getattr(self, f"_{self.request.kind}")(
                {"time_limit": self.request.seconds, "stop": self.stop}
            )
        except (InputError, SolverError) as error:
            self.failure = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("a run failed")
            self.failure = f"the run failed ({type(error).__name__}); the terminal has the details"

    def _solve(self, limits: dict[str, Any]) -> None:
        keywords = {**self._keywords, **limits, "start": self._draft, "on_progress": self._watch}
        self._keep(solve(self._instance, **keywords))

    def _replan(self, limits: dict[str, Any]) -> None:
        self._keep(replan(self._instance, **self._keywords, **limits, on_progress=self._watch))

    def _fill(self, limits: dict[str, Any]) -> None:
        assert self._draft is not None
        book = self.request.model_dump(include={"demand", "frozen_plan"})
        filled = fill(self._as_read, self._draft, **book, **limits)
        with self._shift.lock:
            self._keep(self._shift.under(self._step, filled))

    def _explain(self, limits: dict[str, Any]) -> None:
        explanation = explain(self._instance, self._draft, **limits, on_progress=self._show)
        with self._shift.lock:
            files = self._shift.files
            saved = {
                "explanation": files.save(explanation, "explanation.json"),
                "report": files.save(explanation, "report.html"),
                "trade_off": self._shift.step.trade_off,
            }
            step = self._step.but(**saved)
            assert self._draft is not None
            if (proved := with_higher_bound(self._draft, explanation.best)) is not self._draft:
                step = self._shift.with_plan(step, proved)
            self._add(step)

    def _show(self, progress: Progress) -> None:
        self.progress = progress

    def _watch(self, progress: Progress) -> None:
        self._show(progress)
        if progress.best is not self._saved and (now := time.monotonic()) >= self._next_save:
            assert isinstance(progress.best, Result)
            self._keep(progress.best, is_unfinished=True)
            self._saved = progress.best
            self._next_save = now + max(_SAVING_INTERVAL, 10 * (time.monotonic() - now))

    def _keep(self, result: Result, is_unfinished: bool = False) -> None:
        with self._shift.lock:
            files, orders = self._shift.files, self._step.orders
            points = [
                Point(**point, plan=files.save_plan(it, orders, f"point-{point['moves']}"))
                for point, it in zip(result.trade_off, result.alternatives, strict=False)
            ]
            said = {"notices": list(result.notices), "trade_off": points}
            step = self._step.but(**said, is_unfinished=is_unfinished)
            proved = with_higher_bound(result, self._draft) if self._draft else result
            self._add(self._shift.with_plan(step, proved))

    def _add(self, step: Step) -> None:
        self._shift.history.add(step, replaces_last=self._has_step)
        self._has_step = True


def _with_fleet_orders(step: Step, request: RunRequest) -> Step:
    if not request.demand:
        raise InputError("give the fleet orders as `demand`")
    followed = request.frozen_plan or step.frozen_plan
    if step.built and step.published and len(step.published.plans) > 1 and not followed:
        raise InputError("name the plan that the line has followed, as `frozen_plan`")
    return step.but(demand=request.demand, frozen_plan=followed, explanation=None)


class Runs:
    """The latest run of each shift."""

    def __init__(self) -> None:
        self._queue = ThreadPoolExecutor(max_workers=1)
        self._latest: dict[Shift, tuple[Run, Future[None]]] = {}

    def start(self, shift: Shift, request: RunRequest) -> None:
        run = Run(shift, request)
        self._latest[shift] = run, self._queue.submit(run)

    def at_work(self, shift: Shift) -> Run | None:
        """Its run, while that is waiting or running."""
        run, future = self._latest.get(shift, (None, None))
        return run if future and not future.done() else None

    def failure(self, shift: Shift) -> str | None:
        run, _ = self._latest.get(shift, (None, None))
        return run.failure if run else None

    def release(self, shift: Shift) -> None:
        """Before a change: refuse it during a run, and else forget how the last one ended."""
        if self.at_work(shift):
            raise ConflictError("a run has this shift; stop it, or wait for it to end")
        self._latest.pop(shift, None)

    def stop(self, shift: Shift) -> None:
        if latest := self._latest.get(shift):
            latest[0].stop.set()
            latest[1].cancel()

    def close(self) -> None:
        """Stop all, and wait until each has saved its best."""
        for shift in list(self._latest):
            self.stop(shift)
        self._queue.shutdown()
