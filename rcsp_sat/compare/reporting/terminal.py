"""A campaign in the terminal."""

from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.reporting import findings, tables
from rcsp_sat.compare.reporting.view import View
from rcsp_sat.report.terminal.console import PlainConsole

_MOST_FAILURES = 5


def print_campaign(campaign: Campaign) -> None:
    """Print the standings, how the recipes differ, what that shows, and why any runs failed."""
    view, console = View(campaign), PlainConsole()
    if not console.is_terminal:
        console.width = 400  # a file or a pipe has no edge to wrap at
    console.paragraph(findings.setup(view))
    for table in (tables.summary(view, is_brief=True), tables.recipes(view)):
        if len(table.header) > 1:
            console.heading(table.title)
            cells = [[(console.plain(cell), "") for cell in row] for row in table.rows]
            sides = table.align.translate(str.maketrans("lr", "<>"))
            console.grid([[(title, "bold") for title in table.header], *cells], sides)
            console.paragraph((table.caption, "dim"))
    failures = findings.failures(view)
    if len(failures) > _MOST_FAILURES:
        failures[_MOST_FAILURES:] = ["Other failures are in results.csv."]
    if sentences := [*findings.verdicts(view), *failures]:
        console.print()
    for sentence in sentences:
        console.paragraph(sentence)
