"""What plans and reports say about the conditions of a real line."""

from rcsp_sat.model.entities import Kept, PreviousCar
from rcsp_sat.model.instance import Instance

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
