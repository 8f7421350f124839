"""An explanation, for a person at a terminal."""

from rich.table import Table

from rcsp_sat.model.explanation import Explanation
from rcsp_sat.report.terminal.console import PlainConsole
from rcsp_sat.report.terminal.results import print_title
from rcsp_sat.report.view.explanation import ExplanationView

_MOST_REMEDIES = 20


def print_explanation(explanation: Explanation) -> None:
    console, view = PlainConsole(), ExplanationView(explanation)
    print_title(console, view.instance)
    console.print()
    console.paragraph((view.summary, "bold"), f" {view.improvement}".rstrip())
    if view.causes:
        console.heading("Why")
        console.facts(("-", cause) for cause in view.causes)
    if view.remedies or view.remark:
        console.heading("What would help", "each change by itself")
    if view.remedies:
        table = Table(box=None, pad_edge=False)
        for title in ("gain", view.measure.lower()):
            table.add_column(title, justify="right")
        for title in ("change", "proof"):
            table.add_column(title, overflow="fold")
        for it in view.remedies[:_MOST_REMEDIES]:
            table.add_row(it.gain, it.value, console.plain(it.change), it.proof)
        console.table(table)
    if (rest := len(view.remedies) - _MOST_REMEDIES) > 0:
        console.paragraph(f"{rest:,} more gain less; --json and the page list them all.")
    if view.remark:
        console.paragraph(view.remark)
