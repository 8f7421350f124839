"""A solution as researchers publish it: the classes in a row, or a row per car, class first."""

import re
from collections import Counter

from rcsp_sat.formats.solutions.solution_json import StoredSolution
from rcsp_sat.formats.source import split_lines
from rcsp_sat.formats.tables.names import Names
from rcsp_sat.model.errors import InputError, SequenceError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS

# Comments, and what a constraint solver prints around an array.
_PUNCTUATION = re.compile(r"[#%].*|^\s*\w+\s*=|array1d\([^\[]*|^[-=]{5,}|[\[\](),;|]")
_NUMBER = re.compile("[0-9]{1,30}")


def parse(text: str, instance: Instance) -> StoredSolution | None:
    """None unless the text is nothing but numbers, and the instance has one plan."""
    lines = enumerate(split_lines(text), 1)
    rows = [(at, words) for at, line in lines if (words := _PUNCTUATION.sub(" ", line).split())]
    numbers = (word for _, words in rows for word in words)
    if len(instance.plans) > 1 or not rows or not all(map(_NUMBER.fullmatch, numbers)):
        return None
    width, cars = 1 + len(instance.options), instance.cars
    has_flags = len(rows) >= cars and all(len(words) == width for _, words in rows[-cars:])
    classes = [word for _, words in rows for word in (words[:1] if has_flags else words)]
    claims = {}
    if len(classes) == cars + 1 and len(rows[0][1]) == 1:
        # A first line gives the value, or else the number of cars.
        stated = int(classes.pop(0))
        claims = {} if stated == cars else {"value": stated}
    sequence = _type_names(classes, instance)
    _refuse_row_numbers(classes, sequence, instance)
    needs = dict(zip((it.name for it in instance.types), instance.needs.tolist(), strict=True))
    for (line, (_, *flags)), name in zip(rows[-cars:] if has_flags else (), sequence, strict=False):
        if name in needs and list(map(int, flags)) != needs[name]:
            raise SequenceError(f"line {line}: these are not the options of class {name!r:.60}")
    return StoredSolution({instance.plans[0]: sequence}, claims)


def _type_names(classes: list[str], instance: Instance) -> list[str]:
    """A class is a type's name, or its place from 0 or from 1: whichever meets the demand."""
    types = [vehicle.name for vehicle in instance.types]
    names = Names(types)
    readings = [[names.find(word) or word for word in classes]]
    for first in (0, 1):
        by_place = dict(enumerate(types, first))
        readings.append([by_place.get(int(word), word) for word in classes])
    demand = Counter(dict(zip(types, instance.demand[0].tolist(), strict=True)))
    surplus = [(Counter(sequence) - demand).total() for sequence in readings]
    return readings[surplus.index(min(surplus))]


def _refuse_row_numbers(numbers: list[str], sequence: list[str], instance: Instance) -> None:
    """Classes repeat. Numbers that do not, and are mostly no class, count the cars of some file."""
    strangers = sum(name not in instance.type_numbers for name in sequence)
    values = set(map(int, numbers))
    are_rows = 1 < len(values) == len(numbers) and max(values) <= 2 * MAX_CARS
    if are_rows and (2 * strangers > len(numbers) or (strangers and len(numbers) >= instance.cars)):
        wanted = "order numbers (a Renault day's `Ident`)" if instance.order_types else "classes"
        raise InputError(
            "these look like row numbers of the instance's file, and it is open whether they count "
            f"from 0 or 1, and with the previous cars or without; list the cars' {wanted} instead"
        )
