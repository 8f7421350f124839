"""The check of a certificate, in exact integers. It shares no code with what finds one.

A certificate is `{"format": "rcsp-certificate/1", "parts": [...]}`. A part names a `measure`, a
`plan`, some `options`, a `scale`, one integer of `multipliers` per type, and a `total`. Give each
window its measure times `scale`, rounded down, and each car minus its type's multiplier. The part
claims that the cheapest line of T cars, of the plan's types in any numbers, plus the multipliers
times the demand, is at least `total`. A line that meets the demand is one such line, and for it the
multipliers cancel: so its measure on these options is at least `total / scale`.

On a real line, those lines follow the previous cars, keep the pins, frozen cycles and ranges, and
pay for the windows that reach past an open end.
"""

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.instance import Instance

FORMAT = "rcsp-certificate/1"
_MOST_ARCS = 20_000_000
_MOST_STEPS = 20_000_000_000  # arcs times cars
_LARGEST = 2**40  # with the limits on cars, options and q, no sum can leave 64 bits
_RULED_OUT = -(2**62)  # as a rebate, it makes an arc dearer than any path
_LONGEST_WINDOW = 1000
_Look = tuple[bool, ...]  # which of a part's options a car needs


class CertificateError(Exception):
    """The certificate does not prove what it states."""


def verify(instance: Instance, certificate: Any) -> list[dict[str, Any]]:
    """Return the certificate's parts if every one is true; else raise `CertificateError`."""
    if not isinstance(certificate, dict) or not isinstance(certificate.get("parts"), list):
        raise CertificateError('it is not an object with a list of "parts"')
    if certificate.get("format") != FORMAT:
        raise CertificateError(f"its format is not {FORMAT}; a newer rcsp-sat may read it")
    for number, part in enumerate(certificate["parts"], 1):
        try:
            _verify_part(instance, part)
        except CertificateError as error:
            raise CertificateError(f"part {number} {error}") from None
    return certificate["parts"]


