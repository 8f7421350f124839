"""How a command declares its flags, and those that several commands share."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Any

import typer

Command = Callable[..., None]
Keywords = dict[str, Any]  # a group of flags, as the keywords of a function in `api`


def flag(usage: str, meaning: str, default: Any = None) -> Any:
    """`usage` is such as `--output -o FILE`. With a default of `...`, the flag is required."""
    names = [word for word in usage.split() if word.startswith("-")]
    value = " ".join(usage.split()[len(names) :])
    return typer.Option(default, *names, metavar=value or None, help=meaning)


def argument(name: str, meaning: str) -> Any:
    """One whose name is in square brackets may be left out."""
    return typer.Argument(None if name.startswith("[") else ..., metavar=name, help=meaning)


def outputs(formats: str, default: Any = None) -> Any:
    return flag("--output -o FILE", f"{formats}; may be repeated.", default)


def grouped(
    parameter: str, options: Callable[..., Any], without: Collection[str] = ()
) -> Callable[[Command], Command]:
    """Put the flags of `options` in the place of a parameter, which gets what it returns.

    It is given None for the flags that the command goes `without`.
    """
    flags = {
        name: it
        for name, it in inspect.signature(options).parameters.items()
        if name not in without
    }

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**given: Any) -> None:
            group = options(**dict.fromkeys(without), **{name: given.pop(name) for name in flags})
            command(**given, **{parameter: group})

        own = [it for it in inspect.signature(command).parameters.values() if it.name != parameter]
        every = [it.replace(kind=it.KEYWORD_ONLY) for it in (*own, *flags.values())]
        with_flags.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {it.name: it.annotation for it in every}
        return with_flags

    return decorate


INSTANCE = argument(
    "INSTANCE",
    "An order list or a table of types (xlsx, xls, ods, CSV), JSON, CSPLib text, "
    "a constraint model's data, or a Renault folder.",
)
SOLUTION = argument("SOLUTION", "A solution as .json, .xlsx or .csv, or a front with --point.")
NAME = flag("--name", "Which instance to take from a file that holds many.")
OBJECTIVE = flag(
    "--objective NAMES",
    "violations, cost, excess, colour_changes, changes, moves, drift, g1 to g7 or r1 to r7; "
    "several with commas for a lexicographic order. "
    "Default: cost if any is given, else violations.",
)
ENCODING = flag(
    "--encoding NAME|FILE",
    "A recipe from `rcsp-sat encodings`, or a TOML file; +KEY=VALUE after it changes a key.",
)
PLUGINS = flag("--plugin FILE.py", "Run this file, which registers encoders; may be repeated.")
JSON = flag("--json", "Print one JSON document on standard output.", False)
POINT = flag("--point K", "Where the solution is a front: its point K, counted from 1.")
THREADS = flag("--threads N", "Cores to use. Default: those available, up to 8.")
SEED = flag("--seed N", "Seed of the random choices.", 0)
SOLUTION_OUTPUTS = outputs("Save as .json, .xlsx, .csv or .html")
