"""Run engines side by side, one per core, and pass what they offer to the incumbent."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from rcsp_sat.engines.protocol import (
    Bounded,
    Certified,
    Engine,
    EngineJob,
    Found,
    Message,
    Notice,
    Reached,
    Searching,
    Task,
)
from rcsp_sat.engines.search import SearchEngine
from rcsp_sat.model.errors import CompilerError, EncoderError, SequenceError
from rcsp_sat.model.multisequence import Assignment
from rcsp_sat.model.objectives import Caps, Objective
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.processes.child import Finished
from rcsp_sat.runtime.processes.workers import TICK, Worker, WorkerPool
from rcsp_sat.runtime.stop import Stop
from rcsp_sat.solving.incumbent import Incumbent

_IDLE_SECONDS = 3.0  # an engine that uses no processor for this long has hung
_UNRESPONSIVE_SECONDS = 30.0  # and so has one that goes on this long after being asked to stop
_GRACE = 0.25  # for last offers at the end of a task
_STOP_GRACE = 0.7  # the most that any engine gets once the run is stopped


@dataclass(frozen=True)
class Turn:
    """An engine's time on a core, at most until the task ends."""

    engine: Engine
    seconds: float = math.inf
    renewable: bool = False  # each better bound gives it its time again
    listens: bool = False  # it is told of the good solutions that others find
    computes: bool = True  # False for one that waits for another process
    grace: float = _GRACE
    is_enough: Callable[[], bool] = lambda: False  # ends it early


@dataclass(eq=False)
class Work:
    """A task for one or more cores, until it is settled or `is_enough`, or the time is up."""

    incumbent: Incumbent
    objective: Objective
    caps: Caps
    deadline: float
    is_enough: Callable[[], bool] = lambda: False
    _revision: int = -1
    _is_settled: bool = False

    @property
    def is_settled(self) -> bool:
        incumbent = self.incumbent
        if self._revision != incumbent.revision:
            self._revision = incumbent.revision
            self._is_settled = incumbent.is_settled(self.objective, self.caps) or self.is_enough()
        return self._is_settled


Assigned = tuple[Work, Iterator[Turn]]


@dataclass(eq=False)
class _Job:
    turn: Turn
    work: Work
    worker: Worker
    ends: float
    stopped_at: float | None = None


@dataclass(eq=False)
class _Core:
    """A core keeps its workers between turns, since starting one takes half a second."""

    assigned: Assigned | None = None
    job: _Job | None = None
    workers: dict[bool, Worker] = field(default_factory=dict)  # by whether they are interruptible


class Faults:
    """Which engines have failed. `lost` holds those that cannot run here, with the reason."""

    def __init__(self) -> None:
        self.failures: list[tuple[str, Finished]] = []  # another try may succeed
        self.lost: dict[str, str] = {}
        self._hung: set[str] = set()

    def record(self, engine: str, ending: Finished) -> str:
        """Return what to tell the user."""
        if ending.kind is CompilerError:
            self.lost[engine] = str(ending.failure)
            return next(iter(self.lost.values()))  # they share one cause, which is told once
        self.failures.append((engine, ending))
        return f"the {engine} engine failed, and the run went on: {ending.failure}"

    def record_hang(self, engine: str) -> str:
        """Return what to tell the user."""
        self._hung.add(engine)
        return f"the {engine} engine hung; the run went on without it"

    def has_failed(self, engine: str) -> bool:
        return engine in {*self.lost, *self._hung, *(name for name, _ in self.failures)}


