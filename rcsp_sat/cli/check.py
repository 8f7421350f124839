"""`rcsp-sat check`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from rcsp_sat.cli import common, flags
from rcsp_sat.cli.flags import Keywords, argument, flag
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.sheet_flags import takes_sheet
from rcsp_sat.model.errors import InputError

if TYPE_CHECKING:
    from rcsp_sat.api.checking import CheckReport
    from rcsp_sat.model.instance import Instance


@takes_line
@takes_sheet
def command(
    instance: Path = flags.INSTANCE,
    solution: Path | None = argument("[SOLUTION]", "A solution, a list of orders, or a front."),
    point: int | None = flags.POINT,
    name: str | None = flags.NAME,
    output: Path | None = flag(
        "--output -o FILE.toml", "Save the reading and line flags as a plant file."
    ),
    as_json: bool = flags.JSON,
    *,
    sheet: Keywords,
    line: Keywords,
) -> None:
    """Show how a file is read, or score and test a solution."""
    from rcsp_sat.api.checking import check
    from rcsp_sat.api.files import write_plant
    from rcsp_sat.api.line import with_line
    from rcsp_sat.formats.output import require_writable

    problem = common.read_instance(instance, name, sheet, solution)
    if output is not None:
        require_writable(output, [instance, solution, sheet["plant"]])
        write_plant(problem, output, **line)
        common.say_saved([output])
    if solution is None:
        if point is not None:
            raise InputError("--point chooses a point of a front, but no front is given")
        with common.printing():
            _show_loads(with_line(problem, **line), as_json)
        return
    report = check(problem, solution, point=point, **line)
    common.say_notices(report.notices)
    with common.printing():
        _show_report(problem, report, as_json)
    for claim in report.claims:
        if claim.verdict == "false":
            common.say(f"check failed: {solution}: {claim.sentence}")
    raise typer.Exit(0 if report.ok else 1)


def _show_loads(instance: "Instance", as_json: bool) -> None:
    from rcsp_sat.formats.solutions.solution_json import dumps
    from rcsp_sat.report.terminal.results import print_loads
    from rcsp_sat.report.view.loads import station_loads

    if as_json:
        sizes = {"cars": instance.cars, "types": len(instance.types), "plans": instance.plans}
        loads = station_loads(instance)
        reading = instance.reading and asdict(instance.reading)
        document = {"instance": instance.name, "ok": True, **sizes, "stations": loads}
        if reading:
            document["reading"] = {key: reading[key] for key in ("layout", "columns")}
        print(dumps(document | {"notices": instance.notices, "warnings": instance.warnings}))
    else:
        print_loads(instance)


def _show_report(instance: "Instance", report: "CheckReport", as_json: bool) -> None:
    from rcsp_sat.formats.solutions.solution_json import cost_level_entries, dumps
    from rcsp_sat.report.terminal.console import PlainConsole
    from rcsp_sat.report.terminal.results import print_metrics
    from rcsp_sat.report.view.overloads import overload_entries

    metrics = report.metrics
    if as_json:
        document: dict[str, Any] = {
            "instance": instance.name,
            "ok": report.ok,
            "metrics": metrics and dict(metrics),
            "critical": metrics and metrics.critical and asdict(metrics.critical),
            "claims": [asdict(claim) for claim in report.claims],
            "notices": [*instance.notices, *report.notices],
            "warnings": instance.warnings,
        }
        if metrics is not None:
            document["overloads"] = overload_entries(report.results[0].solution)
        if metrics is not None and report.results[0].cost_levels:
            document["cost_levels"] = cost_level_entries(report.results[0])
        if report.results and (added := report.results[0].instance.added):
            document["conditions"] = added.to_json()
        print(dumps(document))
        return
    if metrics is not None:
        print_metrics(report.results[0].solution, report.results[0].cost_levels)
        print()
    PlainConsole().facts(
        (it.verdict, it.sentence if it.verdict == "false" else f"{it.claim}: {it.reason}")
        for it in report.claims
    )
