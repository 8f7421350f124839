"""What plans and reports say about the conditions of a real line."""

from decimal import Decimal

from rcsp_sat.model.entities import Conditions, Kept, PreviousCar
from rcsp_sat.model.instance import Instance
from rcsp_sat.text import counted

FROZEN, PINNED = "frozen", "pinned"


def fixed_marks(instance: Instance) -> list[str]:
    """[position]: `FROZEN`, `PINNED` or nothing."""
    marks = [""] * instance.cars
    for pin in instance.pins:
        if not isinstance(pin, Kept):
            marks[pin.cycle - 1] = PINNED
    marks[: instance.domains.frozen] = [FROZEN] * instance.domains.frozen
    return marks


def previous_label(car: PreviousCar) -> str:
    """Its type where that is known, else its options."""
    return car.type or "+".join(car.options) or "no options"


def describe_conditions(conditions: Conditions) -> str:
    """Such as `9 previous cars, an open end and 2 pins`; empty where there are none."""
    pins = sum(not isinstance(pin, Kept) for pin in conditions.pins)
    frozen = len(conditions.frozen[0][1]) if conditions.frozen else 0
    change = conditions.change_cost
    phrases = {
        "an empty line before it": conditions.previous == (),
        counted(len(conditions.previous or ()), "previous car"): conditions.previous,
        "an open end": conditions.open_end,
        counted(frozen, "frozen cycle"): frozen,
        counted(pins, "pin"): pins,
        counted(len(conditions.ranges), "range"): conditions.ranges,
        f"batches of at most {conditions.batch_limit or 0:,}": conditions.batch_limit,
        f"a cost of {change or Decimal(0):,f} a colour change": change is not None,
        f"costs per {conditions.cost_per}": conditions.cost_per,
        "an actual order book": conditions.demand,
        "the regular cars kept in place": conditions.filled,
    }
    said = [phrase for phrase, holds in phrases.items() if holds]
    return " and ".join(filter(None, [", ".join(said[:-1]), *said[-1:]]))
