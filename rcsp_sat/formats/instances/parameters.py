"""Classic instances as the parameters of a constraint model, whatever its language.

The public models hold the same seven things under different names.
"""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Any

from rcsp_sat.formats.instances.classic import CarClass, classic_instance
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.json_values import as_list, as_whole
from rcsp_sat.model.limits import require_size
from rcsp_sat.text import listing


class Pairs(list[tuple[int, int]]):
    """A relation: the class and the option, both from 1, of each need."""


@dataclass(frozen=True)
class _Names:
    cars: str
    options: str
    classes: str
    p: str
    q: str
    demands: str
    needs: str


_SIZES = ("n_cars", "n_options", "n_classes")
_BEYOND_P, _LEAST = "blksize_delta", "min_caps"
_MODELS = (
    _Names(
        *_SIZES, "option_max_per_block", "option_block_size", "cars_in_class", "class_option_need"
    ),
    _Names("n_cars", "n_options", "n_confs", "max_caps", "k", "n_cars_by_confs", "confs"),
    _Names(
        "numcars",
        "numoptions",
        "numclasses",
        "optMax",
        "windowSize",
        "numberPerClass",
        "optionsRequired",
    ),
    _Names(*_SIZES, "maxcars", "blksize", "quantity", "usage"),
    _Names(*_SIZES, "maxcars", _BEYOND_P, "quantity", "usage"),
    _Names(*_SIZES, "capacity", "blocks", "n_cars_p_class", "options"),
)
_UNUSED = ("options_ordering", "name", "note")  # a hint for the search, and labels


def are_known(names: Mapping[str, Any]) -> bool:
    """Whether these are the parameters of one of the models, if perhaps not all of them."""
    return len(names.keys() & set(astuple(_nearest(names)))) >= 3


def instance_of(values: Mapping[str, Any], name: str) -> Instance:
    """`values` holds whole numbers, lists of them, lists of such lists, or `Pairs`."""
    names = _nearest(values)
    expected = astuple(names)
    if not are_known(values):
        raise InputError(
            f"this is the data of a model that rcsp-sat does not know, with {listing(values)}; "
            "write it as CSPLib text, or as a sheet"
        )
    if unknown := [key[:60] for key in values if key not in (*expected, *_UNUSED, _LEAST)]:
        raise InputError(
            f"unknown parameter {listing(unknown)}; this model's are {listing(expected)}"
        )
    if missing := [key for key in expected if key not in values]:
        raise InputError(f"missing parameter {listing(missing)}")
    cars, options, classes = (as_whole(values[key], key) for key in expected[:3])
    require_size(cars=cars, options=options, types=classes, plans=1)
    p, q = (_numbers(values[key], key, options, names.options) for key in (names.p, names.q))
    if names.q == _BEYOND_P:
        q = [most + beyond for most, beyond in zip(p, q, strict=True)]
    if _LEAST in values and any(_numbers(values[_LEAST], _LEAST, options, names.options)):
        raise InputError(f"{_LEAST} asks for a least number of cars in a window, and must be all 0")
    demands = _numbers(values[names.demands], names.demands, classes, names.classes)
    rows = enumerate(
        zip(demands, _needs(values[names.needs], names, classes, options), strict=True)
    )
    table = [CarClass(f"row {at + 1} of the classes", str(at), *row) for at, row in rows]
    instance = classic_instance(name, list(zip(p, q, strict=True)), table)
    if instance.cars != cars:
        raise InputError(f"{names.cars} is {cars}, but {names.demands} adds up to {instance.cars}")
    return instance


def _nearest(values: Mapping[str, Any]) -> _Names:
    return max(_MODELS, key=lambda names: len(values.keys() & set(astuple(names))))


def _numbers(value: Any, key: str, length: int, reason: str) -> list[int]:
    if len(entries := as_list(value, key)) != length:
        raise InputError(f"{key} must have {length} entries ({reason}), but has {len(entries)}")
    return [
        int(it) if isinstance(it, bool) else as_whole(it, f"an entry of {key}") for it in entries
    ]


def _needs(value: Any, names: _Names, classes: int, options: int) -> list[list[int]]:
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
