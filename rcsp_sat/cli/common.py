"""Arguments and output that several commands share."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.model.text import printable

if TYPE_CHECKING:
    from rcsp_sat.model.instance import Instance
    from rcsp_sat.model.result import Result

InstanceArgument = Annotated[
    Path,
    typer.Argument(
        metavar="INSTANCE",
        help="JSON, CSV, xlsx, CSPLib text, MiniZinc data, PyCSP3 JSON or a Renault folder.",
    ),
]
SolutionArgument = Annotated[
    Path, typer.Argument(metavar="SOLUTION", help="A solution as .json, .xlsx or .csv.")
]
NameOption = Annotated[
    str | None, typer.Option("--name", help="Which instance to take from a file that holds many.")
]
ObjectiveOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAMES",
        help="violations, cost, excess, changes, g1 to g7 or r1 to r7; several with commas for a "
        "lexicographic order. Default: cost if the instance has costs, else violations.",
    ),
]
EncodingOption = Annotated[
    str | None,
    typer.Option(metavar="NAME|FILE", help="A recipe from `rcsp-sat encodings`, or a TOML file."),
]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON document on standard output.")
]
SolutionOutput = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Save as .json, .xlsx, .csv or .html."),
]


def say(text: str) -> None:
    """Write a notice or an error to standard error."""
    with contextlib.suppress(BrokenPipeError):
        print("\n".join(map(printable, text.split("\n"))), file=sys.stderr, flush=True)


@contextlib.contextmanager
def printing() -> Iterator[None]:
    """Wrap what goes to standard output: a reader that leaves early, like `head`, is no error."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def read_instance(path: Path, name: str | None) -> "Instance":
    """Read an instance and pass on its reader's notices."""
    from rcsp_sat.api.files import read

    instance = read(path, name=name)
    for notice in instance.notices:
        say(f"note: {notice}")
    return instance


def show_result(result: "Result", as_json: bool) -> None:
    """Print a result for a person, or as its JSON document."""
    with printing():
        if as_json:
            from rcsp_sat.formats.results.solution_json import dumps, solution_document
            from rcsp_sat.report.wording import crowded_ends

            print(dumps(solution_document(result)))
            if warning := crowded_ends(result.solution):
                say(f"note: {warning}")
        else:
            from rcsp_sat.report.terminal import print_result

            print_result(result)
