"""How much of each station's capacity each plan asks for."""

from typing import Any

from rcsp_sat.model.instance import Instance


def station_loads(instance: Instance) -> list[dict[str, Any]]:
    """One JSON-ready entry per option.

    `capacity` is the most cars with the option that fit in a shift with no overload, and `load` is
    `demand / capacity` by plan (None where cars meet a capacity of 0). `impossible_plans` ask for
    more than the capacity, so every sequence overloads the station in them.
    """
    entries = []
    for option, capacity, by_plan in zip(
        instance.options, instance.capacity.tolist(), instance.option_demand.T.tolist(), strict=True
    ):
        demand = dict(zip(instance.plans, by_plan, strict=True))
        entries.append(
            {
                "option": option.name,
                "p": int(option.p),
                "q": int(option.q),
                "capacity": capacity,
                "demand": demand,
                "load": {plan: _load(cars, capacity) for plan, cars in demand.items()},
                "impossible_plans": [plan for plan, cars in demand.items() if cars > capacity],
            }
        )
    return entries


def load_text(cars: int, capacity: int) -> str:
    """A load in whole percent that is on the same side of 100% as the exact one."""
    if capacity == 0:
        return "no room" if cars else "0%"
    rounded = round(100 * cars / capacity)
    if rounded == 100 and cars != capacity:
        rounded += 1 if cars > capacity else -1
    return f"{rounded}%"


def _load(cars: int, capacity: int) -> float | None:
    if capacity == 0:
        return None if cars else 0.0
    return cars / capacity
