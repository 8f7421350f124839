"""The colours in which paint is drawn. The first that is called red is drawn red, and so on."""

from collections.abc import Sequence
from itertools import cycle

_NAMED = ("white", "black", "silver", "grey", "red", "blue", "green", "yellow", "orange", "brown")
# First those that are named, and then others.
SWATCHES = (
    *("#fff", "#222", "#d3d7dc", "#7d858f", "#d62f2f", "#2a62c9", "#2f9e55", "#f5d327"),
    *("#f08a24", "#85552f", "#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#0b4f8a"),
    *("#d55e00", "#7a52b3", "#a6d96a", "#8c2d4f", "#9fe0dc", "#f7b8c8", "#5b6b1e", "#c7b3ee"),
    *("#00727a", "#ffd9a0", "#e0359a", "#b5a642", "#37474f", "#c9885f"),
)


def swatch_numbers(colours: Sequence[str]) -> list[int]:
    """[colour]: its place in `SWATCHES`."""
    unused = {name: at for at, name in enumerate(_NAMED)}
    others = cycle(range(len(_NAMED), len(SWATCHES)))
    keys = (name.strip().casefold().replace("gray", "grey") for name in colours)
    return [unused.pop(key) if key in unused else next(others) for key in keys]
