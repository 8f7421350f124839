"""The flags that say how to read a file, wherever an instance is read."""

from pathlib import Path

from rcsp_sat.cli.flags import Keywords, flag, grouped
from rcsp_sat.model.errors import InputError


def _options(
    column: list[str] | None = flag(
        "--column HEADER=ROLE",
        "A sheet's column is type, fleet, plan, quantity, id, colour, codes, first_cycle, "
        "last_cycle, carry or ignore; may be repeated.",
    ),
    ratio: list[str] | None = flag(
        "--ratio X=P/Q",
        "An option: at most P in any Q cars. X is a column's header, a code, or a column's value "
        "as in Model:SUV; may be repeated.",
    ),
    skip: list[str] | None = flag(
        "--skip HEADER=VALUE", "Leave out these rows, as Status=cancelled; may be repeated."
    ),
    rules: str | None = flag(
        "--rules roadef", "Read a Renault folder whole: its cost is the challenge's mark."
    ),
    plant: Path | None = flag(
        "--plant FILE.toml", "Take these flags and the line's from a file; check -o writes one."
    ),
) -> Keywords:
    skipped: dict[str, list[str]] = {}
    for entry in skip or ():
        header, equals, value = entry.partition("=")
        if not header.strip() or not equals:
            raise InputError(
                f"--skip takes a header and a value, such as Status=cancelled, not {entry!r:.60}"
            )
        skipped.setdefault(header, []).append(value)
    return {
        "columns": _by_header("--column", column, "a role, such as Week=ignore"),
        "ratios": _by_header("--ratio", ratio, "a ratio, such as sunroof=1/3"),
        "skip": skipped,
        "rules": rules,
        "plant": plant,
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
