"""The flags that say how to read a file, wherever an instance is read."""

from typing import Annotated, TypedDict

import typer

from rcsp_sat.cli.flags import grouped
from rcsp_sat.model.errors import InputError


class SheetOptions(TypedDict):
    columns: dict[str, str]
    ratios: dict[str, str]
    rules: str | None


def _options(
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADER=ROLE",
            help="A sheet's column is type, fleet, plan, quantity, id, colour, first_cycle, "
            "last_cycle, carry or ignore; may be repeated.",
        ),
    ] = None,
    ratio: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADER=P/Q",
            help="A sheet's column is an option: at most P in any Q cars; may be repeated.",
        ),
    ] = None,
    rules: Annotated[
        str | None,
        typer.Option(
            metavar="roadef", help="Read a Renault folder whole: its cost is the challenge's mark."
        ),
    ] = None,
) -> SheetOptions:
    return {
        "columns": _by_header("--column", column, "a role, such as Week=ignore"),
        "ratios": _by_header("--ratio", ratio, "a ratio, such as sunroof=1/3"),
        "rules": rules,
    }


def _by_header(flag: str, entries: list[str] | None, what: str) -> dict[str, str]:
    given: dict[str, str] = {}
    for entry in entries or ():
        header, _, value = entry.rpartition("=")
        if not header.strip():
            raise InputError(f"{flag} takes a header and {what}, not {entry!r:.60}")
        if given.setdefault(header, value) != value:
            raise InputError(f"{flag} names {header!r:.60} twice")
    return given


takes_sheet = grouped("sheet", _options)
