"""A campaign in the terminal: its table."""

from collections import Counter

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.text import printable

_MOST_FAILURES = 5
_PODIUM = 3


def print_campaign(campaign: Campaign) -> None:
    """Print the standings, then why any runs failed."""
    standings = campaign.standings
    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = 400  # a file or a pipe has no edge to wrap at
    solvers = dict.fromkeys(standing.solver for standing in standings)
    names = ["encoding", "solver"][: 1 + (len(solvers) > 1)]
    figures = ("solved", "PAR-2", "score", "bound", "variables", "clauses", "encode")
    table = Table(
        *(Column(name, overflow="fold") for name in names),
        *(Column(name, justify="right", no_wrap=True) for name in figures),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for standing in standings:
        table.add_row(
            *(Text(printable(getattr(standing, name))) for name in names),
            f"{standing.solved}/{standing.runs}",
            f"{standing.par2:,.2f} s",
            f"{standing.score:.3f}",
            f"{standing.lower_bound:.5g}",
            _shown(standing.variables, "{:,.0f}"),
            _shown(standing.clauses, "{:,.0f}"),
            _shown(standing.encode_seconds, "{:,.2f} s"),
        )
    console.print(table)
    solver = f"Solver: {printable(next(iter(solvers)))}. " if len(solvers) == 1 else ""
    console.print(f"\n{solver}Means over the runs; bound is the lower bound reached.")
    console.print("PAR-2 counts an unsolved run as twice the time limit.")
    console.print("The score is (best known + 1) / (value + 1), and 0 with no solution.")
    if len(standings) > 1:
        by_score = sorted(standings, key=lambda it: -it.score)[:_PODIUM]
        ranked = (
            f"{' with '.join(printable(getattr(it, name)) for name in names)} ({it.score:.3f})"
            for it in by_score
        )
        console.print(f"Best by score: {', '.join(ranked)}.")
    failures = Counter(
        f"{row.encoding} with {row.solver}: {row.detail}"
        for row in campaign.rows
        if row.status in ("error", "memory")
    )
    for cause, count in failures.most_common(_MOST_FAILURES):
        console.print(f"{count} failed, {printable(cause):.300}")
    if len(failures) > _MOST_FAILURES:
        console.print("Other failures are in results.csv.")


def _shown(value: float | None, style: str) -> str:
    return "-" if value is None else style.format(value)
