"""A Renault day in the layout of Hexaly's example: one text file of whole numbers.

The first line has the positions, options, classes, batch limit, order of objectives, and previous
cars, which are among the positions. Then come `p q high` for each option, `colour count marks...`
for each class, and the class at each position.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import compress

from rcsp_sat.formats.instances.classic import option_names
from rcsp_sat.formats.instances.renault_tables import HIGH, LOW, PAINT, Vehicle, challenge_day
from rcsp_sat.formats.source import split_lines
from rcsp_sat.model.entities import Option
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_CARS, MAX_OPTIONS, MAX_RATIO

_START = re.compile(r"\s*(?:\d+[ \t]+){5}\d+[ \t]*[\r\n]\s*(?:\d+[ \t]+){2}[01][ \t]*[\r\n]")
_ORDERS = ((PAINT, HIGH, LOW), (HIGH, LOW, PAINT), (HIGH, PAINT, LOW), (PAINT, HIGH), (HIGH, PAINT))


def fits(text: str) -> bool:
    return _START.match(text[:1000]) is not None


def parse(text: str, name: str) -> Instance:
    words = _words(text)

    def number(what: str, least: int, most: int) -> int:
        line, word = next(words, (0, ""))
        if not word:
            raise InputError(f"the file ends where {what} should be")
        if not re.fullmatch("[0-9]{1,9}", word) or not least <= int(word) <= most:
            raise InputError(
                f"line {line}: {what} must be from {least:,} to {most:,}, not {word!r:.60}"
            )
        return int(word)

    positions = number("the number of positions", 1, 2 * MAX_CARS)
    names = option_names(number("the number of options", 1, MAX_OPTIONS))
    classes = number("the number of classes", 1, 2 * MAX_CARS)
    limit = number("the batch limit", 1, MAX_RATIO)
    objectives = _ORDERS[number("the order of objectives", 0, len(_ORDERS) - 1)]
    previous = number("the number of previous cars", 0, positions - 1)
    options = {}
    for option in names:
        ratio = number("p", 0, MAX_RATIO), number("q", 1, MAX_RATIO)
        options[Option(option, *ratio)] = HIGH if number("a priority", 0, 1) else LOW
    vehicles, counts = [], []
    for _ in range(classes):
        colour = str(number("a colour", 0, MAX_RATIO))
        counts.append(number("a class's count", 0, positions))
        needs = tuple(compress(names, [number("an option's mark", 0, 1) for _ in names]))
        vehicles.append(Vehicle("", needs, colour=colour))
    planned = [number("a position's class", 0, classes - 1) for _ in range(positions)]
    for line, word in words:
        raise InputError(f"line {line}: {word!r:.60} follows the last of {positions:,} positions")
    held = Counter(planned)
    for kind in (kind for kind, count in enumerate(counts) if count != held[kind]):
        raise InputError(f"class {kind} has {counts[kind]} cars, but {held[kind]} positions")
    cars = [vehicles[kind] for kind in planned]
    return challenge_day(name, options, cars[:previous], cars[previous:], objectives, limit)


def _words(text: str) -> Iterator[tuple[int, str]]:
    return ((at, word) for at, line in enumerate(split_lines(text), 1) for word in line.split())
