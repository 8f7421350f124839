"""The flags that name cars: `--pin`, `--range`, `--hold`, `--due` and `--quota`.

A name is that of a type, an option, a colour or an order. `option:sunroof` says which.
"""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from rcsp_sat.formats.tables.vocabulary import says_colour
from rcsp_sat.model.conditions import Conditions
from rcsp_sat.model.conditions.quotas import describe, known_names, types_named
from rcsp_sat.model.entities import SUBJECTS, EmptyQuota, Pin, Quota
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_RATIO
from rcsp_sat.model.validation import require_cycles, require_whole
from rcsp_sat.text import listing

_NUMBER = r"\s*([0-9]{1,9})\s*"
_QUOTA = re.compile(
    rf"(.+)=(?:{_NUMBER})?(?:-|\.\.)(?:{_NUMBER})?:(?:{_NUMBER}-)?(?:{_NUMBER})?", re.S
)


def on_named_cars(
    instance: Instance,
    pins: Mapping[int, str] | Iterable[Pin] = (),
    ranges: Mapping[str, Any] | None = None,
    hold: Mapping[str, int] | None = None,
    due: Mapping[str, int] | None = None,
    quotas: Iterable[Quota | str] = (),
) -> Conditions:
    """A hold begins after the instance's frozen cycles."""
    given = [Pin(*it) for it in pins.items()] if isinstance(pins, Mapping) else pins
    by_type, found = _ranges(instance, ranges or {})
    for name, cycle in _by_name(hold, "hold"):
        cycles = instance.domains.frozen + 1, cycle - 1
        found.append(_none_in(instance, f"--hold {name}={cycle}", name, cycles, 1))
    for name, cycle in _by_name(due, "due"):
        cycles = cycle + 1, instance.cars
        found.append(_none_in(instance, f"--due {name}={cycle}", name, cycles, instance.cars))
    found += [_quota(instance, it) for it in ([quotas] if isinstance(quotas, str) else quotas)]
    pins = tuple(_pin(instance, pin) for pin in given)
    return Conditions(pins=pins, ranges=by_type, quotas=tuple(found))


def meanings(instance: Instance, name: str) -> list[tuple[str, str]]:
    """Each kind of subject that the name fits, with the name less any prefix."""
    if fitting := [(kind, name) for kind in SUBJECTS if name in known_names(instance, kind)]:
        return fitting
    kind, _, bare = name.partition(":")
    kind = kind.replace("color", "colour")
    return [(kind, bare)] if kind in SUBJECTS and bare in known_names(instance, kind) else []


def _subject(instance: Instance, flag: str, name: str) -> dict[str, Any]:
    if not (found := meanings(instance, name)):
        known = ((kind, known_names(instance, kind)) for kind in SUBJECTS)
        choices = "; ".join(f"the {kind}s are {listing(it, 6)}" for kind, it in known if it)
        for header in filter(says_colour, () if instance.paint else instance.carried):
            if name.rpartition(":")[2] in instance.carried[header].values():
                choices = f"to read the colours, add --column {shlex.quote(header + '=colour')}"
        raise InputError(f"{flag:.100}: no type, option, colour or order has that name: {choices}")
    if len(found) > 1:
        raise _ambiguity(flag, found, [f"{kind}:{name}" for kind, _ in found])
    return dict(found)


def _ambiguity(flag: str, found: list[tuple[str, str]], choices: list[str]) -> InputError:
    kinds = " and ".join(f"{'an' if kind[0] == 'o' else 'a'} {kind}" for kind, _ in found)
    return InputError(f"{flag:.100}: {found[0][1]!r:.60} is {kinds}; write {' or '.join(choices)}")


def _by_name(given: object, keyword: str) -> list[tuple[str, int]]:
    if not isinstance(given, Mapping | None):
        raise InputError(
            f"{keyword} maps names to cycles, such as {{'van': 70}}, not {given!r:.60}"
        )
    for name, cycle in (given or {}).items():
        require_whole(cycle, f"--{keyword} {name!s:.60}: the cycle", 1, MAX_RATIO)
    return [(str(name), int(cycle)) for name, cycle in (given or {}).items()]


