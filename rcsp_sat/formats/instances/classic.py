"""Classic car sequencing from researchers' data: one plan, and numbers for names.

The public constraint models hold the same seven parameters under different names. PyCSP3's has a
list of classes and a list of limits.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rcsp_sat.model.entities import Option, VehicleType
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.json_values import as_list, as_object, as_whole
from rcsp_sat.model.limits import require_size
from rcsp_sat.text import listing

PLAN = "plan"


@dataclass(frozen=True)
class CarClass:
    """A row of the table of classes; `place` says where the file has it."""

    place: str
    name: str
    demand: int
    flags: Sequence[int]


def option_names(count: int) -> list[str]:
    return [f"option{number}" for number in range(1, count + 1)]


def classic_instance(
    name: str, ratios: Sequence[tuple[int, int]], classes: Sequence[CarClass]
) -> Instance:
    names = option_names(len(ratios))
    types = []
    for row in classes:
        if wrong := set(row.flags) - {0, 1}:
            raise InputError(f"{row.place}: an option flag must be 0 or 1, not {min(wrong)}")
        if row.demand < 0:
            raise InputError(f"{row.place}: the demand must not be negative, but is {row.demand}")
        needs = tuple(option for option, flag in zip(names, row.flags, strict=True) if flag)
        types.append(VehicleType(row.name, needs, row.demand))
    options = tuple(Option(option, p, q) for option, (p, q) in zip(names, ratios, strict=True))
    return Instance(options, (PLAN,), tuple(types), name=name)


class Pairs(list[tuple[int, int]]):
    """A relation: the class and the option, both from 1, of each need."""


class _ParameterNames(NamedTuple):
    cars: str
    options: str
    classes: str
    p: str
    q: str
    demands: str
    needs: str


_SIZES = ("n_cars", "n_options", "n_classes")
_NUM_SIZES = ("numcars", "numoptions", "numclasses")
_BEYOND_P, _LEAST = "blksize_delta", "min_caps"
_MODELS = (
    _ParameterNames(
        *_SIZES, "option_max_per_block", "option_block_size", "cars_in_class", "class_option_need"
    ),
    _ParameterNames("n_cars", "n_options", "n_confs", "max_caps", "k", "n_cars_by_confs", "confs"),
    _ParameterNames(*_NUM_SIZES, "optMax", "windowSize", "numberPerClass", "optionsRequired"),
    _ParameterNames(*_SIZES, "maxcars", "blksize", "quantity", "usage"),
    _ParameterNames(*_SIZES, "maxcars", _BEYOND_P, "quantity", "usage"),
    _ParameterNames(*_SIZES, "capacity", "blocks", "n_cars_p_class", "options"),
)
_UNUSED = ("options_ordering", "name", "note")  # a hint for the search, and labels


def are_parameters(names: Mapping[str, Any]) -> bool:
    """Whether these are the parameters of one of the models, if perhaps not all of them."""
    return len(names.keys() & set(_nearest_model(names))) >= 3


def from_parameters(values: Mapping[str, Any], name: str) -> Instance:
    """`values` holds whole numbers, lists of them, lists of such lists, or `Pairs`."""
    names = _nearest_model(values)
    if not are_parameters(values):
        raise InputError(
            f"this is the data of a model that rcsp-sat does not know, with {listing(values)}; "
            "write it as CSPLib text, or as a sheet"
        )
    if unknown := [key[:60] for key in values if key not in (*names, *_UNUSED, _LEAST)]:
        raise InputError(f"unknown parameter {listing(unknown)}; this model's are {listing(names)}")
    if missing := [key for key in names if key not in values]:
        raise InputError(f"missing parameter {listing(missing)}")
    cars, options, classes = (as_whole(values[key], key) for key in names[:3])
    require_size(cars=cars, options=options, types=classes, plans=1)
    p, q = (_numbers(values[key], key, options, names.options) for key in (names.p, names.q))
    if names.q == _BEYOND_P:
        q = [most + beyond for most, beyond in zip(p, q, strict=True)]
    if _LEAST in values and any(_numbers(values[_LEAST], _LEAST, options, names.options)):
        raise InputError(f"{_LEAST} asks for a least number of cars in a window, and must be all 0")
    demands = _numbers(values[names.demands], names.demands, classes, names.classes)
    needs = _needs(values[names.needs], names, classes, options)
    rows = enumerate(zip(demands, needs, strict=True))
    table = [CarClass(f"row {at + 1} of the classes", str(at), *row) for at, row in rows]
    instance = classic_instance(name, list(zip(p, q, strict=True)), table)
    if instance.cars != cars:
        raise InputError(f"{names.cars} is {cars}, but {names.demands} adds up to {instance.cars}")
    return instance


def _nearest_model(values: Mapping[str, Any]) -> _ParameterNames:
    return max(_MODELS, key=lambda names: len(values.keys() & set(names)))


def _numbers(value: Any, key: str, length: int, reason: str) -> list[int]:
    if len(entries := as_list(value, key)) != length:
        raise InputError(f"{key} must have {length} entries ({reason}), but has {len(entries)}")
    return [_whole_or_truth(it, f"an entry of {key}") for it in entries]


def _whole_or_truth(value: Any, place: str) -> int:
    return int(value) if isinstance(value, bool) else as_whole(value, place)


def _needs(value: Any, names: _ParameterNames, classes: int, options: int) -> list[list[int]]:
    key = names.needs
    if isinstance(value, Pairs):
        flags = [[0] * options for _ in range(classes)]
        for kind, option in value:
            if not (1 <= kind <= classes and 1 <= option <= options):
                raise InputError(f"{key}: there is no class {kind} or no option {option}")
            flags[kind - 1][option - 1] = 1
        return flags
    if not any(isinstance(row, list) for row in as_list(value, key)):
        flat = _numbers(value, key, classes * options, f"{names.classes} x {names.options}")
        return [flat[at * options : (at + 1) * options] for at in range(classes)]
    # A transposed or ragged table can have the right number of entries.
    if len(value) != classes or any(len(as_list(row, key)) != options for row in value):
        raise InputError(
            f"{key} must have a row per class ({classes}) and a column per option ({options})"
        )
    return [_numbers(row, key, options, names.options) for row in value]


# The model unpacks its data by position, so files differ in what they call the two lists.
_CLASSES = ("classes", "carClasses")
_LIMITS = ("limits", "optionLimits")


def is_pycsp3(document: dict[str, Any]) -> bool:
    return "format" not in document and any(key in document for key in (*_CLASSES, *_LIMITS))


def from_pycsp3(document: dict[str, Any], name: str) -> Instance:
    keys = [
        next((key for key in spellings if key in document), spellings[0])
        for spellings in (_CLASSES, _LIMITS)
    ]
    as_object(document, "PyCSP3 data", keys)
    classes, limits = (as_list(document[key], f'"{key}"') for key in keys)
    require_size(types=len(classes), options=len(limits))
    ratios = [_pycsp3_ratio(entry, f"{keys[1]}[{at}]") for at, entry in enumerate(limits)]
    rows = [
        _pycsp3_class(entry, f"{keys[0]}[{at}]", at, len(ratios))
        for at, entry in enumerate(classes)
    ]
    return classic_instance(name, ratios, rows)


def _pycsp3_ratio(entry: Any, place: str) -> tuple[int, int]:
    as_object(entry, place, ("num", "den"))
    return as_whole(entry["num"], f"{place}: num"), as_whole(entry["den"], f"{place}: den")


def _pycsp3_class(entry: Any, place: str, index: int, options: int) -> CarClass:
    as_object(entry, place, ("demand", "options"))
    flags = as_list(entry["options"], f'{place}: "options"')
    if len(flags) != options:
        raise InputError(f"{place}: {len(flags)} option flags for {options} options")
    demand = as_whole(entry["demand"], f"{place}: the demand")
    needs = [_whole_or_truth(flag, f"{place}: an option flag") for flag in flags]
    return CarClass(place, str(index), demand, needs)
