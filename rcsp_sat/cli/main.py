"""The `rcsp-sat` program: its commands, and its exit statuses."""

import gc
import os
import sys
from importlib import import_module
from itertools import chain
from typing import Annotated

import typer

from rcsp_sat.cli.common import say
from rcsp_sat.cli.help import COMMANDS, Command, Program, epilog, example
from rcsp_sat.model.errors import InputError, SolverError
from rcsp_sat.version import __version__

app = typer.Typer(
    cls=Program,
    add_completion=False,
    epilog=example("solve"),
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
# Command files import the rest of the package inside their function, so that --help is quick.
for _name in chain(*COMMANDS.values()):
    app.command(_name, cls=Command, epilog=epilog(_name))(
        import_module(f"rcsp_sat.cli.{_name}").command
    )


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"rcsp-sat {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Robust car sequencing: one sequence per demand plan, with the regular cars fixed in all."""


def main() -> None:
    """Exit with 0 for a result, 1 for a failed check or solver, and 2 for bad input or usage."""
    gc.set_threshold(200_000)  # collecting while the libraries load only delays the start
    # NumPy would start a thread per core, which only slows the start and the engines.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            app(prog_name="rcsp-sat")
        finally:
            gc.freeze()  # nor is there any need to go over them again on the way out
            sys.stdout.flush()
    except (InputError, SolverError) as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