def _verify_part(instance: Instance, part: Any) -> None:
    _require_well_formed(instance, part)
    plan = instance.plans.index(part["plan"])
    options = [at for at, option in enumerate(instance.options) if option.name in part["options"]]
    demand = instance.demand[plan].tolist()
    looks, rebates = _rebates(instance, plan, options, part["multipliers"])
    stations = tuple(
        (int(instance.p[at]), int(instance.q[at]), _held(instance, at)) for at in options
    )
    most_states = min(_MOST_ARCS, _MOST_STEPS // len(rebates)) // len(looks)
    successors, overloads = _explore(stations, looks, part["measure"] == "excess", most_states)
    prices = _window_prices(instance, plan, options, part)

    to_go, priced_at = np.zeros(len(successors), dtype=np.int64), None
    for price, rebate in zip(prices[::-1].tolist(), rebates[::-1], strict=True):
        if price != priced_at:
            arcs, priced_at = overloads @ np.array(price), price
        to_go = (arcs - rebate + to_go[successors]).min(axis=1)
    total = int(to_go[0]) + sum(m * n for m, n in zip(part["multipliers"], demand, strict=True))
    if total < part["total"]:
        raise CertificateError(f"states a total of {part['total']}, but proves only {total}")


def _rebates(
    instance: Instance, plan: int, options: list[int], multipliers: list[int]
) -> tuple[tuple[_Look, ...], NDArray[np.int64]]:
    """The cars' looks, and [position, look] the best multiplier of a type that may stand there."""
    places, cars = instance.places, instance.cars
    look_of = {
        kind: tuple(instance.needs[kind, options].tolist())
        for kind in np.flatnonzero(instance.demand[plan]).tolist()
    }
    blank = (False,) * len(options)
    looks = dict.fromkeys([*look_of.values(), *[blank] * instance.open_end])
    column = {look: at for at, look in enumerate(looks)}
    if instance.line.cycles * len(looks) > _MOST_ARCS:
        raise CertificateError("has too many states to check")
    rebates = np.full((instance.line.cycles, len(looks)), _RULED_OUT, dtype=np.int64)
    for kind, look in look_of.items():
        may_stand = places.fixed[plan] == kind
        if may_stand.sum() < instance.demand[plan, kind]:
            in_range = slice(places.first[kind], places.last[kind] + 1)
            may_stand[in_range] |= ~places.is_fixed[in_range]
        best = rebates[:cars, column[look]]
        best[may_stand] = np.maximum(best[may_stand], multipliers[kind])
    if instance.open_end:
        rebates[cars:, column[blank]] = 0
    return tuple(looks), rebates


def _held(instance: Instance, option: int) -> tuple[int, ...]:
    """For the shift's first q - 1 windows, the previous cars with the option that each holds."""
    name, q = instance.options[option].name, int(instance.q[option])
    if q > _LONGEST_WINDOW:
        raise CertificateError("has too many states to check")
    newest_first = [name in car.options for car in reversed(instance.previous or ())]
    return tuple(sum(newest_first[: q - cycle]) for cycle in range(1, q))


def _require_well_formed(instance: Instance, part: Any) -> None:
    def is_small(number: Any) -> bool:
        return type(number) is int and abs(number) < _LARGEST

    names = [option.name for option in instance.options]
    tests = {
        "measure": lambda it: it in ("violations", "cost", "excess"),
        "plan": lambda it: it in instance.plans,
        "options": lambda it: isinstance(it, list) and it and all(name in names for name in it),
        "scale": lambda it: (
            isinstance(it, str) and re.fullmatch(r"[1-9][0-9]{0,99}(/[1-9][0-9]{0,99})?", it)
        ),
        "multipliers": lambda it: (
            isinstance(it, list) and len(it) == len(instance.types) and all(map(is_small, it))
        ),
        "total": lambda it: type(it) is int and abs(it) < 2**63,
    }
    for key, test in tests.items():
        if not isinstance(part, dict) or not test(part.get(key)):
            raise CertificateError(f'has no "{key}" that fits this instance')


def _window_prices(
    instance: Instance, plan: int, options: list[int], part: dict[str, Any]
) -> NDArray[np.int64]:
    """[position, option of the part]: the price of an overload; 0 where no window ends."""
    scale = Fraction(part["scale"])
    is_window = instance.line.is_window[options].T
    index, prices = np.zeros(is_window.shape, dtype=np.intp), [math.floor(scale)]
    if part["measure"] == "cost":
        costs = instance.window_costs
        used, index = np.unique(costs.index[plan, options].T, return_inverse=True)
        prices = [math.floor(costs.weights[at] * costs.unit * scale) for at in used]
    if max(prices) * int(instance.q[options].sum()) >= _LARGEST:
        raise CertificateError("has a scale too large to check")
    return np.array(prices)[index.reshape(is_window.shape)] * is_window


@lru_cache(maxsize=8)
def _explore(
    ratios: tuple[tuple[int, int, tuple[int, ...]], ...],
    looks: tuple[_Look, ...],
    whole_excess: bool,
    most_states: int,
) -> tuple[NDArray[np.intp], NDArray[np.int16]]:
    """Every state that a line can reach, from its first: [state, look] the next state, and
    [state, look, option] the overload of the window that the car closes."""
    stations = [_station(p, q, held, whole_excess) for p, q, held in ratios]
    sizes = [len(station) for station in stations]
    if math.prod(sizes) >= 2**62 or len(sizes) > 30:
        raise CertificateError("has too many states to check")
    needed = np.array(looks, dtype=np.intp).T

    def step(states: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.int16]]:
        own = zip(stations, np.unravel_index(states, sizes), needed, strict=True)
        arcs = np.array([station[state[:, None], need] for station, state, need in own])
        return np.ravel_multi_index(tuple(arcs[..., 0]), sizes), np.moveaxis(arcs[..., 1], 0, 2)

    known = new = np.zeros(1, dtype=np.intp)
    while len(new):
        new = np.setdiff1d(step(new)[0], known)
        known = np.union1d(known, new)
        if len(known) > most_states:
            raise CertificateError("has too many states to check")
    following, overloads = step(known)
    return np.searchsorted(known, following), overloads


def _station(p: int, q: int, start: tuple[int, ...], whole_excess: bool) -> NDArray[np.int16]:
    """[state, needed]: one option's next state, and the overload.

    A state lists, for the next q - 1 windows, how many cars with the option each already holds. A
    number so low that the window cannot overload is raised, and one above p + 1 is lowered unless
    the excess counts; neither changes what any line costs.
    """

    def settled(held: list[int]) -> tuple[int, ...]:
        top = q if whole_excess else p + 1
        return tuple(min(max(cars, p - 1 - later), top) for later, cars in enumerate(held))

    states = [settled(list(start))]
    number, arcs = {states[0]: 0}, []
    for state in states:
        for needed in (0, 1):
            closing, *others = (cars + needed for cars in (*state, 0))
            following = settled(others)
            if following not in number:
                number[following] = len(states)
                states.append(following)
            arcs.append((number[following], min(max(0, closing - p), q if whole_excess else 1)))
        if len(states) > 30_000:
            raise CertificateError("has too many states to check")
    return np.array(arcs, dtype=np.int16).reshape(-1, 2, 2)
