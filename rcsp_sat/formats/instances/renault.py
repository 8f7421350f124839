"""A Renault production day as an instance: its ratios alone, or by the challenge's rules."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from rcsp_sat.formats.instances import renault_tables as tables
from rcsp_sat.formats.instances.classic import PLAN
from rcsp_sat.formats.instances.renault_tables import HIGH, PAINT, Vehicle
from rcsp_sat.model.entities import PER_CAR, CostRule, Paint, PreviousCar, VehicleType
from rcsp_sat.model.instance import Instance
from rcsp_sat.text import listing

# So much more than 1 that low-priority violations hardly ever outweigh a high-priority one.
HIGH_PRIORITY_COST = Decimal(1000)
_WEIGHTS = (1_000_000, 1_000, 1)  # of the challenge's objectives, by rank


def parse(folder: Path, name: str) -> Instance:
    """The day as an isolated shift with no paint."""
    options = tables.read_options(folder)
    *earlier, today = tables.read_days(folder, [it.name for it in options], whole=False)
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


def parse_whole(folder: Path, name: str) -> Instance:
    """The day with all that the challenge counts, so that the cost is its mark."""
    options = tables.read_options(folder)
    *earlier, today = tables.read_days(folder, [it.name for it in options], whole=True)
    weights = dict(zip(tables.read_objectives(folder), map(Decimal, _WEIGHTS), strict=False))
    free = Decimal(0)
    today, notices = _named_once(today)
    return Instance(
        tuple(options),
        (PLAN,),
        _types(today, is_named=True),
        tuple(CostRule(weights.get(priority, free), it.name) for it, priority in options.items()),
        name,
        notices,
        previous=tuple(
            PreviousCar(it.needs, it.ident or None, colour=it.colour)
            for day in earlier
            for it in day
        ),
        open_end=True,
        paint=Paint(tables.read_batch_limit(folder), weights.get(PAINT, free)),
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
