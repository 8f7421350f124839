"""What the parts of a certificate claim, and whether they do.

A part names a `measure`, some `plans` and `options`, a `scale`, a row of `multipliers` for each
plan with an integer per type, and a `total`. Give each window its measure times `scale`, rounded
down, and each car of each plan minus its multiplier. Take any T cycles, each with one regular type
or with a fleet type for each plan, in any numbers. The part claims that the cheapest such line,
plus the multipliers times the demand, is at least `total`. A multi-sequence is one such line, and
for it the multipliers cancel: so its measure on these windows is at least `total / scale`.

On a real line, those lines follow the previous cars, keep the pins, frozen cycles and ranges, and
pay for the windows that reach past an open end. They ignore paint, so a part on `cost` says nothing
of the colour changes.

A part lists the `states` over which to look for the cheapest line. One of the first format lists
none, and has one `plan` and its row of multipliers.
"""

import itertools
import math
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rcsp_sat.model.certificate import FORMATS, Part, is_plain, plans_of
from rcsp_sat.model.instance import Instance
from rcsp_sat.verify.certificate.cheapest import cheapest_line
from rcsp_sat.verify.certificate.complete import complete_automaton
from rcsp_sat.verify.certificate.lines import TOO_MANY, CertificateError, Lane, Symbol
from rcsp_sat.verify.certificate.listed import listed_automaton

_MOST_ARCS = 20_000_000
_MOST_STEPS = 20_000_000_000  # arcs times cars
_MOST_LANES = 62
_LARGEST = 2**40  # with the limits on cars, lanes and q, no sum can leave 64 bits
_RULED_OUT = -(2**56)  # a reward that stays far below any other when added over plans
_LONGEST_WINDOW = 1000
_THREADS = 2  # NumPy lets them run side by side; more would take much memory
Numbers = NDArray[np.int64]


def verify(instance: Instance, certificate: Any) -> list[Part]:
    """Return the certificate's parts if every one is true; else raise `CertificateError`."""
    if not isinstance(certificate, dict) or not isinstance(certificate.get("parts"), list):
        raise CertificateError('it is not an object with a list of "parts"')
    if certificate.get("format") not in FORMATS:
        raise CertificateError(
            f"its format is not {' or '.join(FORMATS)}; a newer rcsp-sat may read it"
        )

    def check(number: int, part: Part) -> None:
        try:
            _require_well_formed(instance, part, must_be_plain=certificate["format"] == FORMATS[0])
            _verify_part(instance, part)
        except CertificateError as error:
            raise CertificateError(f"part {number} {error}") from None

    with ThreadPoolExecutor(_THREADS) as pool:
        list(pool.map(check, itertools.count(1), certificate["parts"]))
    return certificate["parts"]


