"""The reading, saving and printing that several commands share."""

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rcsp_sat.cli.flags import Keywords
from rcsp_sat.model.errors import InputError
from rcsp_sat.text import printable

if TYPE_CHECKING:
    from rcsp_sat.model.instance import Instance
    from rcsp_sat.model.result import Result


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


def read_instance(
    path: Path, name: str | None, sheet: Keywords, solution: Path | None = None
) -> "Instance":
    """Read an instance as it was for the solution, if any. Pass on its notices and warnings."""
    from rcsp_sat.api.files import read

    instance = read(path, name=name, as_in=solution, **sheet)
    say_notices(instance.notices)
    for warning in instance.warnings:
        say(f"warning: {warning}")
    return instance


def say_notices(notices: Iterable[str]) -> None:
    for notice in notices:
        say(f"note: {notice}")


def require_outputs(kind: type, outputs: list[Path] | None, inputs: Sequence[Any]) -> None:
    """Before any work is done, see that a `kind` can be saved in each."""
    from rcsp_sat.formats.saving import require_output

    for output in outputs or ():
        require_output(kind, output, inputs)


def save(thing: Any, outputs: list[Path] | None) -> None:
    """Write every file that can be written, and only then raise what went wrong."""
    from rcsp_sat.formats.saving import write

    faults = []
    for output in dict.fromkeys(outputs or ()):
        try:
            write(thing, output)
        except InputError as fault:
            faults.append(fault)
    if faults:
        raise InputError("\n".join(map(str, faults)))


def say_saved(outputs: list[Path] | None) -> None:
    for output in dict.fromkeys(outputs or ()):
        say(f"Wrote {output}.")


def show_result(result: "Result", as_json: bool) -> None:
    """Print a result for a person, or as its JSON document."""
    with printing():
        if as_json:
            from rcsp_sat.formats.solutions.solution_json import dumps, solution_document
            from rcsp_sat.report.view.wording import crowded_ends

            print(dumps(solution_document(result)))
            if warning := crowded_ends(result.solution):
                say(f"note: {warning}")
        else:
            from rcsp_sat.report.terminal.results import print_result

            print_result(result)
