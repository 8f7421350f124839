"""One live line on standard error: a run's best value, bound and engines, or a bar."""

import contextlib
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator

from rcsp_sat.model.result import Front, Progress
from rcsp_sat.report.view import wording
from rcsp_sat.text import counted

_REFRESHES_PER_SECOND = 5


@contextlib.contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """Yield the callback for a run. The line is erased at the end, and silent off a terminal.

    Whatever is printed to `sys.stderr` meanwhile appears above the line.
    """
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda progress: None
        return

    from rich.live import Live
    from rich.text import Text

    from rcsp_sat.report.terminal.console import PlainConsole

    console = PlainConsole(sys.stderr)
    began, summary = time.monotonic(), "starting"
    shown: Progress | None = None
    latest: Progress | None = None

    def update(progress: Progress) -> None:
        # Scoring waits for the next refresh, so that a burst of improvements costs the run nothing.
        nonlocal began, latest
        began, latest = time.monotonic() - progress.seconds, progress

    def line() -> Text:
        nonlocal shown, summary
        if latest is not None and latest is not shown:
            shown = latest
            summary = console.plain(describe(shown))
        clock = f"{time.monotonic() - began:5.1f} s  "
        return Text.assemble((clock, "cyan"), summary, no_wrap=True, overflow="crop")

    with Live(
        console=console,
        get_renderable=line,
        refresh_per_second=_REFRESHES_PER_SECOND,
        transient=True,
        redirect_stdout=False,
    ) as live:
        # A run that is killed cannot restore a hidden cursor.
        console.show_cursor(True)
        live.refresh()
        yield update


@contextlib.contextmanager
def counting_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a callback that takes the number done and their total. Silent off a terminal."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    bar = progress.Progress(
        *(progress.TextColumn(what), progress.BarColumn(), progress.MofNCompleteColumn()),
        *(progress.TimeElapsedColumn(), progress.TextColumn("left")),
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
        speed_estimate_period=3600,
    )

    def update(done: int, total: int) -> None:
        if not bar.task_ids:
            bar.add_task("", total=total, completed=done)  # what is resumed says nothing of speed
        bar.update(bar.task_ids[0], completed=done)

    with bar if console.is_terminal else contextlib.nullcontext():
        yield update


def describe(progress: Progress) -> str:
    """The state of a run in one line, without the time."""
    best = progress.best
    if isinstance(best, Front):
        parts = [f"{counted(len(best.points), 'point')} on the front"]
    else:
        parts = []
        for level in best.levels:
            objective, count = level.objective, level.objective.count(best.solution)
            value, bound = (
                wording.amount(objective, it, best.instance) for it in (count, level.bound)
            )
            gap = best.gap_of(level)
            proof = f"bound {bound}, gap {wording.percent(gap)}" if gap else "proved"
            parts.append(f"{objective.name} {value}, {proof}")
            if gap:
                break
    engines = (f"{name} x{n}" if n > 1 else name for name, n in Counter(progress.engines).items())
    return "  |  ".join(filter(None, [*parts, ", ".join(engines)]))
