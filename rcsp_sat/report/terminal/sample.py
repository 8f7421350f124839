"""How the violations of drawn order books are distributed, beside those of the planned ones."""

from collections import Counter

from rich.cells import cell_len

from rcsp_sat.model.order_books import FillSample
from rcsp_sat.report.terminal.console import Cell, PlainConsole
from rcsp_sat.report.terminal.results import print_title
from rcsp_sat.report.view.loads import InstanceView
from rcsp_sat.text import counted

_MOST_BINS = 14
_LONGEST_BAR = 20
_BESIDE_PLANS = _LONGEST_BAR + 26  # the width of the other columns
_COLUMNS = {
    "min": "least",
    "median": "median",
    "mean": "mean",
    "p90": "9 in 10 within",
    "max": "most",
}


def print_sample(sample: FillSample) -> None:
    console, drawn = PlainConsole(), [book.violations for book in sample.samples]
    print_title(console, InstanceView(sample.instance))
    console.heading(
        f"Overloads in {counted(len(drawn), 'order book')} drawn around the plans",
        f"seed {sample.seed}",
    )
    console.grid(_histogram(console, sample), ">><")
    console.print()
    rows: list[list[Cell]] = [[(title, "bold") for title in ("", *_COLUMNS.values())]]
    summary = sample.summary
    for group, label in (("samples", "drawn"), ("planned", "planned")):
        figures = (f"{round(summary[group][key], 1):,g}" for key in _COLUMNS)
        rows.append([(label, "bold"), *((figure, "") for figure in figures)])
    console.grid(rows, "<>")

    console.print()
    most = max(book.violations for book in sample.planned.values())
    within = sum(violations <= most for violations in drawn)
    books = f"{within:,} of {counted(len(drawn), 'drawn book')}"
    verb, limit = "does" if within == 1 else "do", counted(most, "overload")
    console.paragraph((books, "bold"), f" {verb} no worse than the worst plan, with {limit}.")
    worst = max(sample.samples, key=lambda book: book.violations)
    orders = ",".join(f"{name}={cars}" for name, cars in worst.demand.items() if cars)
    proved = sum(book.status == "optimal" for book in sample.samples)
    worst_book = f"{orders} ({counted(worst.violations, 'overload')})"
    fillings = f"{proved:,} of the {len(drawn):,} fillings, on {sample.objective}"
    console.facts([("Worst book", worst_book), ("Proved best", fillings)])


def _histogram(console: PlainConsole, sample: FillSample) -> list[list[Cell]]:
    counts = [book.violations for book in (*sample.samples, *sample.planned.values())]
    least = min(counts)
    width = (max(counts) - least) // _MOST_BINS + 1
    drawn = Counter((book.violations - least) // width for book in sample.samples)
    planned: dict[int, list[str]] = {}
    for plan, book in sample.planned.items():
        planned.setdefault((book.violations - least) // width, []).append(console.plain(plan))

    block = "█" if console.plain("█") == "█" else "#"
    rows: list[list[Cell]] = [[(title, "bold") for title in ("overloads", "drawn", "", "planned")]]
    for at in range((max(counts) - least) // width + 1):
        first = least + at * width
        label = f"{first}" if width == 1 else f"{first}-{first + width - 1}"
        bar = block * -(-drawn[at] * _LONGEST_BAR // max(drawn.values()))
        plans = _named(planned.get(at, []), console.width - _BESIDE_PLANS)
        rows.append([(label, ""), (f"{drawn[at]:,}", ""), (bar, "cyan"), (plans, "")])
    return rows


def _named(plans: list[str], room: int) -> str:
    """As many of the plans as fit."""
    for shown in range(min(len(plans), room), 0, -1):
        text = ", ".join(plans[:shown]) + f" and {len(plans) - shown} more" * (shown < len(plans))
        if cell_len(text) <= room:
            return text
    return counted(len(plans), "plan") if plans else ""
