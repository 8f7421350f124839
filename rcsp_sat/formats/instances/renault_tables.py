"""A Renault production day of the ROADEF 2005 challenge: a folder of semicolon tables.

It is read as its ratios alone, or with everything that the challenge's rules count.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from rcsp_sat.formats.compression import without_packing
from rcsp_sat.formats.instances.classic import PLAN
from rcsp_sat.formats.source import decode, read_bytes, split_lines
from rcsp_sat.model.entities import PER_CAR, CostRule, Option, Paint, PreviousCar, VehicleType
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS, MAX_OPTIONS, MAX_RATIO, require_at_most, require_size
from rcsp_sat.model.validation import require_whole
from rcsp_sat.text import listing

HIGH, LOW, PAINT = "high_priority", "low_priority", "paint_color"  # how the objectives' names begin
_RATIOS, _VEHICLES = "ratios.txt", "vehicles.txt"
_OBJECTIVES, _BATCH_LIMIT = "optimization_objectives.txt", "paint_batch_limit.txt"
_VEHICLE_COLUMNS = ("date", "seqrank", "ident", "paint color")
_HEADERS = ("date;seqrank;", "ratio;prio;", "rank;objective name", "limitation;")
# So much more than 1 that low-priority violations hardly ever outweigh a high-priority one.
HIGH_PRIORITY_COST = Decimal(1000)
_WEIGHTS = (1_000_000, 1_000, 1)  # of the challenge's objectives, by rank


class Vehicle(NamedTuple):
    """`rank` and `colour` are read only for the challenge's rules."""

    ident: str
    needs: tuple[str, ...]
    rank: int = 0
    colour: str | None = None


def looks_like_renault(text: str) -> bool:
    """Whether this is one of the folder's tables, given in place of the folder."""
    return text[:100].lstrip().lower().startswith(_HEADERS)


def is_day(folder: Path) -> bool:
    """Whether the folder is meant as one: it has either of a day's two files."""
    return any(without_packing(it.name).lower() in (_RATIOS, _VEHICLES) for it in folder.glob("*"))


def isolated_day(folder: Path, name: str) -> Instance:
    """The day as an isolated shift with no paint."""
    options = _read_options(folder)
    *earlier, today = _read_days(folder, [it.name for it in options], whole=False)
    idents = [vehicle.ident for vehicle in today]
    # The challenge's own days name each vehicle once; a day that does not still reads.
    types = _types(today, is_named=all(idents) and len(set(idents)) == len(idents))
    notice = (
        f"Renault day: {len(idents):,} vehicles in {len(types)} types, with a cost of "
        f"{HIGH_PRIORITY_COST} for a high-priority violation and 1 for any other. Paint colours "
        f"and the previous day's {sum(map(len, earlier)):,} cars are left "
        f"out, so scores are not comparable with the challenge's; --rules roadef reads it all"
    )
    urgent = (option.name for option, priority in options.items() if priority == HIGH)
    costs = tuple(CostRule(HIGH_PRIORITY_COST, option) for option in urgent)
    return Instance(tuple(options), (PLAN,), types, costs, name, (notice,))


def whole_day(folder: Path, name: str) -> Instance:
    """The day with all that the challenge counts, so that the cost is its mark."""
    options = _read_options(folder)
    *earlier, today = _read_days(folder, [it.name for it in options], whole=True)
    today, notices = _named_once(today)
    previous = [vehicle for day in earlier for vehicle in day]
    rules = _read_objectives(folder), _read_batch_limit(folder)
    return challenge_day(name, options, previous, today, *rules, notices)


def challenge_day(
    name: str,
    options: dict[Option, str],
    previous: Sequence[Vehicle],
    today: Sequence[Vehicle],
    objectives: Sequence[str],
    batch_limit: int,
    notices: tuple[str, ...] = (),
) -> Instance:
    """`options` gives each one's priority, and `objectives` ranks `HIGH`, `LOW` and `PAINT`."""
    weights, free = dict(zip(objectives, map(Decimal, _WEIGHTS), strict=False)), Decimal(0)
    return Instance(
        tuple(options),
        (PLAN,),
        _types(today, is_named=all(it.ident for it in today)),
        tuple(CostRule(weights.get(priority, free), it.name) for it, priority in options.items()),
        name,
        notices,
        previous=tuple(
            PreviousCar(it.needs, it.ident or None, colour=it.colour) for it in previous
        ),
        open_end=True,
        paint=Paint(batch_limit, weights.get(PAINT, free)),
        cost_per=PER_CAR,
    )


def _types(vehicles: Sequence[Vehicle], is_named: bool) -> tuple[VehicleType, ...]:
    """Vehicles with the same options and colour are a type; the commonest comes first."""
    alike: dict[tuple[tuple[str, ...], str | None], list[str]] = {}
    for vehicle in vehicles:
        alike.setdefault((vehicle.needs, vehicle.colour), []).append(vehicle.ident)
    width, by_demand = len(str(len(alike))), sorted(alike.items(), key=lambda it: -len(it[1]))
    return tuple(
        VehicleType(
            f"type{at:0{width}}", needs, len(idents), orders=tuple(idents) * is_named, colour=colour
        )
        for at, ((needs, colour), idents) in enumerate(by_demand, 1)
    )


def _named_once(vehicles: list[Vehicle]) -> tuple[list[Vehicle], tuple[str, ...]]:
    """Where an identifier is missing or repeated, the vehicle's place in the day is added."""
    uses = Counter(vehicle.ident for vehicle in vehicles)
    named = [
        it if it.ident and uses[it.ident] == 1 else it._replace(ident=f"{it.ident}#{place}")
        for place, it in enumerate(vehicles, 1)
    ]
    renamed = [new.ident for old, new in zip(vehicles, named, strict=True) if new != old]
    notice = f"vehicles with no identifier of their own are numbered: {listing(renamed, 4)}"
    return named, (notice,) * bool(renamed)