class Portfolio:
    """`incumbent` is the run's own. `report` is called often, with the engines at work."""

    def __init__(
        self,
        incumbent: Incumbent,
        faults: Faults,
        pool: WorkerPool,
        seed: int,
        stop: Stop,
        report: Callable[[tuple[str, ...]], None],
    ) -> None:
        self.incumbent = incumbent
        self.stop = stop
        self.faults = faults
        self.engines_used: set[str] = set()
        self.engines_heard: set[str] = set()  # those that sent a solution or a bound
        self.searched: dict[Objective, bool] = {}  # False where the time always ran out before
        self.cut_compiling = False  # whether some turn ran out of time while it was compiling
        self._pool, self._seed, self._report = pool, seed, report
        self._cores: list[_Core] = []
        self._jobs: dict[Worker, deque[_Job]] = {}  # what each worker has yet to finish
        self._started = 0

    def run(
        self,
        objective: Objective,
        caps: Caps,
        deadline: float,
        schedule: list[Iterator[Turn]],
        is_enough: Callable[[], bool] = lambda: False,
    ) -> bool:
        """Put a core on the run's task for each list of turns. Return whether any had a turn."""
        started, work = self._started, Work(self.incumbent, objective, caps, deadline, is_enough)
        self.run_queues([iter([(work, turns)]) for turns in schedule])
        return self._started > started

    def run_queues(self, queues: list[Iterator[Assigned]]) -> None:
        """Each core works through a queue. Several may share one, to take a task each."""
        self._cores += [_Core() for _ in range(len(queues) - len(self._cores))]

        def tend_cores() -> bool:
            for core, queue in zip(self._cores, queues, strict=False):
                self._end_if_due(core)
                while core.job is None and (assigned := core.assigned or next(queue, None)):
                    core.assigned = assigned if self._begin_turn(core, *assigned) else None
            at_work = tuple(core.job.turn.engine.name for core in self._cores if core.job)
            self._report(at_work)
            return bool(at_work)

        for worker, message in self._pool.supervise(tend_cores):
            self._take(worker, message)

    def _is_over(self, work: Work) -> bool:
        return work.is_settled or self.stop.is_set() or time.monotonic() >= work.deadline

    def _begin_turn(self, core: _Core, work: Work, turns: Iterator[Turn]) -> bool:
        """Return whether the work has one left."""
        usable = (it for it in turns if it.engine.name not in self.faults.lost)
        if self._is_over(work) or (turn := next(usable, None)) is None:
            return False
        worker = core.workers.get(turn.engine.interruptible)
        if worker not in self._jobs:
            limit = 0 if turn.engine.interruptible else machine.solver_memory()
            worker = core.workers[turn.engine.interruptible] = self._pool.start(limit)
            self._jobs[worker] = deque()
        assert worker is not None
        incumbent, objective, caps = work.incumbent, work.objective, work.caps
        ends = min(work.deadline, time.monotonic() + turn.seconds)
        task = Task(
            incumbent.instance,
            objective,
            caps,
            seconds=ends - time.monotonic(),
            scratch=self._pool.scratch,
            seed=self._seed + 7919 * self._started,
            start=incumbent.best(objective, caps).solution.assignment,
            lower_bound=int(incumbent.bound(objective, caps)[0]),
            lower_bounds=tuple(incumbent.lower_bounds(objective)),
        )
        self._started += 1
        self.engines_used.add(turn.engine.name)
        core.job = _Job(turn, work, worker, ends)
        self._jobs[worker].append(core.job)
        worker.submit(EngineJob(turn.engine, task))
        if turn.listens and incumbent.least_violating is not None:
            worker.tell(incumbent.least_violating.assignment)
        return True

    def _end_if_due(self, core: _Core) -> None:
        """Stop a job whose time is up, and give up on one that has hung."""
        job, now = core.job, time.monotonic()
        if job is None:
            return
        settled = job.work.is_settled
        is_due = now >= job.ends or job.turn.is_enough()
        if job.stopped_at is None and (self._is_over(job.work) or is_due):
            job.worker.ask_to_stop()
            job.stopped_at = now
            if not settled:
                self.cut_compiling |= job.worker.is_compiling
                if job.turn.engine.name == SearchEngine.name:
                    self.searched.setdefault(job.work.objective, False)
        is_late = job.stopped_at is not None and now > job.stopped_at + job.turn.grace
        is_late |= self.stop.is_set(grace=_STOP_GRACE)
        oldest = self._jobs[job.worker][0]
        is_unresponsive = (
            oldest.stopped_at is not None and now > oldest.stopped_at + _UNRESPONSIVE_SECONDS
        )
        # A job that is merely late may finish behind the scenes; the next one queues after it.
        if is_unresponsive or (
            job.turn.computes and job.worker.tree.idle_seconds() > _IDLE_SECONDS
        ):
            self.incumbent.note(self.faults.record_hang(oldest.turn.engine.name))
            self._kill(job.worker)
        elif not job.turn.engine.interruptible:
            # One that has just settled the task is about to return, and its worker can be kept.
            if job.stopped_at is not None and now > job.stopped_at + TICK * settled:
                self._kill(job.worker)
        elif settled or is_late:
            core.job = None

    def _take(self, worker: Worker, message: Message | Finished) -> None:
        if not self._jobs[worker]:  # it died while idle
            self._kill(worker)
            return
        job = self._jobs[worker][0]
        name, work, incumbent = job.turn.engine.name, job.work, job.work.incumbent
        if isinstance(message, Found | Bounded):
            self.engines_heard.add(name)
        bound = incumbent.bound(work.objective, work.caps)[0]
        match message:
            case Found(assignment):
                try:
                    if incumbent.offer(assignment, name):
                        self._share(assignment, job)
                except SequenceError as error:
                    self._finish(job, Finished(f"it offered an invalid solution: {error}"))
            case Reached(assignment):
                self._share(assignment, job)
            case Bounded(count):
                incumbent.claim(work.objective, work.caps, count, name)
            case Certified(parts):
                incumbent.certify(work.objective, parts)
            case Searching():
                self.searched[work.objective] = True
            case Notice(text):
                incumbent.note(text)
            case Finished():
                self._finish(job, message)
        if job.turn.renewable and incumbent.bound(work.objective, work.caps)[0] > bound:
            job.ends = time.monotonic() + job.turn.seconds

    def _share(self, assignment: Assignment, finder: _Job) -> None:
        for core in self._cores:
            job = core.job
            if job and job is not finder and job.work is finder.work and job.turn.listens:
                job.worker.tell(assignment)

    def _finish(self, job: _Job, ending: Finished) -> None:
        if ending.kind is EncoderError:
            raise EncoderError(ending.failure)
        self._jobs[job.worker].popleft()
        for core in self._cores:
            if core.job is job:
                core.job = None
        if ending.failure:
            self.incumbent.note(self.faults.record(job.turn.engine.name, ending))
            self._kill(job.worker)

    def _kill(self, worker: Worker) -> None:
        self._pool.kill(worker)
        del self._jobs[worker]
        for core in self._cores:
            if core.job and core.job.worker is worker:
                core.job = None
