"""Seeded synthetic instances. Every choice is made in whole numbers, so none varies by platform."""

from dataclasses import replace
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.entities import Option, VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import require_size
from rcsp_sat.model.portable_random import PortableRandom

# The five ratios of the classic benchmarks, then rarer options; further options start again.
_RATIOS = ((1, 2), (2, 3), (1, 3), (2, 5), (1, 5), (1, 4), (3, 5), (1, 6), (1, 8), (1, 10))
_MAX_LOAD = 1.5  # Every car needs a 2/3 option at this load.
_LOAD_TOLERANCE = 0.05
_MOST_TUNED_TYPES = 100


def generate(
    *,
    cars: int | None = None,
    plans: int = 10,
    load: float | None = None,
    seed: int = 0,
    types: int | None = None,
    fleets: int | None = None,
    options: int | None = None,
    fleet_share: float = 0.2,
    base: Instance | None = None,
) -> Instance:
    """Make an instance; the same arguments always give the same one.

    By default it has 135 `cars`, 10 `options`, 20 regular `types` and 5 `fleets` (fewer of both
    when cars are few), and `fleet_share` of the cars are fleet vehicles. `load`, 0.8 by default, is
    each station's demand, averaged over the plans, as a share of its capacity.

    With `base`, an instance with one plan, `fleets` of its types that make up about `fleet_share`
    of its cars become fleets. The first plan keeps their demand and the others vary it.
    """
    plans, seed = _whole("plans", plans, 1), _whole("seed", seed, 0)
    fleets = None if fleets is None else _whole("fleets", fleets, 0)
    require_size(plans=plans)
    if not isinstance(fleet_share, Real) or not 0 <= fleet_share <= 1:
        raise InputError(f"the fleet share must be from 0 to 1, such as 0.2, not {fleet_share!r}")
    if base is not None:
        given = {"cars": cars, "load": load, "types": types, "options": options}
        if fixed := [name for name, value in given.items() if value is not None]:
            raise InputError(f"{' and '.join(fixed)} cannot be set: the base instance decides that")
        return _with_fleets(base, plans, fleets, fleet_share, seed)

    cars = 135 if cars is None else _whole("cars", cars, 1)
    options = 10 if options is None else _whole("options", options, 1)
    load = 0.8 if load is None else load
    if not isinstance(load, Real) or not 0 < load <= _MAX_LOAD:
        raise InputError(
            f"the load must be above 0 and at most {_MAX_LOAD}, such as 0.85 for 85%, not {load!r}"
        )
    require_size(cars=cars, options=options, plans=plans)
    slots = 0 if fleets == 0 else round(cars * fleet_share)
    types = _type_count("regular", types, 20, cars - slots)
    fleets = _type_count("fleet", fleets, 5, slots)
    require_size(types=types + fleets)

    random = PortableRandom(seed)
    regular = _popularity(cars - slots, types, random)
    usual = _popularity(slots, fleets, random)
    demands = [*regular, *_fleet_demands(usual, plans, random)]
    names = _numbered("R", types) + _numbered("F", fleets)
    bare = Instance(
        tuple(
            Option(name, *_RATIOS[at % len(_RATIOS)])
            for at, name in enumerate(_numbered("opt", options))
        ),
        tuple(_numbered("plan", plans)),
        tuple(VehicleType(name, (), demand) for name, demand in zip(names, demands, strict=True)),
        name=f"generated-{cars}x{plans}-load{round(load * 100)}-seed{seed}",
    )
    return _with_options(bare, float(load), random)


