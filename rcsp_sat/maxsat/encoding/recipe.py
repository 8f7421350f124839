"""Recipes: TOML files that choose an encoding for each family of constraints."""

import os
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rcsp_sat.maxsat.encoding.cardinality import CUMULATIVE, ENCODERS, SHARED, Encoder
from rcsp_sat.model.errors import InputError

DEFAULT = "cumulative"
_MAX_BYTES = 100_000
_METHODS = {"windows": (SHARED,), "demand": (CUMULATIVE,), "one_per_position": ()}
_SWITCHES = ("option_counters", "symmetry_breaking")
_KEYS = ("description", *_METHODS, *_SWITCHES, "counters_from_load", "pair_counters")


@dataclass(frozen=True)
class Recipe:
    """It holds the encoders themselves, so it also works in a process that has not registered them.

    `windows` is None for shared counters, and `demand` is None for cumulative counters.
    """

    name: str
    description: str = ""
    windows: Encoder | None = ENCODERS["seqcounter"]
    demand: Encoder | None = None
    one_per_position: Encoder = ENCODERS["direct"]
    option_counters: bool = False
    symmetry_breaking: bool = False
    counters_from_load: float = 0  # a station with a lighter load gets no option counter
    pair_counters: int = 0  # among this many of each plan's busiest stations

    def settings(self) -> dict[str, str | bool | float]:
        """The choices, as a recipe file spells them."""
        return {
            "windows": self.windows.name if self.windows else SHARED,
            "demand": self.demand.name if self.demand else CUMULATIVE,
            "one_per_position": self.one_per_position.name,
            "option_counters": self.option_counters,
            "counters_from_load": self.counters_from_load,
            "pair_counters": self.pair_counters,
            "symmetry_breaking": self.symmetry_breaking,
        }


def recipe_names() -> list[str]:
    """The recipes that ship, and the encoders that have been registered."""
    return sorted({*_shipped(), *ENCODERS})


def load_recipe(name_or_path: str | os.PathLike[str] | None = None) -> Recipe:
    """A recipe by name, or from a TOML file; None is the default."""
    name = DEFAULT if name_or_path is None else name_or_path
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"an encoding is a name or the path of a TOML file, not {name!r:.60}")
    shipped = _shipped()
    if name in shipped:
        return _read(shipped[str(name)])
    if name in ENCODERS:
        encoder = ENCODERS[str(name)]
        return replace(load_recipe(), name=encoder.name, description="", windows=encoder)
    path = Path(name)
    if path.suffix.lower() == ".toml" or os.path.isfile(path):  # noqa: PTH113 (never raises)
        return _read(path)
    raise InputError(
        f"unknown encoding {os.fspath(name)!r}; choose from {', '.join(recipe_names())}, "
        "or give the path of a TOML recipe"
    )


def _shipped() -> dict[str, Path]:
    packaged = Path(__file__).with_name("recipes")
    folder = packaged if packaged.is_dir() else Path(__file__).parents[3] / "encodings"
    return {path.stem: path for path in folder.glob("*.toml")}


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
    return Recipe(path.stem, **{key: _setting(path, key, value) for key, value in table.items()})


def _setting(path: Path, key: str, value: Any) -> Any:
    if key in _METHODS:
        choices = [*_METHODS[key], *ENCODERS]
        if value in choices:
            return ENCODERS.get(value)
        expected = "one of " + ", ".join(choices)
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
        raise InputError(f"{path}: unknown key {key!r:.60}; the keys are {', '.join(_KEYS)}")
    raise InputError(f"{path}: {key} must be {expected}, not {value!r:.60}")
