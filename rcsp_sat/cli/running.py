"""What `solve` and `pareto` share: their options, and a run that loses nothing when it is ended."""

import contextlib
import signal
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli.common import save, say, say_saved
from rcsp_sat.model.errors import InputError

if TYPE_CHECKING:
    from rcsp_sat.model.instance import Instance
    from rcsp_sat.model.result import Front, Progress, Result

_BEGAN = time.monotonic() - time.process_time()  # Python's own start-up was all processor time

EngineOption = Annotated[
    str,
    typer.Option(
        metavar="auto|maxsat|rc2|search|milp",
        help="auto runs the search, the lower bound and RC2 side by side; maxsat is MaxSAT alone.",
    ),
]
SatSolverOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="RC2's back end, such as cadical195.")
]
StartOption = Annotated[
    Path | None, typer.Option(metavar="SOLUTION", help="Continue from this; it is never worsened.")
]
FreezeOption = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="Re-plan: keep the first N cycles of --start, which may otherwise be out of date.",
    ),
]
InheritOption = Annotated[
    bool, typer.Option(help="Keep the line's conditions that --start was made with.")
]
TimeLimitOption = Annotated[
    float, typer.Option(metavar="SECONDS", help="Wall time for the whole command; inf for none.")
]
ThreadsOption = Annotated[
    int | None, typer.Option(metavar="N", help="Cores to use. Default: those available, up to 8.")
]
SeedOption = Annotated[int, typer.Option(metavar="N", help="Seed of the random choices.")]


def time_left(
    time_limit: float, instance: "Instance", outputs: list[Path] | None = None, plots: bool = False
) -> float:
    """The limit, less the time already spent and what printing and saving will take."""
    if not time_limit > 0:
        raise InputError(f"--time-limit must be more than 0 seconds, or inf, not {time_limit:g}")
    plans, options, cycles = instance.shape
    closing = 0.3 + 2.2 * plots + cycles * plans * (2e-5 + options * 2e-7)
    workbooks = sum(path.suffix.lower() == ".xlsx" for path in outputs or ())
    closing += workbooks * cycles * plans * (4 + len(instance.carried) + options / 3) * 1.2e-5
    return max(0.0, time_limit - (time.monotonic() - _BEGAN) - min(closing, time_limit / 4))


class Watcher:
    """Follows a run: shows progress and notices, saves improvements, and passes on signals."""

    def __init__(self, outputs: list[Path] | None) -> None:
        self._outputs = outputs
        self._signalled = self._has_heard = False
        self._said: set[str] = set()
        self._saved: Result | Front | None = None
        self._next_save = 0.0

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """From here to the program's end, Ctrl-C and SIGTERM only ask the run to finish."""
        from rcsp_sat.report.terminal.progress import live_progress

        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            # Under nohup, SIGHUP is ignored and must stay so.
            if hasattr(signal, name) and (
                name != "SIGHUP" or signal.getsignal(signal.SIGHUP) != signal.SIG_IGN
            ):
                signal.signal(getattr(signal, name), self._on_signal)
        with live_progress() as self._show:
            yield

    def __call__(self, progress: "Progress") -> bool:
        self._has_heard = True
        self._show(progress)
        self._say_notices(progress.best)
        if progress.compiling and progress.seconds > 1:
            self._say("compiling the search for this machine; later runs skip these few seconds")
        began = time.monotonic()
        if progress.best is not self._saved and began >= self._next_save and not self._signalled:
            try:
                self._save(progress.best)
            except InputError as error:
                self._say(f"could not save on the way: {error}")
            self._next_save = time.monotonic() + max(0.25, 8 * (time.monotonic() - began))
        return self._signalled

    @contextlib.contextmanager
    def finishing(self, outcome: "Result | Front") -> Iterator[None]:
        """Save, and then let the block print: the one happens even if the other fails."""
        self._say_notices(outcome)
        try:
            self._save(outcome)
        finally:
            yield
        say_saved(self._outputs)

    def _save(self, outcome: "Result | Front") -> None:
        save(outcome, self._outputs)
        self._saved = outcome

    def _say_notices(self, outcome: "Result | Front") -> None:
        for notice in outcome.notices:
            self._say(notice)

    def _say(self, notice: str) -> None:
        if notice not in self._said:
            self._said.add(notice)
            say(f"note: {notice}")

    def _on_signal(self, *_: object) -> None:
        # Until there is a valid sequence, a run asks nobody whether to go on.
        if self._signalled and not self._has_heard:
            raise KeyboardInterrupt
        self._signalled = True
