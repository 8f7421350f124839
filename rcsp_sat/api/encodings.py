"""Listing the recipes, and checking encoders."""

import re
from collections.abc import Iterable

from rcsp_sat.formats.instances.sets import names_in
from rcsp_sat.maxsat.encoding.checking.profile import EncoderCheck, profile
from rcsp_sat.maxsat.encoding.recipe import Recipe, load_recipe, recipe_names
from rcsp_sat.maxsat.encoding.registry import (
    ENCODERS,
    Plugins,
    find_encoder,
    load_installed,
    load_plugins,
    unloaded_plugins,
)
from rcsp_sat.model.errors import InputError

_SHAPES = "1/3,2/5,3/8,5/12,1/20,10/40"
_LARGEST = 500


def recipes() -> tuple[list[Recipe], tuple[str, ...]]:
    """Every recipe that has a name, the default first; and why any plug-in is missing."""
    default = load_recipe()
    others = (load_recipe(name) for name in recipe_names() if name != default.name)
    return [default, *others], load_installed()


def check_encoders(
    names: str | Iterable[str] | None = None,
    *,
    shapes: str | Iterable[str] | None = None,
    plugins: Plugins = None,
) -> list[EncoderCheck]:
    """Whether each encoder is sound and complete, its size, and what unit propagation achieves.

    `plugins` are Python files that register encoders. `names` defaults to those, or else to all. A
    shape such as `2/5` stands for at most 2 of 5 literals. Each encoder has a row for each shape.
    """
    own = load_plugins(plugins)
    pairs = list(map(_shape, names_in(shapes or _SHAPES)))
    if not (wanted := names_in(names) or own):
        load_installed()
    for name in wanted:
        if find_encoder(name) is None:
            raise InputError(
                f"unknown encoder {name!r:.60}; choose from {', '.join(sorted(ENCODERS))}, "
                f"or give its file with --plugin{unloaded_plugins()}"
            )
    return [profile(ENCODERS[name], *pair) for name in wanted or sorted(ENCODERS) for pair in pairs]


def _shape(text: str) -> tuple[int, int]:
    match = re.fullmatch("([0-9]{1,9})/([0-9]{1,9})", str(text))
    if not (match and 0 < int(match[1]) < int(match[2]) <= _LARGEST):
        raise InputError(
            f"a shape is P/Q, such as 2/5, with 0 < P < Q and Q up to {_LARGEST}, not {text!r:.60}"
        )
    return int(match[1]), int(match[2])
