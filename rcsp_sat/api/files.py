"""Reading and converting instances, and writing plant files."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Unpack

from rcsp_sat.api.line import LineOptions, with_line, with_plant_settings
from rcsp_sat.formats.instances import catalogue
from rcsp_sat.formats.instances.sets import Member, gather, several
from rcsp_sat.formats.instances.sheet.hints import SET, Hints
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.saving import require_output, write
from rcsp_sat.model.entities import Reading
from rcsp_sat.model.instance import Instance

Roles = Mapping[str, str] | None
Ratios = Mapping[str, str | tuple[int, int]] | None
Skips = Mapping[str, str | Iterable[str]] | None


def read(
    path: PathLike,
    *,
    name: str | None = None,
    columns: Roles = None,
    ratios: Ratios = None,
    skip: Skips = None,
    rules: str | None = None,
    plant: PathLike | None = None,
    as_in: PathLike | None = None,
) -> Instance:
    """Read an instance in any supported format, which is told from the content.

    Args:
        name: Chooses one from a file that holds many, or a sheet from a workbook.
        columns: A sheet's roles by header, where the cells leave them open: `type`, `fleet`,
            `plan`, `quantity`, `id`, `colour`, `codes`, `first_cycle`, `last_cycle`, `carry` or
            `ignore`.
        ratios: The options, each with its ratio as `"1/3"` or `(1, 3)`. One is named by its
            column's header, by its code, or by a column's value, as in `Model:SUV`.
        skip: By header, the value or values of the rows to leave out.
        rules: `roadef` reads a Renault folder whole, so that its cost is the challenge's mark.
        plant: A plant file. The keywords above go over its own. Its line settings go with the
            instance, as the defaults of every function that takes the line's keywords.
        as_in: A solution file. Without `plant`, the keywords go over those that it records.
    """
    given = Hints.of(name=name, rules=rules, columns=columns, ratios=ratios, skip=skip)
    reader = _Reader(given, plant, as_in)
    return reader.with_settings(catalogue.read_one(path, reader.hints))


def read_all(
    path: PathLike,
    *,
    columns: Roles = None,
    ratios: Ratios = None,
    skip: Skips = None,
    rules: str | None = None,
    plant: PathLike | None = None,
) -> list[Instance]:
    """Read every instance of a file. The first one's `notices` name any that had to be skipped."""
    reader = _Reader(Hints.of(rules=rules, columns=columns, ratios=ratios, skip=skip), plant)
    return list(map(reader.with_settings, catalogue.read_every(path, reader.hints)))


def read_set(
    sources: Any, notify: Callable[[str], None], plant: PathLike | None, **keywords: Any
) -> dict[str, Member]:
    """For `export` and `run_campaign`. The keywords of `read` hold for the files that they fit."""
    reader = _Reader(Hints.of(**keywords), plant)
    hints = replace(reader.hints, origins=dict.fromkeys(reader.hints.origins, SET))
    members = gather(several(sources), notify, hints)
    return {
        name: replace(it, instance=reader.with_settings(it.instance))
        for name, it in members.items()
    }


def convert(
    source: PathLike,
    target: PathLike,
    *,
    name: str | None = None,
    columns: Roles = None,
    ratios: Ratios = None,
    skip: Skips = None,
    rules: str | None = None,
    plant: PathLike | None = None,
    **line: Unpack[LineOptions],
) -> Instance:
    """Save an instance in the format of `target`'s extension, and return it.

    Raises `InputError`, naming what would be lost, when that format cannot hold the instance.
    The line's keywords, as for `solve`, become part of what is saved.
    """
    require_output(Instance, target, [source, line.get("previous")])
    instance = read(
        source, name=name, columns=columns, ratios=ratios, skip=skip, rules=rules, plant=plant
    )
    instance = with_line(instance, **line)
    write(instance, target)
    return instance


def write_plant(instance: Instance, path: PathLike, **line: Unpack[LineOptions]) -> None:
    """Save how the instance was read, and the line's keywords, as a `.toml` plant file."""
    from rcsp_sat.formats.plant import save_plant

    line = with_plant_settings(instance, line)
    with_line(instance, **line)  # what is saved must hold at least today
    save_plant(instance.read_with | line, path)


class _Reader:
    """The `hints` of the flags, over those of a plant file or else a solution."""

    def __init__(self, given: Hints, plant: PathLike | None, as_in: PathLike | None = None) -> None:
        self.hints, self._plant, self._line = given, plant, {}
        if plant is not None:
            from rcsp_sat.formats.plant import read_plant

            kept = read_plant(plant)
            self.hints, self._line = given.over(kept.hints), kept.line
        elif as_in is not None:
            from rcsp_sat.formats.solutions.recorded_reading import recorded_hints

            self.hints = given.over(recorded_hints(as_in))

    def with_settings(self, instance: Instance) -> Instance:
        """With the plant's line settings."""
        if not self._line:
            return instance
        reading = instance.reading or Reading("Python objects")
        return replace(instance, reading=replace(reading, plant=str(self._plant), line=self._line))
