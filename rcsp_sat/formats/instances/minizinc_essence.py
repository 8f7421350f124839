"""The data files of constraint models: MiniZinc's `name = value;` and Essence's `letting`."""

import re
from collections.abc import Iterator
from typing import Any

from rcsp_sat.formats.instances.classic import Pairs, from_parameters
from rcsp_sat.formats.source import split_lines
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.limits import MAX_OPTIONS, MAX_TYPES, require_at_most

_MOST_STATEMENTS = 1_000
_HEAD = 20_000
_MINIZINC = re.compile(r"(?:^|;)[ \t]*[A-Za-z]\w{0,99}[ \t]*=\s*(?:[0-9]+\s*;|\[|array[12]d)", re.M)
_ESSENCE = re.compile(r"^[ \t]*letting\s+\w{1,100}(?:\s+be\s|\s*=)", re.M)
_COMMENT = re.compile(r"(?:[%$]|//|^[ \t]*language\s)[^\n]*|/\*.*?(?:\*/|\Z)", re.S | re.M)
_ASSIGNMENT = re.compile(r"\s*([A-Za-z]\w*)(?:\s*=|\s+be\b)(.*)", re.S)
_ARRAY = re.compile(r"(?:array[12]d\s*\(([^\[]*))?\[(.*)\]\s*\)?", re.S)
_DOMAIN = re.compile(r";\s*int\s*\([^()]*\)")  # Essence may end a matrix with its indices
_TRUTH = {"true": 1, "false": 0}


def language_of(text: str) -> str | None:
    head = text[:_HEAD].replace("\r", "\n")
    return "Essence" if _ESSENCE.search(head) else "MiniZinc" if _MINIZINC.search(head) else None


def parse(text: str, name: str) -> Instance:
    values = {}
    for line, statement in _statements(text):
        with naming(f"line {line}"):
            if not (match := _ASSIGNMENT.fullmatch(statement)):
                raise InputError("expected a parameter's name and its value")
            key, value = match[1], match[2].strip()
            if key in values:
                raise InputError(f"{key} is given twice")
            if "=" in value:
                raise InputError(f"the value of {key} does not end with `;`")
            with naming(key[:60]):
                values[key] = _value(value)
    return from_parameters(values, name)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each with the line where it starts."""
    code = _COMMENT.sub(lambda it: "\n" * it[0].count("\n") or " ", "\n".join(split_lines(text)))
    separator = "letting" if language_of(text) == "Essence" else ";"
    require_at_most(code.count(separator), _MOST_STATEMENTS, "statements")
    line = 1
    for statement in code.split(separator):
        if statement.strip():
            indent = len(statement) - len(statement.lstrip())
            yield line + statement.count("\n", 0, indent), statement
        line += statement.count("\n")


def _value(text: str) -> Any:
    require_at_most(text.count(","), 2 * MAX_TYPES * MAX_OPTIONS, "entries")
    if text.startswith("function"):
        mapping = dict(pairs := _pairs(text.removeprefix("function").replace("-->", ",")))
        if sorted(key for key, _ in pairs) != list(range(1, len(pairs) + 1)):
            raise InputError("a function must map each of 1, 2, 3 and so on to one number")
        return [mapping[key] for key in sorted(mapping)]
    if text.startswith("relation"):
        return _pairs(text.removeprefix("relation"))
    if not (array := _ARRAY.fullmatch(text)):
        return _number(text)
    body = _DOMAIN.sub("", array[2])
    if "|" in body or "[" in body:
        return [row for part in re.split(r"[|\[\]]", body) if (row := _numbers(part))]
    flat = _numbers(body)
    ranges = re.findall(r"\b([0-9]{1,9})\s*\.\.\s*([0-9]{1,9})\b", (array[1] or "")[:200])
    if len(ranges) == 2 and (width := int(ranges[1][1]) - int(ranges[1][0]) + 1) > 0:
        return [flat[at : at + width] for at in range(0, len(flat), width)]
    return flat


def _pairs(text: str) -> Pairs:
    numbers = _numbers(re.sub("[()]", " ", text))
    if len(numbers) % 2:
        raise InputError("its numbers must come in pairs")
    return Pairs(zip(numbers[::2], numbers[1::2], strict=True))


def _numbers(text: str) -> list[int]:
    words = text.replace(",", " ").split(maxsplit=2 * MAX_TYPES * MAX_OPTIONS)
    return list(map(_number, words))


def _number(word: str) -> int:
    if word in _TRUTH:
        return _TRUTH[word]
    if not re.fullmatch("-?[0-9]{1,18}", word):
        raise InputError(f"{word!r:.60} is not a whole number")
    return int(word)
