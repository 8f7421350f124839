"""JSON without its usual surprises: no repeated key, no NaN, no rounding, no endless nesting."""

import json
import math
import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from rcsp_sat.formats import limits
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.source import decode, read_bytes
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.json_values import shown
from rcsp_sat.model.metrics import plain_number

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_CHUNK = 1 << 20
_OPENING = re.compile(
    r"\s*+(?:(?://|/\*|#|```)[^\r\n]*+\s*+)*+"
    r"""(?:\{\s*+(?:["'}/]|\w+:|$)|\[\s*+(?:[\[{"\]]|[0-9]+\s*,))"""
)
_KINDS = {
    "rcsp-instance": "an instance",
    "rcsp-solution": "a solution",
    "rcsp-front": "a Pareto front",
}


class OtherKindError(InputError):
    """The file is one of ours, but holds another kind of thing than is wanted."""


def looks_like_json(text: str) -> bool:
    """Also true after a comment or a code fence, so that the message is about JSON."""
    return _OPENING.match(text[:10_000]) is not None


def loads(text: str, *, exact: bool) -> Any:
    """Parse JSON. Numbers with a point become `Decimal` when `exact`, else `float`."""
    _require_within_limits(text)
    try:
        return json.loads(
            text,
            object_pairs_hook=_without_repeats,
            parse_float=Decimal if exact else _finite,
            parse_constant=partial(_refuse_constant, text),
        )
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}"
        ) from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError("a number has too many digits") from None


def read(path: PathLike) -> Any:
    """A file's document, with floats. The caller names the file in an error."""
    return loads(decode(read_bytes(path)), exact=False)


def dumps(document: dict[str, Any]) -> str:
    """Strict JSON for people to read: a list of plain values, such as a sequence, is one line."""
    return _layout(document, "")


def require_format(document: dict[str, Any], *known: str) -> None:
    """Check the document's `format`, telling a newer version from another kind of file.

    `known` are the versions of one format, oldest first.
    """
    found, expected = document.get("format"), known[-1]
    if found in known:
        return
    if found is None:
        raise InputError(f'the key "format" is missing; add "format": "{expected}"')
    kind, version = expected.split("/")
    match = re.fullmatch(r"([a-z-]+)/([0-9]{1,9})(\.[0-9]+)?", str(found))
    if match and match[1] == kind and float(match[2] + (match[3] or "")) > int(version):
        raise InputError(
            f"the format {found} is a newer version than this release of rcsp-sat reads "
            f"({expected}); upgrade rcsp-sat"
        )
    if match and match[1] != kind and match[1] in _KINDS:
        raise OtherKindError(f"this file holds {_KINDS[match[1]]}, not {_KINDS[kind]}")
    raise InputError(f'unknown format {shown(found)}; expected "{expected}"')


def _require_within_limits(text: str) -> None:
    """Apply the limits before parsing, which would take many seconds to reach them."""
    unescaped = text.encode()
    if b"\\" in unescaped:
        unescaped = unescaped.replace(b"\\\\", b"").replace(b'\\"', b"")
    quotes = depth = containers = values = 0
    for start in range(0, len(unescaped), _CHUNK):
        chunk = unescaped[start : start + _CHUNK].translate(None, _NOT_STRUCTURE)
        marks = np.frombuffer(chunk, dtype=np.uint8)
        in_string = np.logical_xor.accumulate(marks == ord('"')) ^ bool(quotes % 2)
        quotes += chunk.count(b'"')
        structure = marks[~in_string].tobytes()
        brackets = np.frombuffer(structure.translate(None, b'",'), dtype=np.uint8)
        steps = np.where((brackets == ord("[")) | (brackets == ord("{")), 1, -1)
        containers += int((steps > 0).sum())
        values += structure.count(b",")
        deepest = depth + steps.cumsum().max(initial=0)
        for amount, limit, what in (
            (deepest, limits.MAX_JSON_DEPTH, "levels of JSON nesting"),
            (containers, limits.MAX_JSON_CONTAINERS, "JSON objects and lists"),
            (values, limits.MAX_JSON_VALUES, "JSON values"),
        ):
            if amount > limit:
                raise InputError(f"too many {what}: the limit is {limit:,}")
        depth += int(steps.sum())


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"named {shown(document['name'])}" if "name" in document else "that holds it"
        raise InputError(f"duplicate key {shown(key)} in the object {owner}")
    return document


def _refuse_constant(text: str, word: str) -> None:
    found = re.search(rf"[:,\[]\s*({word})\s*[,\]}}]", text)
    raise json.JSONDecodeError(
        f"{word} is not a finite number", text, found.start(1) if found else 0
    )


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise InputError(f"{text:.60} is not a finite number")
    return number


def _layout(value: Any, indent: str, in_list: bool = False) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{_flat(str(key))}: {_layout(item, inner)}" for key, item in value.items()]
        # Records in a list, such as types, read best as the rows of a table.
        if in_list and not any("\n" in line for line in lines):
            return "{" + ", ".join(lines) + "}"
        return "{\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        lines = [inner + _layout(item, inner, in_list=True) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return format(value, "f") if isinstance(value, Decimal) else _flat(value)


def _flat(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, Fraction):
        return plain_number(value)
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} has no JSON form")