def _labelled(quota: Quota, instance: Instance, flag: str) -> Quota:
    return replace(quota, label=f"{flag:.100} ({describe(quota, instance)})")


def _none_in(instance: Instance, flag: str, name: str, cycles: tuple[int, int], end: int) -> Quota:
    """With no cycles, it is an empty quota at that `end` of the shift."""
    subject, last = _subject(instance, flag, name), min(cycles[1], instance.cars)
    if cycles[0] > last:
        return EmptyQuota((end, end), **subject)
    return _labelled(Quota((cycles[0], last), most=0, **subject), instance, flag)


def _pin(instance: Instance, pin: Pin) -> Pin:
    """A name that is a type's means the type. What is no type or order is left to the instance."""
    if not isinstance(pin, Pin) or pin.order is not None or not isinstance(pin.type, str):
        return pin
    found = dict(meanings(instance, pin.type))
    if "type" in found:
        return replace(pin, type=found["type"])
    if "order" in found:
        return replace(pin, type=instance.order_types[found["order"]], order=found["order"])
    if found:
        flag = f"--pin {pin.cycle}={pin.type:.60}"
        choice = f"--quota {pin.type:.60}={pin.cycle}-{pin.cycle}:1-1"
        raise InputError(f"{flag}: a pin takes a type or an order; for any such car, use {choice}")
    return pin


def _ranges(instance: Instance, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[Quota]]:
    """Those of types, and as quotas those of anything else."""
    by_type, quotas = {}, []
    for name, cycles in given.items():
        if not isinstance(cycles, tuple | list) or len(cycles) != 2:
            raise InputError(f"the range of type {name!r:.60} must be a first and a last cycle")
        first, last = cycles[0], instance.cars if cycles[1] is None else cycles[1]
        flag = f"--range {name}={first}-{cycles[1] or ''}"
        found = meanings(instance, str(name)) or [("type", name)]
        if len(found) > 1 and len({_cars_of(instance, *it) for it in found}) > 1:
            raise _ambiguity(flag, found, [_instead(instance, *it, first, last) for it in found])
        if found[0][0] == "type":
            by_type[found[0][1]] = first, last
            continue
        require_cycles((first, last), flag, instance.cars)
        subject = ":".join(found[0])
        quotas.append(_none_in(instance, flag, subject, (1, first - 1), 1))
        quotas.append(_none_in(instance, flag, subject, (last + 1, instance.cars), instance.cars))
    return by_type, quotas


def _cars_of(instance: Instance, kind: str, name: str) -> object:
    types = tuple(types_named(instance, kind, name))
    return name if kind == "order" and instance.demand[0, types[0]] > 1 else types


def _instead(instance: Instance, kind: str, name: str, first: int, last: int) -> str:
    """The plainest flag for a range of that subject."""
    if kind != "type" and last == instance.cars:
        return f"--hold {kind}:{name}={first}"
    if kind != "type" and first == 1:
        return f"--due {kind}:{name}={last}"
    return f"--range {kind}:{name}={first}-{last}"


def _quota(instance: Instance, given: Quota | str) -> Quota:
    if not isinstance(given, str):
        return given
    if not (match := _QUOTA.fullmatch(given)) or not (match[4] or match[5]):
        raise InputError(
            "--quota takes a name, cycles and a number of cars: van=1-60:5 for at most 5, "
            f"van=1-60:2-5 for 2 to 5, or van=1-60:2- for at least 2; not {given!r:.60}"
        )
    flag = f"--quota {given}"
    first, last, least, most = (int(it) if it else None for it in match.groups()[1:])
    cycles = (1 if first is None else first, instance.cars if last is None else last)
    require_cycles(cycles, flag[:100], instance.cars)
    subject = _subject(instance, flag, match[1].strip())
    return _labelled(Quota(cycles, least=least, most=most, **subject), instance, flag)


def quota_flag(quota: Quota | str) -> str:
    """As `--quota` takes it."""
    if isinstance(quota, str):
        return quota
    cars = f"{quota.least or 0}-{'' if quota.most is None else quota.most}"
    return "{}:{}={}-{}:{}".format(*next(iter(quota.subject.items())), *quota.cycles, cars)
