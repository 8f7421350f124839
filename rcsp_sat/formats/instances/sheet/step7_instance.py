"""Step 7: the instance of one table, or of an order list and a table of fleets."""

from dataclasses import replace

from rcsp_sat.formats.instances.classic import PLAN
from rcsp_sat.formats.instances.sheet.hints import Hints
from rcsp_sat.formats.instances.sheet.step6_types import TableContent
from rcsp_sat.formats.source import on_sheet
from rcsp_sat.formats.tables.conditions import read_conditions
from rcsp_sat.formats.tables.names import folded
from rcsp_sat.model.conditions import ON_CARS
from rcsp_sat.model.entities import Option, Reading, VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.text import listing, unused_name

_MOST_NOTICES = 12


def build_instance(contents: list[TableContent], hints: Hints, name: str) -> Instance:
    main, is_joined = contents[0], len(contents) > 1
    options, types, layout = list(main.columns.options.values()), main.types, main.layout
    if is_joined:
        options, types = _joined(*contents)
        layout += f", and the fleets of sheet {contents[1].sheet!r}"
    tables = [(f"sheet {it.sheet!r}, " * is_joined, it.columns) for it in contents]
    types, notices = _with_one_spelling(types)
    notices += [label + notice for label, it in tables for notice in it.notices]
    if (rest := len(notices) - _MOST_NOTICES) > 0:
        notices[_MOST_NOTICES:] = [f"there are {rest} more such notices"]
    reading = Reading(
        layout,
        tuple(role for label, it in tables for role in it.described(label)),
        tuple(label + doubt for label, it in tables for doubt in it.doubts),
        () if types[0].colour else tuple(main.columns.advice),
        hints.sheet_keywords,
    )
    with on_sheet("" if is_joined else main.sheet):
        instance = Instance(
            tuple(options),
            tuple(contents[-1].plans or [PLAN]),
            tuple(types),
            name=name,
            notices=tuple(notices),
            carried=main.carried,
            reading=reading,
        )
    for content in contents:
        with on_sheet(content.sheet):
            line = read_conditions(content.conditions, instance)
            if line.demand is not None or line.filled:
                raise InputError(
                    "an order book belongs to a filled plan; here, give it a column as a plan"
                )
            if line.only(*ON_CARS, "published"):
                raise InputError(
                    "the rows on a published plan belong to a re-plan; delete them here"
                )
            instance = instance.with_conditions(line, as_own=True)
    return instance


def _joined(orders: TableContent, fleets: TableContent) -> tuple[list[Option], list[VehicleType]]:
    if len(orders.plans) > 1 or any(it.is_fleet for it in orders.types):
        raise InputError(
            f"the sheets {orders.sheet!r} and {fleets.sheet!r} both have plans; keep them on one"
        )
    own = {folded(it.name): it for it in orders.columns.options.values()}
    theirs = {folded(it.name): it for it in fleets.columns.options.values()}
    for at, option in fleets.columns.options.items():
        other = own.get(folded(option.name), option)
        if (other.p, other.q) != (option.p, option.q):
            with on_sheet(fleets.sheet):
                raise fleets.columns.header.fault(
                    at,
                    f"{option.name!r:.60} has the ratio {option.p}/{option.q}, but "
                    f"{other.p}/{other.q} on sheet {orders.sheet!r}; make them agree",
                )
    only_own = [it.name for key, it in own.items() if key not in theirs]
    only_theirs = [it.name for key, it in theirs.items() if key not in own]
    if only_own and only_theirs:
        fleets.columns.doubts.append(
            f"the header has {listing(only_theirs)} and lacks {listing(only_own)}, so they are "
            "read as different options; if two are the same, give them the same name"
        )
    elif only_own:
        fleets.columns.notices.append(f"no fleet has {listing(only_own)}: there is no such column")
    options = own | {key: it for key, it in theirs.items() if key not in own}
    added = [
        VehicleType(
            it.name,
            tuple(options[folded(name)].name for name in it.options),
            it.demand if isinstance(it.demand, tuple) else (it.demand,) * len(fleets.plans),
            colour=it.colour,
        )
        for it in fleets.types
    ]
    # The list may hold firm orders for a model that is a fleet too.
    fleet_names = {it.name for it in added}
    taken = fleet_names | {it.name for it in orders.types}
    regular = [
        replace(it, name=unused_name(f"{it.name} (ordered)", taken))
        if it.name in fleet_names
        else it
        for it in orders.types
    ]
    return list(options.values()), regular + added


def _with_one_spelling(types: list[VehicleType]) -> tuple[list[VehicleType], list[str]]:
    """`Red` and `red` are one colour, under its first spelling. Return the notices too."""
    first: dict[str, str] = {}
    colours = [it.colour and first.setdefault(folded(it.colour), it.colour) for it in types]
    pairs = list(zip(types, colours, strict=True))
    others = dict.fromkeys(str(it.colour) for it, colour in pairs if it.colour != colour)
    notice = f"colours that differ only in case or spacing are read as one: {listing(others)}"
    return [replace(it, colour=colour) for it, colour in pairs], [notice] * bool(others)
