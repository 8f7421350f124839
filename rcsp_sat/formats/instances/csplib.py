"""CSPLib problem 001 text: `cars options classes`, a line of p, a line of q, a row per class."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress
from typing import Any

from rcsp_sat.formats import strict_json
from rcsp_sat.formats.instances.classic import PLAN, CarClass, classic_instance, option_names
from rcsp_sat.formats.source import split_lines
from rcsp_sat.model.entities import VehicleType
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.json_values import as_list, as_object
from rcsp_sat.model.limits import MAX_OPTIONS, require_size

_NUMBER = re.compile(r"[+-]?[0-9]{1,18}")
_HEADER = re.compile(r"[0-9]{1,18}\s+[0-9]{1,18}\s+[0-9]{1,18}")
_LONGEST_PREFACE = 100_000
_ROW = re.compile(r"[+-]?[0-9]+\s+[+-]?[0-9]")
_TITLE = re.compile(r"[#%\s]*(?:problem|instance)\b[\s:]*([^\s(),;]+)", re.IGNORECASE)
# The format has no names, so we keep them in a last comment, where other readers stop anyway.
_NAMES, _NAMES_AND_ORDERS = "# rcsp-names/1 ", "# rcsp-names/2 "


@dataclass
class _Block:
    """The lines of one instance, each with its number in the file."""

    title: str | None
    start: int
    cars: int
    options: int
    classes: int
    lines: list[tuple[int, str]] = field(default_factory=list)
    names: tuple[int, str] | None = None

    @property
    def is_full(self) -> bool:
        return len(self.lines) >= 2 + self.classes


def entries(text: str) -> list[tuple[str, Callable[[str], Instance]]]:
    """A label and a loader for each instance; none when the text is not in this format."""
    if not _HEADER.search(text[:_LONGEST_PREFACE]):
        return []
    return [
        (block.title or str(number), partial(_parse, block))
        for number, block in enumerate(_blocks(split_lines(text)), 1)
    ]


def title_in(line: str) -> str | None:
    """The `4/72` of `Problem 4/72 (Regin & Puget #1)`."""
    return match[1] if (match := _TITLE.match(line[:200])) else None


def losses(instance: Instance) -> list[str]:
    """What the format cannot hold of the instance."""
    fleets = int(instance.is_fleet.sum())
    parts = {
        f"its {len(instance.plans)} plans": len(instance.plans) > 1,
        f"its fleet types ({fleets})": fleets,
        "its costs": instance.costs,
        "its colours": instance.paint,
        "its line conditions": instance.conditions,
    }
    return [part for part, present in parts.items() if present]


def render(instance: Instance) -> str:
    header = [instance.cars, len(instance.options), len(instance.types)]
    rows = [header, instance.p.tolist(), instance.q.tolist()]
    types = [vehicle.name for vehicle in instance.types]
    numbered = all(_NUMBER.fullmatch(name) for name in types)
    indices = types if numbered else range(len(types))
    for at, index in enumerate(indices):
        rows.append([index, instance.demand[0, at], *instance.needs[at].astype(int)])
    lines = [" ".join(map(str, row)) for row in rows]
    options = [option.name for option in instance.options]
    names: dict[str, Any] = {"plan": instance.plans[0], "options": options, "types": types}
    if instance.order_types:
        names["orders"] = [vehicle.orders for vehicle in instance.types]
        names["carried"] = {header: dict(texts) for header, texts in instance.carried.items()}
        lines.append(_NAMES_AND_ORDERS + json.dumps(names))
    elif not numbered or options != option_names(len(options)) or instance.plans != (PLAN,):
        lines.append(_NAMES + json.dumps(names))
    return "\n".join(lines) + "\n"


def _blocks(lines: list[str]) -> list[_Block]:
    blocks: list[_Block] = []
    title = None
    for number, line in enumerate(lines, 1):
        content = _content(line)
        if blocks and line.startswith((_NAMES, _NAMES_AND_ORDERS)):
            blocks[-1].names = number, line[len(_NAMES) :]
        elif announced := title_in(line):
            title = announced
        elif _HEADER.fullmatch(content) and (
            not blocks
            or (title and blocks[-1].lines)
            or (blocks[-1].is_full and _announces(content, lines[number : number + 5]))
        ):
            cars, options, classes = map(int, content.split())
            blocks.append(_Block(title, number, cars, options, classes))
            title = None
        elif not blocks:
            # Prose may come first, but rows of numbers before any header are another format.
            if _ROW.match(content) and not re.search("[A-Za-z]", content):
                break
        elif _ROW.match(content) or (content and not title and not blocks[-1].is_full):
            blocks[-1].lines.append((number, content))
            title = None
    return blocks


def _content(line: str) -> str:
    return line.partition("#")[0].partition("%")[0].strip()


def _announces(header: str, following: list[str]) -> bool:
    """With one option a class row has three numbers too; only a header has ratios after it."""
    after = next(filter(None, map(_content, following)), "")
    return len(after.split(maxsplit=MAX_OPTIONS + 2)) == int(header.split()[1])


def _parse(block: _Block, name: str) -> Instance:
    header = f"the header on line {block.start}"
    with naming(f"line {block.start}"):
        require_size(cars=block.cars, options=block.options, types=block.classes, plans=1)
    first = [len(line.split(maxsplit=MAX_OPTIONS + 2)) for _, line in block.lines[:2]]
    if set(first) == {block.options + 2} and len(block.lines) <= block.classes:
        raise InputError(
            "the two ratio lines (p, then q, for each option) are missing after the header"
        )
    if len(block.lines) < 2:
        raise InputError(f"the two ratio lines and the classes are missing after {header}")
    reason = f"as {header} says {block.options} options"
    p, q = (_numbers(line, block.options, f"in a ratio line, {reason}") for line in block.lines[:2])
    classes = []
    for line in block.lines[2 : 2 + block.classes]:
        what = f"(class, demand and option flags), {reason}"
        _, demand, *flags = _numbers(line, block.options + 2, what)
        classes.append(CarClass(f"line {line[0]}", line[1].split()[0], demand, flags))
    if (rows := len(block.lines) - 2) != block.classes:
        raise InputError(f"{header} says {block.classes} classes, but {rows} rows follow")
    instance = classic_instance(name, list(zip(p, q, strict=True)), classes)
    if instance.cars != block.cars:
        raise InputError(f"{header} says {block.cars} cars, but the rows add up to {instance.cars}")
    if block.names is None:
        return instance
    with naming(f"the names on line {block.names[0]}"):
        return _renamed(instance, block.names[1])


def _numbers(line: tuple[int, str], count: int, what: str) -> list[int]:
    number, content = line
    words = content.split(maxsplit=10 * MAX_OPTIONS)
    for word in words[: count + 1]:
        if not _NUMBER.fullmatch(word):
            raise InputError(f"line {number}: {word!r:.60} is not a whole number")
    if len(words) != count:
        raise InputError(f"line {number}: expected {count} numbers {what}, but found {len(words)}")
    return list(map(int, words))


def _renamed(instance: Instance, comment: str) -> Instance:
    document = strict_json.loads(comment, exact=True)
    keys = ("plan", "options", "types"), ("orders", "carried")
    names = as_object(document, "the comment", *keys)
    options, types = (as_list(names[key], f'"{key}"') for key in ("options", "types"))
    orders = as_list(names.get("orders", [[]] * len(types)), '"orders"')
    if (len(types), len(options)) != instance.needs.shape or len(orders) != len(types):
        raise InputError("they do not match the classes and options above; correct or delete them")
    renamed = [replace(it, name=name) for it, name in zip(instance.options, options, strict=True)]
    vehicles = []
    for at, vehicle in enumerate(instance.types):
        needs = tuple(compress(options, instance.needs[at]))
        own = tuple(as_list(orders[at], '"orders"'))
        vehicles.append(VehicleType(types[at], needs, vehicle.demand, orders=own))
    plans, carried = (names["plan"],), names.get("carried", {})
    return replace(
        instance, plans=plans, options=tuple(renamed), types=tuple(vehicles), carried=carried
    )
