"""A Renault production day from the ROADEF 2005 challenge: a folder of semicolon tables."""

import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from rcsp_sat.formats.compression import without_packing
from rcsp_sat.formats.instances.classic import PLAN
from rcsp_sat.formats.source import decode, naming, read_bytes, split_lines
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS, MAX_OPTIONS, require_at_most, require_size
from rcsp_sat.model.parts import CostRule, Option, VehicleType
from rcsp_sat.model.validation import listing

# So much more than 1 that low-priority violations hardly ever outweigh a high-priority one.
HIGH_PRIORITY_COST = Decimal(1000)

_RATIOS, _VEHICLES = "ratios.txt", "vehicles.txt"
_VEHICLE_COLUMNS = ("date", "seqrank", "ident", "paint color")

_Day = dict[tuple[str, ...], list[str]]
"""The identifiers of the vehicles with each set of options."""


def looks_like_renault(text: str) -> bool:
    """Whether this is one of the folder's tables, given in place of the folder."""
    return text[:100].lstrip().lower().startswith(("date;seqrank;", "ratio;prio;"))


def is_day(folder: Path) -> bool:
    """Whether the folder is meant as one: it has either of a day's two files."""
    return any(without_packing(it.name).lower() in (_RATIOS, _VEHICLES) for it in folder.glob("*"))


def parse(folder: Path, name: str) -> Instance:
    ratios, vehicles = (_find(folder, wanted) for wanted in (_RATIOS, _VEHICLES))
    with naming(ratios.name):
        options, urgent = _options(ratios)
    with naming(vehicles.name):
        days = _days(vehicles, [option.name for option in options])
    *earlier, today = (days[date] for date in sorted(days))
    idents = [ident for alike in today.values() for ident in alike]
    # The challenge's own days name each vehicle once; a day that does not still reads.
    is_named = all(idents) and len(set(idents)) == len(idents)
    width = len(str(len(today)))
    by_demand = sorted(today.items(), key=lambda it: -len(it[1]))
    types = tuple(
        VehicleType(f"type{at:0{width}}", needs, len(alike), orders=tuple(alike) * is_named)
        for at, (needs, alike) in enumerate(by_demand, 1)
    )
    previous = sum(len(alike) for day in earlier for alike in day.values())
    notice = (
        f"Renault day: {len(idents):,} vehicles in {len(types)} types, with a cost of "
        f"{HIGH_PRIORITY_COST} for a high-priority violation and 1 for any other. Paint colours "
        f"and the previous day's {previous:,} cars are left "
        "out, so scores are not comparable with the challenge's"
    )
    costs = tuple(CostRule(HIGH_PRIORITY_COST, option) for option in urgent)
    return Instance(tuple(options), (PLAN,), types, costs, name, (notice,))


def _find(folder: Path, wanted: str) -> Path:
    try:
        paths = sorted(folder.iterdir(), reverse=True)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    by_name = {without_packing(path.name).lower(): path for path in paths}
    if wanted in by_name:
        return by_name[wanted]
    if by_name.keys() & {_RATIOS, _VEHICLES}:
        raise InputError(f"a Renault day has {_RATIOS} and {_VEHICLES}, but this has no {wanted}")
    names = [path.name for path in reversed(paths) if not path.name.startswith(".")]
    raise InputError(
        f"this is a folder, and not one instance; name one of its entries ({listing(names, 3)}), "
        "or run them all with `compare`"
        if names
        else "this is an empty folder"
    )


def _records(
    path: Path, columns: list[str], most: int, what: str
) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number, and its cells under the given headers."""
    lines = enumerate(split_lines(decode(read_bytes(path))), 1)
    filled = [(number, line) for number, line in lines if line.strip("; \t")]
    if len(filled) < 2:
        raise InputError(f"there are no {what}")
    require_at_most(len(filled) - 1, most, what)
    require_size(options=filled[0][1].rstrip("; \t").count(";") + 1 - len(_VEHICLE_COLUMNS))
    header = [cell.casefold() for cell in _cells(filled[0][1])]
    wanted = [column.casefold() for column in columns]
    width = len(header)
    if "date" in wanted and "ident" not in header:
        header.append("ident")  # vehicles need no identifiers
    if faulty := [it for it, key in zip(columns, wanted, strict=True) if header.count(key) != 1]:
        raise InputError(f"line {filled[0][0]}: expected one column each for {listing(faulty)}")
    if unknown := [cell for cell in header if cell not in (*wanted, *_VEHICLE_COLUMNS)]:
        raise InputError(f"line {filled[0][0]}: no ratio is given for column {listing(unknown)}")
    places = [header.index(key) for key in wanted]
    for number, line in filled[1:]:
        if (found := line.rstrip("; \t").count(";") + 1) != width:
            raise InputError(f"line {number}: expected {width} values, but found {found}")
        cells = [*_cells(line), ""]
        yield number, [cells[at] for at in places]


def _cells(line: str) -> list[str]:
    return [cell.strip(' \t"') for cell in line.rstrip("; \t").split(";")]


def _options(path: Path) -> tuple[list[Option], list[str]]:
    """The options, and the names of those with high priority."""
    options, urgent = [], []
    records = _records(path, ["Ratio", "Prio", "Ident"], MAX_OPTIONS, "options")
    for number, (ratio, priority, name) in records:
        if not (match := re.fullmatch(r"([0-9]{1,9}) ?/ ?([0-9]{1,9})", ratio)):
            raise InputError(f"line {number}: {ratio!r:.60} is not a ratio such as 1/3")
        if priority not in ("0", "1"):
            raise InputError(f"line {number}: the priority must be 0 or 1, not {priority!r:.60}")
        options.append(Option(name, int(match[1]), int(match[2])))
        if priority == "1":
            urgent.append(name)
    return options, urgent


def _days(path: Path, options: list[str]) -> dict[tuple[int, ...], _Day]:
    """By date: year, week and day."""
    days: dict[tuple[int, ...], _Day] = {}
    # The file also holds the end of the previous day, which is never longer than a day.
    records = _records(path, ["Date", "Ident", *options], 2 * MAX_CARS, "vehicles over both days")
    for number, (date, ident, *flags) in records:
        if not re.fullmatch(r"[0-9]{4} +[0-9]{1,2} +[0-9]", date):
            raise InputError(f"line {number}: {date!r:.60} is not a date such as 2003 38 4")
        if wrong := set(flags) - {"0", "1"}:
            raise InputError(f"line {number}: an option must be 0 or 1, not {min(wrong)!r:.60}")
        needs = tuple(option for option, flag in zip(options, flags, strict=True) if flag == "1")
        days.setdefault(tuple(map(int, date.split())), {}).setdefault(needs, []).append(ident)
    return days