def _whole(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def _type_count(kind: str, wanted: int | None, usual: int, cars: int) -> int:
    if wanted is None:
        return min(usual, max(cars // 2, min(cars, 3)))
    count = _whole(f"the number of {kind} types", wanted, min(cars, 1))
    require_size(types=count)
    if count > cars:
        raise InputError(
            f"{count} {kind} types need a car each, but the cars and the fleet share "
            f"leave {cars} {kind} cars"
        )
    return count


def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:0{len(str(count))}}" for number in range(1, count + 1)]


def _popularity(cars: int, types: int, random: PortableRandom) -> list[int]:
    """A demand of at least 1 per type, with a few types far more popular than the rest."""
    weights = [random.between(2, 10) ** 2 for _ in range(types)]
    return [1 + part for part in random.split(cars - types, weights)] if types else []


def _fleet_demands(usual: list[int], plans: int, random: PortableRandom) -> list[tuple[int, ...]]:
    """[fleet][plan]: the usual demand first, then plans that weigh each fleet by 0.5 to 1.5."""
    by_plan = [usual]
    while usual and len(by_plan) < plans:
        # Small fleets allow few different plans, so a repeat is accepted in the end.
        for _ in range(20):
            demand = random.split(sum(usual), [cars * random.between(50, 150) for cars in usual])
            if demand not in by_plan:
                break
        by_plan.append(demand)
    return list(zip(*by_plan, strict=True))


def _with_options(bare: Instance, load: float, random: PortableRandom) -> Instance:
    """Give the types the options that bring every station to the load."""
    plans = len(bare.plans)
    # Sizes and targets are summed over the plans, which keeps the means whole.
    sizes = bare.demand.sum(axis=0)
    targets = np.array([round(load * capacity * plans) for capacity in bare.capacity.tolist()])
    needs = _choose_needs(sizes.tolist(), targets.tolist(), plans // 2, random)
    regular = np.flatnonzero(~bare.is_fleet)[:_MOST_TUNED_TYPES]
    _tune_sizes(sizes, needs, targets, regular, plans)
    types = [
        VehicleType(
            vehicle.name,
            tuple(bare.options[at].name for at in np.flatnonzero(row)),
            vehicle.demand if vehicle.is_fleet else size // plans,
        )
        for vehicle, row, size in zip(bare.types, needs, sizes.tolist(), strict=True)
    ]
    reached = sizes @ needs / (bare.capacity * plans)
    notices = []
    if np.abs(reached - load).max() > _LOAD_TOLERANCE:
        notices.append(
            f"station loads run from {reached.min():.2f} to {reached.max():.2f}: "
            f"more cars or types would bring them all closer to {load:g}"
        )
    return replace(bare, types=tuple(types), notices=tuple(notices))


def _choose_needs(
    sizes: list[int], targets: list[int], slack: int, random: PortableRandom
) -> NDArray[np.int64]:
    """[type, option]: per option, the best of some random sets of types that add up to its target.

    Of the sets within `slack`, the best is the one that tells the most types apart.
    """
    needs = np.zeros((len(sizes), len(targets)), dtype=np.int64)
    signatures = [0] * len(sizes)
    tries = max(1, min(60, 200_000 // needs.size))
    for option, target in enumerate(targets):
        candidates = []
        for attempt in range(tries):
            chosen = _fill(sizes, target, random)
            miss = abs(target - sum(sizes[at] for at in chosen))
            extended = [2 * signature + (at in chosen) for at, signature in enumerate(signatures)]
            candidates.append((max(miss, slack), -len(set(extended)), attempt, extended))
        signatures = min(candidates)[-1]
        needs[:, option] = [signature % 2 for signature in signatures]
    return needs


def _fill(sizes: list[int], target: int, random: PortableRandom) -> set[int]:
    """Take items in random order while they fit, and one more if that comes closer."""
    chosen, passed = set(), []
    for at in random.shuffled(range(len(sizes))):
        if sizes[at] <= target:
            chosen.add(at)
            target -= sizes[at]
        else:
            passed.append(at)
    smallest = min(passed, key=sizes.__getitem__, default=None)
    if smallest is not None and sizes[smallest] < 2 * target:
        chosen.add(smallest)
    return chosen


def _tune_sizes(
    sizes: NDArray[np.int64],
    needs: NDArray[np.int64],
    targets: NDArray[np.int64],
    regular: NDArray[np.intp],
    car: int,
) -> None:
    """Move cars, each of size `car`, between regular types while the squared misses shrink."""
    rows = needs[regular]
    distance = (rows[:, None] != rows[None]).sum(axis=2)
    misses = sizes @ needs - targets
    while len(regular):
        pull = rows @ misses
        change = 2 * (pull[None] - pull[:, None]) + car * distance
        change[sizes[regular] <= car] = 0
        source, target = divmod(int(change.argmin()), len(regular))
        if change[source, target] >= 0:
            return
        sizes[regular[source]] -= car
        sizes[regular[target]] += car
        misses += car * (rows[target] - rows[source])


def _with_fleets(
    base: Instance, plans: int, fleets: int | None, fleet_share: float, seed: int
) -> Instance:
    if len(base.plans) > 1:
        raise InputError(
            f"the base instance {base.name!r} has {len(base.plans)} plans; "
            "only a classic instance, with one plan, can be given fleets"
        )
    if not base.domains.is_open or base.quotas:
        raise InputError(
            f"the base instance {base.name!r} has pins, ranges, quotas or frozen cycles, "
            "which new demands could contradict; add them after the fleets"
        )
    demand = base.demand[0].tolist()
    built = [at for at, cars in enumerate(demand) if cars]
    wanted = round(base.cars * fleet_share)
    if fleets is None:
        fleets = max(2, round(len(built) * fleet_share))
    if not 2 <= fleets <= len(built):
        raise InputError(
            f"cannot make {fleets} fleets: plans differ only with 2 or more, "
            f"and {base.name!r} has a demand for {len(built)} of its types"
        )
    random = PortableRandom(seed)
    draws = (sorted(random.shuffled(built)[:fleets]) for _ in range(200))
    chosen = min(draws, key=lambda draw: abs(sum(demand[at] for at in draw) - wanted))
    usual = [demand[at] for at in chosen]
    varied = dict(zip(chosen, _fleet_demands(usual, plans, random), strict=True))
    notices = []
    if abs(sum(usual) - wanted) > max(1, _LOAD_TOLERANCE * base.cars):
        notices.append(f"the {fleets} fleets hold {sum(usual)} cars, not the {wanted} aimed at")
    return Instance(
        base.options,
        tuple(_numbered("plan", plans)),
        tuple(
            VehicleType(it.name, it.options, varied.get(at, demand[at]), colour=it.colour)
            for at, it in enumerate(base.types)
        ),
        tuple(replace(rule, plan=None) for rule in base.costs),
        f"{base.name}-{plans}plans-seed{seed}",
        tuple(notices),
        previous=base.previous,
        open_end=base.open_end,
        paint=base.paint,
        cost_per=base.cost_per,
    )
