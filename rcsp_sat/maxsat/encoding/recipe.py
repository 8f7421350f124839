"""Recipes: TOML files that choose an encoding for each family of constraints."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rcsp_sat.maxsat.encoding.cardinality.base import Encoder, WindowEncoder
from rcsp_sat.maxsat.encoding.cardinality.direct import DIRECT
from rcsp_sat.maxsat.encoding.cardinality.seqcounter import SEQCOUNTER
from rcsp_sat.maxsat.encoding.checking.plugin import Plugin
from rcsp_sat.maxsat.encoding.registry import (
    CUMULATIVE,
    ENCODERS,
    find_encoder,
    load_installed,
    shipped_recipes,
    unloaded_plugins,
)
from rcsp_sat.model.errors import InputError, naming

DEFAULT = "cumulative"
_MAX_BYTES = 100_000
_FAMILIES = ("windows", "demand", "one_per_position")
_SWITCHES = ("option_counters", "symmetry_breaking")
_KEYS = ("description", *_FAMILIES, *_SWITCHES, "counters_from_load", "pair_counters")
_CHANGE = re.compile(r"(.+)\+(\w+)=([\w.-]+)")


@dataclass(frozen=True)
class Recipe:
    """It holds the encoders themselves, so it also works in a process that has not registered them.

    `demand` is None for cumulative counters.
    """

    name: str
    description: str = ""
    windows: Encoder | WindowEncoder = SEQCOUNTER
    demand: Encoder | None = None
    one_per_position: Encoder = DIRECT
    option_counters: bool = False
    symmetry_breaking: bool = False
    counters_from_load: float = 0  # a station with a lighter load gets no option counter
    pair_counters: int = 0  # among this many of each plan's busiest stations

    def settings(self) -> dict[str, str | bool | float]:
        """The choices, as a recipe file spells them."""
        return {
            "windows": self.windows.name,
            "demand": self.demand.name if self.demand else CUMULATIVE,
            "one_per_position": self.one_per_position.name,
            "option_counters": self.option_counters,
            "counters_from_load": self.counters_from_load,
            "pair_counters": self.pair_counters,
            "symmetry_breaking": self.symmetry_breaking,
        }

    @property
    def spelled_out(self) -> str:
        """The settings on one line."""
        return " ".join(f"{key}={as_text(value)}" for key, value in self.settings().items())

    @property
    def plugins(self) -> list[Plugin]:
        encoders = self.windows, self.demand, self.one_per_position
        return list(dict.fromkeys(it.plugin for it in encoders if it and it.plugin))

    def changed(self, changes: Mapping[str, Any]) -> "Recipe":
        """With other values for some keys, under a name that `load_recipe` reads."""
        name = self.name + "".join(f"+{key}={as_text(value)}" for key, value in changes.items())
        settings = {key: _setting(key, value) for key, value in changes.items()}
        return replace(replace(self, name=name, description=""), **settings)


def as_text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def from_text(key: str, text: str) -> Any:
    """A key's value as a command line gives it, with no quotes."""
    if key in _SWITCHES:
        return {"true": True, "false": False}.get(text.lower(), text)
    if key in _FAMILIES or not re.fullmatch(r"[0-9]{0,9}\.?[0-9]{1,9}", text):
        return text
    return float(text) if "." in text else int(text)


def recipe_names() -> list[str]:
    """The recipes that ship, and the plug-ins."""
    load_installed()
    return sorted({*shipped_recipes(), *ENCODERS})


def load_recipe(name_or_path: str | os.PathLike[str] | None = None) -> Recipe:
    """A recipe by name or from a TOML file, with any `+key=value` after it; None is the default."""
    name = DEFAULT if name_or_path is None else name_or_path
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"an encoding is a name or the path of a TOML file, not {name!r:.60}")
    shipped, path = shipped_recipes(), Path(name)
    if name in shipped:
        return _read(shipped[str(name)])
    is_file = path.suffix.lower() == ".toml" or os.path.isfile(path)  # noqa: PTH113 (never raises)
    if encoder := ENCODERS.get(str(name)) if is_file else find_encoder(name):
        origin = encoder.plugin.origin if encoder.plugin else encoder.name
        description = f"The default recipe, with a plug-in for the windows ({origin})"
        return replace(load_recipe(), name=encoder.name, description=description, windows=encoder)
    if is_file:
        return _read(path)
    if change := _CHANGE.fullmatch(os.fspath(name)):
        base, key, text = change.groups()
        recipe = load_recipe(base)
        with naming(f"the encoding {name!r:.200}"):
            return recipe.changed({key: from_text(key, text)})
    raise InputError(
        f"unknown encoding {os.fspath(name)!r}; choose from {', '.join(recipe_names())}, "
        f"or give the path of a TOML recipe{unloaded_plugins()}"
    )


def _read(path: Path) -> Recipe:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the recipe: {error.strerror}") from None
    if len(content) > _MAX_BYTES:
        raise InputError(f"{path}: too large for a recipe: the limit is {_MAX_BYTES:,} bytes")
    wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        # Only the description and comments can hold other than ASCII, so a code page is harmless.
        table = tomllib.loads(content.decode("utf-16" if wide else "utf-8-sig", errors="replace"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a TOML recipe: {error}") from None
    if not table:
        raise InputError(f"{path}: the recipe is empty; its keys are {', '.join(_KEYS)}")
    with naming(path):
        return Recipe(path.stem, **{key: _setting(key, value) for key, value in table.items()})


def _setting(key: str, value: Any) -> Any:
    more = ""
    if key in _FAMILIES:
        if key == "demand" and value == CUMULATIVE:
            return None
        kinds = (Encoder, WindowEncoder) if key == "windows" else Encoder
        if isinstance(encoder := find_encoder(value), kinds):
            return encoder
        names = sorted(name for name, it in ENCODERS.items() if isinstance(it, kinds))
        expected = "one of " + ", ".join([CUMULATIVE] * (key == "demand") + names)
        more = unloaded_plugins()
    elif key == "counters_from_load":
        if type(value) in (int, float) and 0 <= value <= 1:
            return value
        expected = "a number from 0 to 1"
    elif key == "pair_counters":
        if type(value) is int and value != 1 and value >= 0:
            return value
        expected = "0, or a whole number of stations from 2"
    elif key in _KEYS:
        if isinstance(value, bool if key in _SWITCHES else str):
            return value
        expected = "true or false" if key in _SWITCHES else "text in quotes"
    else:
        raise InputError(f"unknown key {key!r:.60}; the keys are {', '.join(_KEYS)}")
    raise InputError(f"{key} must be {expected}, not {value!r:.60}{more}")
