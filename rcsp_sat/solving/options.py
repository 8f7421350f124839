"""The options of a run, which `solve` and `pareto` share."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real

from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.solutions.stored import Solution
from rcsp_sat.maxsat.encoding.registry import Plugins
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.result import Progress
from rcsp_sat.runtime.processes import machine
from rcsp_sat.runtime.stop import Event, Stop

ENGINES = ("auto", "maxsat", "rc2", "search", "milp")
_MOST_THREADS = 256
_DEFAULT_THREADS = 8  # more searches add little
_THREAD_BYTES = 200_000_000  # a little more than a worker takes while it compiles


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """`rcsp_sat.solve` describes them. Constructing ones that make no sense raises `InputError`."""

    engine: str = "auto"
    encoding: PathLike | None = None
    plugins: Plugins = None
    sat_solver: str | None = None
    solver: str | None = None
    solver_format: str | None = None
    start: Solution | None = None
    point: int | None = None
    freeze: int | None = None
    inherit: bool = True
    time_limit: float | None = 60
    gap: float | str = 0
    iterations: int | None = None
    threads: int | None = None
    seed: int = 0
    tie_break: bool = True
    proof: PathLike | None = None
    on_progress: Callable[[Progress], bool | None] | None = None
    stop: Event | None = None

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise InputError(f"unknown engine {self.engine!r}; choose from {', '.join(ENGINES)}")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and float(limit) >= 0):
            raise InputError(f"the time limit must be 0 or more seconds, or inf, not {limit!r}")
        _share(self.gap)
        Stop(self.stop)
        for name, least, most in (
            ("threads", 1, _MOST_THREADS),
            ("iterations", 1, 10**15),
            ("seed", 0, 2**62),
        ):
            value = getattr(self, name)
            if (value is not None or name == "seed") and not (
                isinstance(value, Integral) and least <= int(value) <= most
            ):
                raise InputError(
                    f"{name} must be a whole number from {least} to {most:,}, not {value!r}"
                )
        if self.solver is not None and self.engine != "auto":
            raise InputError("an external solver takes the place of the engine; choose one of them")
        if self.solver_format is not None and self.solver is None:
            raise InputError("a solver format needs an external solver")
        if self.iterations and (self.solver is not None or self.engine not in ("auto", "search")):
            raise InputError("an iteration budget counts moves of the search: use auto or search")

    @property
    def seconds(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit

    @property
    def gap_share(self) -> Fraction:
        return _share(self.gap)

    def cores(self) -> int:
        return self.threads or max(
            1, min(machine.cores(), machine.free_memory() // _THREAD_BYTES, _DEFAULT_THREADS)
        )


@dataclass(frozen=True, kw_only=True)
class ReplanOptions:
    """What `rcsp_sat.replan` takes beyond the options of a run."""

    max_moves: int | None = None
    max_advance: int | None = None
    pull: tuple[str, ...] = ()
    release: tuple[str, ...] = ()
    frozen_plan: str | None = None
    remaining: bool | None = None


def _share(gap: object) -> Fraction:
    """A gap as a percentage, or as a number below 1. A bare 5 could mean 5% or five violations."""
    text = str(gap).strip()
    if written := re.fullmatch(r"([0-9]*\.?[0-9]{1,30}(?:e-[0-9]{1,2})?) ?(%?)", text[:80]):
        share = Fraction(written[1]) / (100 if written[2] else 1)
        if share < 1:
            return share
    raise InputError(
        f"the gap must be a percentage below 100, such as 5%, or a share, such as 0.05, "
        f"not {text!r:.60}"
    )
