"""A plant file: the reading flags and the line's, as TOML. Its keys are the Python keywords."""

import json
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from rcsp_sat.formats.instances.sheet.hints import KEYWORDS, PLANT, Hints
from rcsp_sat.formats.named_cars import quota_flag
from rcsp_sat.formats.output import PathLike, write_text
from rcsp_sat.formats.strict_toml import read_table
from rcsp_sat.model.conditions import CONDITIONS
from rcsp_sat.model.errors import InputError, naming

FORMAT = "rcsp-plant/1"


def _is_whole(value: Any) -> bool:
    return type(value) is int


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _is_range(value: Any) -> bool:
    return isinstance(value, list) and len(value) in (1, 2) and all(map(_is_whole, value))


def _table_of(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda table: isinstance(table, dict) and all(map(fits, table.values()))


# The line's keywords that name a file or cars: a test of the value's form, and an example.
_FORMS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "previous": (_is_text, '"yesterday.json"'),
    "previous_plan": (_is_text, '"busy"'),
    "quotas": (lambda it: isinstance(it, list) and all(map(_is_text, it)), '["van=1-60:5"]'),
    "pins": (lambda it: _table_of(_is_text)(it) and all(map(str.isdecimal, it)), '{12 = "van"}'),
    "ranges": (_table_of(_is_range), "{van = [40, 90], bus = [40]}"),
    "hold": (_table_of(_is_whole), "{van = 70}"),
    "due": (_table_of(_is_whole), "{van = 40}"),
}
_SETTINGS = ("open_end", "batch_limit", "change_cost", "cost_per", "max_drift")  # as in JSON
_KEYS = ("format", *KEYWORDS, *_SETTINGS, *_FORMS)


@dataclass(frozen=True)
class Plant:
    hints: Hints
    line: dict[str, Any]  # keywords, as `solve` takes them

    @property
    def keywords(self) -> dict[str, Any]:
        """As `save_plant` takes them."""
        chosen = {"name": self.hints.name, "rules": self.hints.rules}
        return {key: it for key, it in chosen.items() if it} | self.hints.sheet_keywords | self.line


def read_plant(path: PathLike) -> Plant:
    with naming(path):
        table = read_table(path, FORMAT, _KEYS[1:], _SETTINGS, '"Model:SUV" = "1/3"', Decimal)
        hints = Hints.of(PLANT, **{key: table[key] for key in KEYWORDS if key in table})
        return Plant(hints, _line_keywords(table, Path(path).parent))


def save_plant(keywords: Mapping[str, Any], path: PathLike) -> None:
    """`keywords` are those of `read` and of the line."""
    if Path(path).suffix.lower() != ".toml":
        raise InputError(f"{path}: the name of a plant file must end in .toml")
    plain = {key: _as_plain(key, it, Path(path).parent) for key, it in keywords.items()}
    ordered = {"format": FORMAT} | {key: plain[key] for key in _KEYS if key in plain}
    lines = [_entry(*it) for it in ordered.items() if not isinstance(it[1], dict)]
    for key, table in ordered.items():
        if isinstance(table, dict):
            lines += ["", f"[{key}]", *(_entry(*it) for it in table.items())]
    write_text(path, "\n".join([*lines, ""]))


def _line_keywords(table: dict[str, Any], folder: Path) -> dict[str, Any]:
    line = {key: CONDITIONS[key].from_json(table[key]) for key in _SETTINGS if key in table}
    for key, (fits, example) in _FORMS.items():
        if key in table and not fits(table[key]):
            raise InputError(f"`{key}` must be such as {example}, not {table[key]!r:.60}")
    line |= {key: table[key] for key in _FORMS if key in table}
    if "previous" in line:
        line["previous"] = folder / line["previous"]
    line["pins"] = {int(cycle[:18]): name for cycle, name in line.get("pins", {}).items()}
    line["ranges"] = {name: (*it, None)[:2] for name, it in line.get("ranges", {}).items()}
    return {key: value for key, value in line.items() if value != {}}


def _as_plain(key: str, value: Any, folder: Path) -> Any:
    if key == "previous":
        if not isinstance(value, str | os.PathLike):
            raise InputError("a plant file can name the shift before only as a file")
        return Path(os.path.relpath(value, folder)).as_posix()
    if key == "pins" and not isinstance(value, Mapping):
        return {pin.cycle: pin.order or pin.type for pin in value}
    if key == "ranges":
        return {name: [it for it in cycles if it is not None] for name, cycles in value.items()}
    if key == "quotas":
        return [value] if isinstance(value, str) else list(map(quota_flag, value))
    if key in _SETTINGS:
        return CONDITIONS[key].from_keyword(value)
    return dict(value) if isinstance(value, Mapping) else value


def _entry(key: object, value: Any) -> str:
    is_bare = re.fullmatch("[A-Za-z0-9_-]+", str(key))
    return f"{key if is_bare else _written(str(key))} = {_written(value)}"


def _written(value: Any) -> str:
    """TOML spells texts and truth values as JSON does, but allows no control character at all."""
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
