"""Reading and converting instances."""

from collections.abc import Mapping
from typing import Unpack

from rcsp_sat.api.line import LineOptions, with_line
from rcsp_sat.formats.instances import catalogue
from rcsp_sat.formats.instances.sheet.hints import Hints
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.saving import require_output, write
from rcsp_sat.model.instance import Instance

Roles = Mapping[str, str] | None
Ratios = Mapping[str, str | tuple[int, int]] | None


def read(
    path: PathLike,
    *,
    name: str | None = None,
    columns: Roles = None,
    ratios: Ratios = None,
    rules: str | None = None,
) -> Instance:
    """Read an instance in any supported format, which is told from the content.

    Args:
        name: Chooses one from a file that holds many, or a sheet from a workbook.
        columns: A sheet's roles by header, where the cells leave them open: `type`, `fleet`,
            `plan`, `quantity`, `id`, `colour`, `first_cycle`, `last_cycle`, `carry` or `ignore`.
        ratios: The columns that are options, each with its ratio as `"1/3"` or `(1, 3)`.
        rules: `roadef` reads a Renault folder whole, so that its cost is the challenge's mark.
    """
    return catalogue.read_one(path, name, Hints.of(columns, ratios, rules))


def read_all(
    path: PathLike, *, columns: Roles = None, ratios: Ratios = None, rules: str | None = None
) -> list[Instance]:
    """Read every instance of a file. The first one's `notices` name any that had to be skipped."""
    return catalogue.read_every(path, Hints.of(columns, ratios, rules))


def convert(
    source: PathLike,
    target: PathLike,
    *,
    name: str | None = None,
    columns: Roles = None,
    ratios: Ratios = None,
    rules: str | None = None,
    **line: Unpack[LineOptions],
) -> Instance:
    """Save an instance in the format of `target`'s extension, and return it.

    Raises `InputError`, naming what would be lost, when that format cannot hold the instance.
    The line's keywords, as for `solve`, become part of what is saved.
    """
    require_output(Instance, target, [source, line.get("previous")])
    instance = read(source, name=name, columns=columns, ratios=ratios, rules=rules)
    instance = with_line(instance, **line)
    write(instance, target)
    return instance
