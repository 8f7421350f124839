"""MiniZinc data (`.dzn`) for the `cars` model of the MiniZinc benchmarks."""

import re

from rcsp_sat.formats.instances.classic import CarClass, classic_instance
from rcsp_sat.formats.source import split_lines
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import require_at_most, require_size
from rcsp_sat.model.validation import listing

_SIZES = ("n_cars", "n_options", "n_classes")
_ARRAYS = ("option_max_per_block", "option_block_size", "cars_in_class", "class_option_need")
_PARAMETERS = (*_SIZES, *_ARRAYS)
_MOST_STATEMENTS = 1_000
_COMMENT = re.compile(r"%[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_ASSIGNMENT = re.compile(r"\s*([A-Za-z]\w*)\s*=(.*)", re.DOTALL)
_ARRAY = re.compile(r"(?:array[12]d\s*\([^\[]*)?\[([^\[\]]*)\]\s*\)?")
_TRUTH = {"true": 1, "false": 0}


def looks_like_minizinc(text: str) -> bool:
    pattern = r"(?:^|;)[ \t]*[A-Za-z]\w{0,99}[ \t]*=\s*(?:[0-9]+\s*;|\[|array[12]d)"
    return re.search(pattern, text[:20_000].replace("\r", "\n"), re.MULTILINE) is not None


def parse(text: str, name: str) -> Instance:
    values = _assignments(text)
    cars, options, classes = (_number(values[key], key) for key in _SIZES)
    require_size(cars=cars, options=options, types=classes, plans=1)
    lengths = (
        (options, "n_options"),
        (options, "n_options"),
        (classes, "n_classes"),
        (classes * options, "n_classes x n_options"),
    )
    p, q, demands, needs = (
        _array(values[key], key, *length) for key, length in zip(_ARRAYS, lengths, strict=True)
    )
    _require_shape(values["class_option_need"], classes, options)
    flags = [needs[at * options : (at + 1) * options] for at in range(classes)]
    rows = [
        CarClass(f"row {at + 1} of the classes", str(at), demand, flags[at])
        for at, demand in enumerate(demands)
    ]
    instance = classic_instance(name, list(zip(p, q, strict=True)), rows)
    if instance.cars != cars:
        raise InputError(f"n_cars is {cars}, but cars_in_class adds up to {instance.cars}")
    return instance


def _assignments(text: str) -> dict[str, str]:
    code = _COMMENT.sub(lambda it: "\n" * it[0].count("\n") or " ", "\n".join(split_lines(text)))
    require_at_most(code.count(";"), _MOST_STATEMENTS, "MiniZinc statements")
    values = {}
    line = 1
    for statement in code.split(";"):
        start = line + statement.count("\n", 0, len(statement) - len(statement.lstrip()))
        line += statement.count("\n")
        if not statement.strip():
            continue
        if not (match := _ASSIGNMENT.fullmatch(statement)):
            raise InputError(f"line {start}: expected `name = value;` in MiniZinc data")
        if match[1] not in _PARAMETERS:
            raise InputError(
                f"line {start}: unknown MiniZinc parameter {match[1]!r:.60}; "
                f"the parameters are {listing(_PARAMETERS)}"
            )
        if match[1] in values:
            raise InputError(f"line {start}: {match[1]} is given twice")
        if "=" in match[2]:
            raise InputError(f"line {start}: the value of {match[1]} does not end with `;`")
        values[match[1]] = match[2].strip()
    if missing := [key for key in _PARAMETERS if key not in values]:
        raise InputError(f"missing MiniZinc parameter {listing(missing)}")
    return values


def _number(word: str, key: str) -> int:
    if word in _TRUTH:
        return _TRUTH[word]
    if not re.fullmatch("-?[0-9]{1,18}", word):
        raise InputError(f"{key}: {word!r:.60} is not a whole number")
    return int(word)


def _array(value: str, key: str, length: int, reason: str) -> list[int]:
    if not (match := _ARRAY.fullmatch(value)):
        raise InputError(f"{key} must be an array in [ ], not {value!r:.60}")
    words = match[1].replace(",", " ").replace("|", " ").split(maxsplit=max(length, 0))
    if len(words) != length:
        found = len(words) if len(words) < length else "more"
        raise InputError(f"{key} must have {length} entries ({reason}), but has {found}")
    return [_number(word, key) for word in words]


def _require_shape(value: str, classes: int, options: int) -> None:
    """A transposed or ragged table can have the right number of entries."""
    indices, _, body = value.partition("[")
    ranges = re.findall(r"\b([0-9]{1,9})\s*\.\.\s*([0-9]{1,9})\b", indices[:200])
    stated = [int(last) - int(first) + 1 for first, last in ranges]
    rows = body.split("|", classes + 1)[1:-1]
    if (len(stated) == 2 and stated != [classes, options]) or any(
        len(row.replace(",", " ").split()) != options for row in rows
    ):
        raise InputError(
            f"class_option_need must have a row per class ({classes}) "
            f"and a column per option ({options})"
        )
