"""The flags that put a shift on a real line, which several commands share."""

import re
from pathlib import Path

from rcsp_sat.cli.flags import Keywords, flag, grouped
from rcsp_sat.model.errors import InputError

_PIN = re.compile(r"\s*([0-9]{1,9})\s*=(.+)", re.DOTALL)
_RANGE = re.compile(r"(.+)=\s*([0-9]{1,9})?\s*(?:-|\.\.|:)\s*([0-9]{1,9})?\s*", re.DOTALL)


def _options(
    previous: Path | None = flag(
        "--previous SOLUTION", "The shift before; its last cars are on the line."
    ),
    previous_plan: str | None = flag(
        "--previous-plan NAME", "Its plan that was built, if they end differently."
    ),
    open_end: bool = flag("--open-end", "Another shift follows; leave it a clean start.", False),
    pin: list[str] | None = flag(
        "--pin CYCLE=TYPE", "This cycle holds this type; may be repeated."
    ),
    spans: list[str] | None = flag(
        "--range TYPE=FIRST-LAST",
        "Its cars stand in these cycles, such as van=40- for late parts; may be repeated.",
    ),
    batch_limit: int | None = flag("--batch-limit N", "At most N cars of one colour in a row."),
    change_cost: str | None = flag("--change-cost COST", "What a colour change adds to the cost."),
    cost_per: str | None = flag(
        "--cost-per window|car", "Pay for an overload once, or for each car of it."
    ),
) -> Keywords:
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
