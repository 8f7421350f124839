"""`rcsp-sat fill`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from rcsp_sat.cli import common, flags, running
from rcsp_sat.cli.flags import Keywords, flag
from rcsp_sat.cli.line_flags import takes_line
from rcsp_sat.cli.sheet_flags import takes_sheet
from rcsp_sat.model.errors import InputError

if TYPE_CHECKING:
    from rcsp_sat.model.order_books import FillSample

# A name may hold commas and equals signs: an entry ends only at a number before a comma.
_ENTRY = re.compile(r"\s*(.+?)\s*=\s*([+-]?[0-9.]{1,18})\s*(?:,|$)", re.DOTALL)


@takes_line
@takes_sheet
def command(
    instance: Path = flags.INSTANCE,
    solution: Path = flags.SOLUTION,
    demand: list[str] | None = flag(
        "--demand TYPE=N,...", "The order book; a fleet left out has no cars."
    ),
    sample: int | None = flag("--sample N", "Draw N order books around the plans, and fill each."),
    objective: str | None = flag(
        "--objective NAME", "violations, cost, excess or colour_changes. Default: as for solve."
    ),
    frozen_plan: str | None = flag(
        "--frozen-plan NAME", "The plan that was followed in the frozen cycles."
    ),
    time_limit: float = flag(
        "--time-limit SECONDS", "For slots that are too many to fill exactly.", 60
    ),
    seed: int = flags.SEED,
    name: str | None = flags.NAME,
    point: int | None = flags.POINT,
    output: list[Path] | None = flags.outputs(
        "Save as .json, .xlsx, .csv or .html; a sample as .json"
    ),
    as_json: bool = flags.JSON,
    *,
    sheet: Keywords,
    line: Keywords,
) -> None:
    """Fill the fleet slots for the orders that came."""
    problem = None
    stop = running.stop_on_signals(may_abort=lambda: problem is None)
    from rcsp_sat.api.solving import fill
    from rcsp_sat.model.order_books import FillSample
    from rcsp_sat.model.result import Result
    from rcsp_sat.report.terminal.progress import counting_bar

    kind = Result if sample is None else FillSample
    common.require_outputs(kind, output, [instance, solution, line["previous"]])
    problem = common.read_instance(instance, name, sheet, solution)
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
