"""The flags that put a shift on a real line, which several commands share."""

import re
from pathlib import Path

from rcsp_sat.cli.flags import Keywords, flag, grouped
from rcsp_sat.model.errors import InputError

_PIN = re.compile(r"\s*([0-9]{1,9})\s*=(.+)", re.DOTALL)
_CYCLE = re.compile(r"(.+)=\s*([0-9]{1,9})\s*", re.DOTALL)
_RANGE = re.compile(r"(.+)=\s*([0-9]{1,9})?\s*(?:-|\.\.|:)\s*([0-9]{1,9})?\s*", re.DOTALL)


def _options(
    previous: Path | None = flag(
        "--previous SOLUTION", "The shift before; its last cars are on the line."
    ),
    previous_plan: str | None = flag(
        "--previous-plan NAME", "Its plan that was built, if they end differently."
    ),
    open_end: bool | None = flag(
        "--open-end/--no-open-end", "Another shift follows; leave it a clean start."
    ),
    pin: list[str] | None = flag(
        "--pin CYCLE=X", "This cycle holds this type or order; repeatable."
    ),
    spans: list[str] | None = flag(
        "--range X=FIRST-LAST",
        "A type or an order stays in these cycles, as in van=40-90 or van=40-.",
    ),
    hold: list[str] | None = flag(
        "--hold X=CYCLE",
        "No more of these cars before this cycle. X is a type, an option, a colour or an order; "
        "if the name fits two, write option:X and so on. May be repeated, like the next two.",
    ),
    due: list[str] | None = flag("--due X=CYCLE", "All of these cars by this cycle."),
    quota: list[str] | None = flag(
        "--quota X=FIRST-LAST:N", "At most N of them in these cycles; :2-5 is from 2 to 5."
    ),
    max_drift: int | None = flag(
        "--max-drift K", "No option is ever more than K cars ahead of its even share, or behind."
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
            raise InputError(
                f"--pin takes a cycle and a type or an order, such as 12=van, not {text!r:.60}"
            )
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
        "hold": _cycle_by_name("--hold", hold),
        "due": _cycle_by_name("--due", due),
        "quotas": quota,
        "max_drift": max_drift,
        "batch_limit": batch_limit,
        "change_cost": change_cost,
        "cost_per": cost_per,
    }


def _cycle_by_name(flag: str, texts: list[str] | None) -> dict[str, int]:
    cycles: dict[str, int] = {}
    for text in texts or ():
        if not (match := _CYCLE.fullmatch(text)):
            raise InputError(f"{flag} takes a name and a cycle, such as van=70, not {text!r:.60}")
        if cycles.setdefault(name := match[1].strip(), int(match[2])) != int(match[2]):
            raise InputError(f"{flag} names {name!r:.60} twice")
    return cycles


takes_line = grouped("line", _options)
