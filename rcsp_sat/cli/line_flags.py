"""The flags that put a shift on a real line, which several commands share."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rcsp_sat.cli.flags import grouped
from rcsp_sat.model.errors import InputError

if TYPE_CHECKING:
    from rcsp_sat.api.line import LineOptions

_PIN = re.compile(r"\s*([0-9]{1,9})\s*=(.+)", re.DOTALL)
_RANGE = re.compile(r"(.+)=\s*([0-9]{1,9})?\s*(?:-|\.\.|:)\s*([0-9]{1,9})?\s*", re.DOTALL)


def _options(
    previous: Annotated[
        Path | None,
        typer.Option(metavar="SOLUTION", help="The shift before; its last cars are on the line."),
    ] = None,
    previous_plan: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Its plan that was built, if they end differently."),
    ] = None,
    open_end: Annotated[
        bool, typer.Option("--open-end", help="Another shift follows; leave it a clean start.")
    ] = False,
    pin: Annotated[
        list[str] | None,
        typer.Option(metavar="CYCLE=TYPE", help="This cycle holds this type; may be repeated."),
    ] = None,
    spans: Annotated[
        list[str] | None,
        typer.Option(
            "--range",
            metavar="TYPE=FIRST-LAST",
            help="Its cars stand in these cycles, such as van=40- for late parts; may be repeated.",
        ),
    ] = None,
    batch_limit: Annotated[
        int | None, typer.Option(metavar="N", help="At most N cars of one colour in a row.")
    ] = None,
    change_cost: Annotated[
        str | None, typer.Option(metavar="COST", help="What a colour change adds to the cost.")
    ] = None,
    cost_per: Annotated[
        str | None,
        typer.Option(metavar="window|car", help="Pay for an overload once, or for each car of it."),
    ] = None,
) -> "LineOptions":
    from rcsp_sat.model.entities import Pin

    pins, ranges = [], {}
    for text in pin or ():
        if not (match := _PIN.fullmatch(text)):
            raise InputError(f"--pin takes a cycle and a type, such as 12=van, not {text!r:.60}")
        pins.append(Pin(int(match[1]), match[2].strip()))
    for text in spans or ():
        if not (match := _RANGE.fullmatch(text)) or not (match[2] or match[3]):
            raise InputError(
                f"--range takes a type and its cycles, such as van=40-90, van=40- or van=-90, "
                f"not {text!r:.60}"
            )
        if (name := match[1].strip()) in ranges:
            raise InputError(f"--range names the type {name!r:.60} twice")
        ranges[name] = int(match[2] or 1), int(match[3]) if match[3] else None
    return {
        "previous": previous,
        "previous_plan": previous_plan,
        "open_end": open_end,
        "pins": pins,
        "ranges": ranges,
        "batch_limit": batch_limit,
        "change_cost": change_cost,
        "cost_per": cost_per,
    }


takes_line = grouped("line", _options)
