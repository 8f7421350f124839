"""The cars that the solution of one shift leaves on the line for the next."""

from dataclasses import replace

from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.formats.solutions.stored import Solution, as_stored, naming_solution
from rcsp_sat.formats.tables.names import Names
from rcsp_sat.model.entities import PreviousCar
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.validation import require_known
from rcsp_sat.text import listing, name_cycles


def read_previous_cars(
    instance: Instance, previous: Solution, plan: str | None
) -> tuple[PreviousCar, ...]:
    """`plan` is the one that was built, which matters only where the plans end differently."""
    stored = as_stored(previous, instance, strict=False, advice="save one with `report --point`")
    with naming_solution(previous):
        return _last_cars(instance, stored, plan)


def _last_cars(
    instance: Instance, stored: StoredSolution, plan: str | None
) -> tuple[PreviousCar, ...]:
    """As many as a window of this shift can hold."""
    sequences, reach = stored.sequences, max(1, instance.line.reach)
    if plan is not None:
        require_known("plan", plan, sequences, "--previous-plan")
        sequences = {plan: sequences[plan]}
    if not sequences:
        raise InputError("it holds no sequence")
    known = {option.name for option in instance.options}
    # Types that were made from another day's orders are known by their options, not their names.
    needs = {vehicle.name: vehicle.options for vehicle in instance.types}
    needs |= {name: tuple(it for it in own if it in known) for name, own in stored.needs.items()}
    colours = {vehicle.name: vehicle.colour for vehicle in instance.types} | stored.colours
    endings = {}
    for name, sequence in sequences.items():
        ending = range(max(0, len(sequence) - reach), len(sequence))
        if unknown := [at for at in ending if sequence[at] not in needs]:
            raise InputError(
                f"plan {name!r:.60}, {name_cycles(unknown)}: unknown type "
                f"{listing(dict.fromkeys(sequence[at] for at in unknown))}. Previous cars are "
                "matched by name: add the type to this instance, with a demand of 0"
            )
        kinds = (sequence[at] for at in ending)
        endings[name] = tuple(PreviousCar(needs[it], it, colour=colours.get(it)) for it in kinds)
    if len({_effect(cars, instance) for cars in endings.values()}) > 1:
        raise InputError(
            "its plans end with different cars; name the one that was built with "
            f"--previous-plan: {listing(endings)}"
        )
    # A shift that is shorter than a window lets the cars before it show through.
    earlier = (
        replace(car, options=tuple(name for name in car.options if name in known))
        for car in stored.conditions.previous or ()
    )
    return _painted((*earlier, *next(iter(endings.values())))[-reach:], instance)


def _effect(cars: tuple[PreviousCar, ...], instance: Instance) -> tuple[object, ...]:
    """All that the next shift can feel of them."""
    last = [car.colour for car in cars[-1:] if instance.paint]
    return (*(frozenset(car.options) for car in cars), *last)


def _painted(cars: tuple[PreviousCar, ...], instance: Instance) -> tuple[PreviousCar, ...]:
    """With the colours as this shift spells them, or with none if it has no paint."""
    if not instance.paint:
        return tuple(replace(car, colour=None) for car in cars)
    if any(car.colour is None for car in cars):
        raise InputError(
            "it does not give the colours of its last cars, and this shift has paint; "
            "write that plan again from an instance with colours, as with `rcsp-sat report`"
        )
    names = Names(instance.paint_shop.names)
    return tuple(replace(car, colour=names.find(car.colour or "") or car.colour) for car in cars)