def _read_options(folder: Path) -> dict[Option, str]:
    """Each option, with its priority: `HIGH` or `LOW`."""
    path = _find(folder, _RATIOS)
    options: dict[Option, str] = {}
    with naming(path.name):
        records = _records(path, ["Ratio", "Prio", "Ident"], MAX_OPTIONS, "options")
        for number, (ratio, priority, name) in records:
            if not (match := re.fullmatch(r"([0-9]{1,9}) ?/ ?([0-9]{1,9})", ratio)):
                raise InputError(f"line {number}: {ratio!r:.60} is not a ratio such as 1/3")
            if priority not in ("0", "1"):
                raise InputError(
                    f"line {number}: the priority must be 0 or 1, not {priority!r:.60}"
                )
            if any(name == option.name for option in options):
                raise InputError(f"line {number}: duplicate option name {name!r:.60}")
            options[Option(name, int(match[1]), int(match[2]))] = HIGH if priority == "1" else LOW
    return options


def _read_days(folder: Path, options: list[str], *, whole: bool) -> list[list[Vehicle]]:
    """The vehicles of each date, earliest first. If `whole`, by rank and with their colours."""
    path = _find(folder, _VEHICLES)
    days: dict[tuple[int, ...], list[Vehicle]] = {}
    columns = ["Date", "Ident", *options, *["SeqRank", "Paint Color"] * whole]
    with naming(path.name):
        # The file also holds the end of the previous day, which is never longer than a day.
        records = _records(path, columns, 2 * MAX_CARS, "vehicles over both days")
        for number, (date, ident, *cells) in records:
            with naming(f"line {number}"):
                if not re.fullmatch(r"[0-9]{4} +[0-9]{1,2} +[0-9]", date):
                    raise InputError(f"{date!r:.60} is not a date such as 2003 38 4")
                vehicle = _vehicle(ident, options, cells)
            days.setdefault(tuple(map(int, date.split())), []).append(vehicle)
    return [sorted(days[date], key=lambda it: it.rank) for date in sorted(days)]


def _read_objectives(folder: Path) -> list[str]:
    """`HIGH`, `LOW` and `PAINT`, or some of them, by rank."""
    path = _find(folder, _OBJECTIVES)
    ranked: dict[str, int] = {}
    with naming(path.name):
        for number, (rank, name) in _records(path, ["rank", "objective name"], 3, "objectives"):
            with naming(f"line {number}"):
                kind = next((it for it in (HIGH, LOW, PAINT) if name.lower().startswith(it)), None)
                if kind is None:
                    raise InputError(
                        f"unknown objective {name!r:.80}; its name must begin with "
                        f"{HIGH}, {LOW} or {PAINT}"
                    )
                place = _whole(rank, "the rank")
                if kind in ranked or place in ranked.values():
                    raise InputError("this objective, or its rank, is in an earlier line too")
                ranked[kind] = place
    return sorted(ranked, key=ranked.__getitem__)


def _read_batch_limit(folder: Path) -> int:
    path = _find(folder, _BATCH_LIMIT)
    with naming(path.name):
        ((number, (text,)),) = _records(path, ["limitation"], 1, "batch limits")
        with naming(f"line {number}"):
            require_whole(limit := _whole(text, "the batch limit"), "the batch limit", 1, MAX_RATIO)
    return limit


def _vehicle(ident: str, options: list[str], cells: list[str]) -> Vehicle:
    flags, rest = cells[: len(options)], cells[len(options) :]
    if wrong := set(flags) - {"0", "1"}:
        raise InputError(f"an option must be 0 or 1, not {min(wrong)!r:.60}")
    needs = tuple(option for option, flag in zip(options, flags, strict=True) if flag == "1")
    if not rest:
        return Vehicle(ident, needs)
    rank, colour = rest
    if not colour:
        raise InputError("the vehicle has no paint colour")
    return Vehicle(ident, needs, _whole(rank, "the rank"), colour)


def _whole(text: str, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}(\.0+)?", text):
        raise InputError(f"{what} must be a whole number, not {text!r:.60}")
    return int(text.partition(".")[0])


def _find(folder: Path, wanted: str) -> Path:
    try:
        paths = sorted(folder.iterdir(), reverse=True)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    by_name = {without_packing(path.name).lower(): path for path in paths}
    if wanted in by_name:
        return by_name[wanted]
    if wanted in (_OBJECTIVES, _BATCH_LIMIT):
        raise InputError(f"the challenge's rules need {wanted}, which this folder lacks")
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
    # A spreadsheet may have saved it with quotes, or with another separator.
    text = decode(read_bytes(path)).replace('"', "")
    separator = next((it for it in ";\t," if it in text), ";")
    lines = enumerate(split_lines(text.replace(separator, ";")), 1)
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
        cause = "no ratio is given for" if "date" in wanted else "unknown"
        raise InputError(f"line {filled[0][0]}: {cause} column {listing(unknown)}")
    places = [header.index(key) for key in wanted]
    for number, line in filled[1:]:
        if (found := line.rstrip("; \t").count(";") + 1) != width:
            raise InputError(f"line {number}: expected {width} values, but found {found}")
        cells = [*_cells(line), ""]
        yield number, [cells[at] for at in places]


def _cells(line: str) -> list[str]:
    return [cell.strip(" \t") for cell in line.rstrip("; \t").split(";")]