def _verify_part(instance: Instance, part: Part) -> None:
    number = {option.name: at for at, option in enumerate(instance.options)}
    options = [number[name] for name in dict.fromkeys(part["options"])]
    plans = [instance.plans.index(name) for name in plans_of(part)]
    multipliers = [part["multipliers"]] if is_plain(part) else part["multipliers"]
    lanes = tuple(_lane(instance, option) for option in options) * len(plans)
    if len(lanes) > _MOST_LANES:
        raise CertificateError(TOO_MANY)
    symbols, rewards = _rewards(instance, plans, options, multipliers)
    most_states = min(_MOST_ARCS, _MOST_STEPS // len(rewards)) // len(symbols)
    measure = part["measure"]
    per_car = instance.cost_per == "car" if measure == "cost" else measure == "excess"
    build = complete_automaton if is_plain(part) else partial(listed_automaton, part["states"])
    automaton = build(lanes, symbols, per_car, most_states)

    prices, paid = _window_prices(instance, plans, options, part), 0
    for row, demand in zip(multipliers, instance.demand[plans].tolist(), strict=True):
        paid += sum(multiplier * cars for multiplier, cars in zip(row, demand, strict=True))
    for integers in (np.int32, np.int64):  # the first are quicker, and nearly always enough
        line = cheapest_line(automaton, prices, rewards, rewards > _RULED_OUT // 2, integers)
        if line + paid >= part["total"]:
            return
    raise CertificateError(f"states a total of {part['total']}, but proves only {line + paid}")


def _rewards(
    instance: Instance, plans: list[int], options: list[int], multipliers: list[list[int]]
) -> tuple[tuple[Symbol, ...], Numbers]:
    """What a cycle can look like, and [position, symbol] the best multipliers that it can have."""
    regular: dict[Symbol, Numbers] = {}
    fleets: list[dict[Symbol, Numbers]] = [{} for _ in plans]

    def offer(best: dict[Symbol, Numbers], symbol: Symbol, reward: Numbers) -> None:
        best[symbol] = np.maximum(best.get(symbol, _RULED_OUT), reward)

    def where_it_may_stand(plan: int, kind: int, multiplier: int) -> Numbers:
        domains = instance.domains
        may_stand = domains.fixed[plan] == kind
        if may_stand.sum() < instance.demand[plan, kind]:
            in_range = slice(domains.first[kind], domains.last[kind] + 1)
            may_stand[in_range] |= ~domains.is_fixed[in_range]
        return np.where(np.pad(may_stand, (0, instance.line.trail)), multiplier, _RULED_OUT)

    for nth, plan in enumerate(plans):
        for kind in np.flatnonzero(instance.demand[plan]).tolist():
            symbol = tuple(instance.needs[kind, options].tolist())
            if instance.is_fleet[kind]:
                offer(fleets[nth], symbol, where_it_may_stand(plan, kind, multipliers[nth][kind]))
            elif nth == 0:
                in_all = sum(row[kind] for row in multipliers)
                offer(regular, symbol * len(plans), where_it_may_stand(plan, kind, in_all))
    if instance.line.cycles * (len(regular) + math.prod(map(len, fleets))) > _MOST_ARCS:
        raise CertificateError(TOO_MANY)

    rewards = regular
    for slot in itertools.product(*(fleet.items() for fleet in fleets)):
        symbols, own = zip(*slot, strict=True)
        offer(rewards, tuple(itertools.chain(*symbols)), np.sum(own, axis=0))
    if instance.open_end:
        is_behind = np.arange(instance.line.cycles) >= instance.cars
        offer(rewards, (False,) * len(options) * len(plans), np.where(is_behind, 0, _RULED_OUT))
    return tuple(rewards), np.column_stack(list(rewards.values()))


def _lane(instance: Instance, option: int) -> Lane:
    name, q = instance.options[option].name, int(instance.q[option])
    if q > _LONGEST_WINDOW:
        raise CertificateError(TOO_MANY)
    newest_first = [name in car.options for car in reversed(instance.previous or ())]
    return Lane(int(instance.p[option]), q, tuple(newest_first[: q - 1]))


def _require_well_formed(instance: Instance, part: Any, must_be_plain: bool) -> None:
    def is_row(row: Any) -> bool:
        is_whole = isinstance(row, list) and len(row) == len(instance.types)
        return is_whole and all(type(it) is int and abs(it) < _LARGEST for it in row)

    def are_among(names: Any, known: Any) -> bool:
        return isinstance(names, list) and bool(names) and all(name in known for name in names)

    tests: dict[str, Callable[[Any], Any]] = {
        "measure": lambda it: it in ("violations", "cost", "excess"),
        "options": lambda it: are_among(it, [option.name for option in instance.options]),
        "scale": lambda it: (
            isinstance(it, str) and re.fullmatch(r"[1-9][0-9]{0,99}(/[1-9][0-9]{0,99})?", it)
        ),
        "total": lambda it: type(it) is int and abs(it) < 2**63,
    }
    if must_be_plain or not isinstance(part, dict) or is_plain(part):
        tests |= {"plan": lambda it: it in instance.plans, "multipliers": is_row}
    else:
        tests |= {
            "plans": lambda it: are_among(it, instance.plans) and len(set(it)) == len(it),
            "multipliers": lambda it: (
                isinstance(it, list) and len(it) == len(part["plans"]) and all(map(is_row, it))
            ),
            "states": lambda it: isinstance(it, str),
        }
    for key, test in tests.items():
        if not isinstance(part, dict) or not test(part.get(key)):
            raise CertificateError(f'has no "{key}" that fits this instance')


def _window_prices(instance: Instance, plans: list[int], options: list[int], part: Part) -> Numbers:
    """[position, lane]: the price of an overload; 0 where no window ends."""
    scale = Fraction(part["scale"])
    is_window = np.tile(instance.line.is_window[options], (len(plans), 1))
    index, prices = np.zeros(is_window.shape, dtype=np.intp), [math.floor(scale)]
    if part["measure"] == "cost":
        costs = instance.window_costs
        used, index = np.unique(costs.index[np.ix_(plans, options)], return_inverse=True)
        prices = [math.floor(costs.weights[at] * costs.unit * scale) for at in used]
    if max(prices) * int(instance.q[options].sum()) >= _LARGEST:
        raise CertificateError("has a scale too large to check")
    return (np.array(prices)[index.reshape(is_window.shape)] * is_window).T
