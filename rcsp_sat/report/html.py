"""A result as one self-contained page. It reads and prints without its script, which adds hover."""

import base64
import hashlib
from importlib.resources import files

from rcsp_sat.model.marks import fixed_marks, previous_label
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.result import Result
from rcsp_sat.model.text import printable
from rcsp_sat.model.version import __version__
from rcsp_sat.report import html_tables, wording
from rcsp_sat.report.markup import script_data, text
from rcsp_sat.report.overload_map import overload_map
from rcsp_sat.report.sequence_chart import sequence_chart


def render(result: Result) -> str:
    """The page for a result: the same text every time, and nothing loaded from elsewhere."""
    instance = result.instance
    style, script = (
        files("rcsp_sat.report").joinpath(name).read_text(encoding="utf-8")
        for name in ("page.css", "page.js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    sections = _sections(result)
    about = wording.dimensions(instance), wording.line_conditions(instance)
    links = "".join(f'<a href="#{key}">{title}</a>' for key, title, _, _ in sections)
    body = "\n".join(
        f'<section id="{key}"><h2>{title}</h2><p class="lead">{lead}</p>\n{content}</section>'
        for key, title, lead, content in sections
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{text(instance.name)}: sequencing report</title>
<style>{style}</style>
</head>
<body>
<main>
<header>
<div><h1>{text(instance.name)}</h1><p>{". ".join(filter(None, about))}</p></div>
<nav>{links}</nav>
</header>
{_verdict(result)}
{body}
<footer>Made with rcsp-sat {__version__}. Instance fingerprint {instance.fingerprint}.</footer>
</main>
<div id="tip" role="tooltip" hidden></div>
<script id="data" type="application/json">{script_data(_hover_data(result.solution))}</script>
<script>{script}</script>
</body>
</html>
"""


def _verdict(result: Result) -> str:
    instance, metrics = result.instance, result.metrics
    headline, reason = wording.verdict(metrics, instance)
    status = f"<b>{result.status.capitalize()}</b>: {text(wording.status_meaning(result))}."
    if origin := wording.origin(result):
        status += f" Found by {text(origin)}."

    cards = []
    for at, level in enumerate(result.levels):
        objective = level.objective
        value = wording.amount(objective, objective.count(result.solution), instance)
        bound = wording.amount(objective, level.bound, instance)
        cards.append(
            (f"{'Then' if at else 'Objective'}: {objective.name}", value, objective.meaning)
        )
        cards.append(("Lower bound", bound, wording.proof(level, result)))
    cards += wording.critical_places(result.solution, metrics)
    if moved := wording.moved_cars(result):
        cards.append(("Moved from the start", *moved))
    facts = "".join(
        f"<div><dt>{title}</dt><dd><b>{text(value)}</b>{text(remark)}</dd></div>"
        for title, value, remark in cards
    )
    ends = wording.crowded_ends(result.solution)
    notices = "".join(
        f'<p class="note">Note: {text(notice)}</p>'
        for notice in dict.fromkeys([*instance.notices, *result.notices, ends])
        if notice
    )
    return (
        f'<section id="verdict" class="{"robust" if metrics.strongly_robust else "overloaded"}">'
        f"<h2><b>{headline}:</b> {reason}.</h2><p>{status}</p><dl>{facts}</dl>{notices}</section>"
    )


def _sections(result: Result) -> list[tuple[str, str, str, str]]:
    """The anchor, title, lead and content of each section."""
    solution = result.solution
    several = len(result.instance.plans) > 1
    order = "The cars in the order that they enter the line, one per cycle."
    if several and solution.fleet_slots.any():
        order += " Only the coloured fleet slots depend on the plan."
    hint = ' <span class="screen">Point at a cell for details.</span>'
    if result.metrics.strongly_robust:
        where = "", "<p>No window is overloaded.</p>"
    else:
        marks = " Each one is marked at its last cycle."
        marks += " Those after the last car reach into the next shift." * result.instance.open_end
        where = marks + hint, overload_map(solution) + html_tables.stretch_table(solution)
    ranges = html_tables.range_table(solution)
    stations = f"<div>{html_tables.option_table(solution)}</div>"
    plans = f"<div>{html_tables.plan_table(solution)}</div>" if several else ""
    return [
        ("sequence", "Sequence", order + hint, sequence_chart(solution) + ranges),
        ("overloads", "Overloads", wording.WINDOW_NOTE + where[0], where[1]),
        (
            "metrics",
            "Metrics",
            "Seven measures of how far the overloads spread and how much they pile up, then the "
            "totals. Lower is better, except for robustness, which is 100% minus the share.",
            html_tables.metric_tables(solution, result.metrics),
        ),
        (
            "stations",
            "Stations and plans" if several else "Stations",
            "How hard each station is pressed, and where the overloads fall.",
            f'<div class="pair">{stations}{plans}</div>',
        ),
    ]


def _hover_data(solution: MultiSequence) -> dict[str, object]:
    """The script counts windows itself, so the page grows with the cars and not the windows."""
    instance, before = solution.instance, solution.instance.line.cars_before
    return {
        "plans": [printable(plan) for plan in instance.plans],
        "options": [
            {"name": printable(option.name), "p": int(option.p), "q": int(option.q)}
            | {"ends": [instance.line.ends(at).start, instance.line.ends(at).stop]}
            for at, option in enumerate(instance.options)
        ],
        "previous": [
            {"name": printable(previous_label(car)), "needs": needs.nonzero()[0].tolist()}
            for car, needs in zip(before[::-1], instance.line.before.T[::-1], strict=False)
        ],
        "marks": {at: mark for at, mark in enumerate(fixed_marks(instance)) if mark},
        "types": [
            {"name": printable(it.name), "fleet": it.is_fleet, "needs": needs.nonzero()[0].tolist()}
            for it, needs in zip(instance.types, instance.needs, strict=True)
        ],
        "cycles": [
            kinds.tolist() if slot else int(kinds[0])
            for kinds, slot in zip(solution.assignment.T, solution.fleet_slots, strict=True)
        ],
    }
