"""The JSON data of PyCSP3's car sequencing model: `classes` and `limits`."""

from typing import Any

from rcsp_sat.formats.instances.classic import CarClass, classic_instance
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.json_values import as_list, as_object, as_whole
from rcsp_sat.model.limits import require_size

# The model unpacks its data by position, so files differ in what they call the two lists.
_CLASSES = ("classes", "carClasses")
_LIMITS = ("limits", "optionLimits")


def is_pycsp3(document: dict[str, Any]) -> bool:
    return "format" not in document and any(key in document for key in (*_CLASSES, *_LIMITS))


def parse(document: dict[str, Any], name: str) -> Instance:
    keys = [
        next((key for key in spellings if key in document), spellings[0])
        for spellings in (_CLASSES, _LIMITS)
    ]
    as_object(document, "PyCSP3 data", keys)
    classes, limits = (as_list(document[key], f'"{key}"') for key in keys)
    require_size(types=len(classes), options=len(limits))
    ratios = [_ratio(entry, f"{keys[1]}[{at}]") for at, entry in enumerate(limits)]
    rows = [_row(entry, f"{keys[0]}[{at}]", at, len(ratios)) for at, entry in enumerate(classes)]
    return classic_instance(name, ratios, rows)


def _ratio(entry: Any, place: str) -> tuple[int, int]:
    as_object(entry, place, ("num", "den"))
    return as_whole(entry["num"], f"{place}: num"), as_whole(entry["den"], f"{place}: den")


def _row(entry: Any, place: str, index: int, options: int) -> CarClass:
    as_object(entry, place, ("demand", "options"))
    flags = as_list(entry["options"], f'{place}: "options"')
    if len(flags) != options:
        raise InputError(f"{place}: {len(flags)} option flags for {options} options")
    what = f"{place}: an option flag"
    return CarClass(
        place,
        str(index),
        as_whole(entry["demand"], f"{place}: the demand"),
        [int(flag) if isinstance(flag, bool) else as_whole(flag, what) for flag in flags],
    )
