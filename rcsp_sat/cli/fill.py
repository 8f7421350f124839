"""`rcsp-sat fill`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli import common, running
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.run_flags import SeedOption
from rcsp_sat.cli.sheet_flags import SheetOptions, takes_sheet
from rcsp_sat.model.errors import InputError

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions
    from rcsp_sat.model.order_books import FillSample

# A name may hold commas and equals signs: an entry ends only at a number before a comma.
_ENTRY = re.compile(r"\s*(.+?)\s*=\s*([+-]?[0-9.]{1,18})\s*(?:,|$)", re.DOTALL)


@takes_line
@takes_sheet
def command(
    instance: common.InstanceArgument,
    solution: common.SolutionArgument,
    demand: Annotated[
        list[str] | None,
        typer.Option(metavar="TYPE=N,...", help="The order book; a fleet left out has no cars."),
    ] = None,
    sample: Annotated[
        int | None,
        typer.Option(metavar="N", help="Draw N order books around the plans, and fill each."),
    ] = None,
    objective: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="violations, cost, excess or colour_changes. Default: as for solve.",
        ),
    ] = None,
    frozen_plan: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The plan that was followed in the frozen cycles."),
    ] = None,
    time_limit: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="For slots that are too many to fill exactly."),
    ] = 60,
    seed: SeedOption = 0,
    name: common.NameOption = None,
    point: common.PointOption = None,
    output: Annotated[
        list[Path] | None,
        common.output_option("Save as .json, .xlsx, .csv or .html; a sample as .json"),
    ] = None,
    as_json: common.JsonOption = False,
    *,
    sheet: SheetOptions,
    line: "LineOptions",
) -> None:
    """Fill the fleet slots for the orders that came."""
    problem = None
    stop = running.stop_on_signals(may_abort=lambda: problem is None)
    from rcsp_sat.api.line import previous_file
    from rcsp_sat.api.solving import fill
    from rcsp_sat.model.order_books import FillSample
    from rcsp_sat.model.result import Result
    from rcsp_sat.report.terminal.progress import counting_bar

    kind = Result if sample is None else FillSample
    common.require_outputs(kind, output, [instance, solution, previous_file(line)])
    problem = common.read_instance(instance, name, sheet)
    with counting_bar("order books") as update:
        outcome = fill(
            problem,
            solution,
            demand=_order_book(",".join(demand)) if demand else None,
            point=point,
            sample=sample,
            objective=objective,
            frozen_plan=frozen_plan,
            time_limit=running.time_left(time_limit, problem, output),
            seed=seed,
            on_progress=update,
            stop=stop,
            **line,
        )
    common.save(outcome, output)
    common.say_notices(outcome.notices)
    if isinstance(outcome, Result):
        common.show_result(outcome, as_json)
    else:
        _show_sample(outcome, as_json)
    common.say_saved(output)


def _order_book(text: str) -> dict[str, int]:
    book: dict[str, int] = {}
    at = 0
    while at < len(text.rstrip()) or not book:
        entry = _ENTRY.match(text, at)
        if not entry or not entry[2].isdecimal():
            raise InputError(
                "--demand takes fleet types with whole numbers of cars, such as "
                f"ambulance=7,patrol=5, not {text[at:]!r:.60}"
            )
        if entry[1] in book:
            raise InputError(f"--demand names the type {entry[1]!r:.60} twice")
        book[entry[1]], at = int(entry[2]), entry.end()
    return book


def _show_sample(sample: "FillSample", as_json: bool) -> None:
    from rcsp_sat.formats.solutions.sample_json import sample_document
    from rcsp_sat.formats.strict_json import dumps
    from rcsp_sat.report.terminal.sample import print_sample

    with common.printing():
        if as_json:
            print(dumps(sample_document(sample)))
        else:
            print_sample(sample)
